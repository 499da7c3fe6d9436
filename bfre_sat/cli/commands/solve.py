"""`bfre-sat solve`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.base.errors import InputError
from bfre_sat.cli import exit_status, options, output_option, solve_options

POSITION = 1
SUMMARY = "Find the best solution."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    output_option.add_output(parser)
    parser.add_argument(
        "--certificate", metavar="PATH", help="also write a proof of the bound, for verify"
    )
    options.add_json(parser)
    parser.add_argument("--all", action="store_true", help="list every optimum")
    options.add_limit(parser)
    solve_options.add_search(parser)


def run(arguments: Namespace) -> int:
    if arguments.limit is not None and not arguments.all:
        raise InputError("--limit counts optima, so it needs --all")
    if arguments.all and arguments.output is not None:
        raise InputError("--output holds one point; to save every optimum, use --all --json > FILE")
    report = options.start_report(arguments)
    output_option.require_usable_output(arguments, report.problem)
    if arguments.all:
        from bfre_sat.model.nonlinear_objective import require_quadratic
        from bfre_sat.model.problem import refuse_side_constraints

        refuse_side_constraints(report.problem, "--all")
        require_quadratic(report.problem.objective, "--all")
    prover = None
    if arguments.certificate is not None:
        from bfre_sat.analysis.prove import Prover

        prover = Prover(report.problem, arguments.certificate, report.control, arguments.gap)
        output_option.require_own_file(arguments, arguments.certificate, ["checkpoint"])
    result = solve_options.search(report, arguments, prover)
    if arguments.all and result.status == "optimal" and not report.is_interrupted:
        from bfre_sat.analysis.all_optima import optima_after
        from bfre_sat.results.display.sets import optimum_text

        found = optima_after(report.problem, result, report.control)
        return report.print_listing(
            "optima", "optimum", found, optimum_text, arguments.limit, known=result.exact_x
        )
    if arguments.all:
        report.data |= {"optima": [], "complete": result.status == "infeasible"}
    report.deliver(result, arguments.output)
    return report.status(exit_status.OF_RESULT[result.status])
