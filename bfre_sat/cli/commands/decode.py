"""`bfre-sat decode`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import exit_status, options

POSITION = 6
SUMMARY = "Turn another solver's answer to an export back into x."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("model", metavar="MODEL", help="the file that export wrote")
    parser.add_argument("answer", metavar="ANSWER", help="the other solver's output")
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.base.exact.ratios import Ratios
    from bfre_sat.io.export import decode
    from bfre_sat.model.labels import number_text

    report = options.start_report(arguments)
    x = decode(report.problem, arguments.model, arguments.answer)
    report.data |= dict.fromkeys(("status", "x", "objective", "exact_x", "exact_objective"))
    if x is None:
        report.facts["status"] = "infeasible (so the other solver says; this is not checked)"
        report.data["status"] = "infeasible"
    else:
        value = report.problem.objective.value(Ratios.of(x))
        report.facts["status"] = "feasible (checked against the rows)"
        report.facts["objective"] = number_text(value)
        report.data |= {"status": "feasible", "x": list(map(float, x)), "objective": float(value)}
        report.data |= {"exact_x": x, "exact_objective": value}
    report.print(x)
    return exit_status.INCONSISTENT if x is None else exit_status.ANSWERED
