"""`bfre-sat solve`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import options, status
from bfre_sat.errors import InputError, Interrupted
from bfre_sat.methods import METHODS

POSITION = 1
SUMMARY = "Find the best solution."
EXIT_STATUS = {
    "optimal": status.ANSWERED,
    "infeasible": status.INCONSISTENT,
    "feasible": status.STOPPED_AT_LIMIT,
    "unknown": status.STOPPED_AT_LIMIT,
}


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("--method", choices=METHODS, default="auto", help="(default: auto)")
    options.add_time_limit(parser)
    parser.add_argument(
        "--gap", type=float, default=1e-9, help="relative to the objective's size (default: 1e-9)"
    )
    parser.add_argument(
        "--no-presolve", dest="presolve", action="store_false", help="skip the reductions"
    )
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="threads (default: 1)")
    parser.add_argument("--all", action="store_true", help="list every optimum")
    options.add_limit(parser)
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.reporting.listings import optimum_text
    from bfre_sat.reporting.text import result_facts
    from bfre_sat.solving import solve

    if arguments.limit is not None and not arguments.all:
        raise InputError("--limit counts optima, so it needs --all")
    report = options.start_report(arguments)
    try:
        result = solve(
            report.problem,
            method=arguments.method,
            time_limit=report.time_left,
            gap=arguments.gap,
            presolve=arguments.presolve,
            workers=arguments.workers,
        )
        code = EXIT_STATUS[result.status]
    except Interrupted as interruption:
        result, code = interruption.result, status.INTERRUPTED
    report.lead_with(result, result_facts(result))
    if result.status == "infeasible":
        report.suggest_remedies()
    if arguments.all and code == status.ANSWERED:
        from bfre_sat.all_optima import optima_after

        found = optima_after(report.problem, result, report.control)
        return report.print_listing("optima", "optimum", found, optimum_text, arguments.limit)
    if arguments.all:
        report.data |= {"optima": [], "complete": code == status.INCONSISTENT}
    report.print(result.exact_x)
    return code
