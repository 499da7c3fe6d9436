"""`bfre-sat decode`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import options, status

POSITION = 6
SUMMARY = "Turn another solver's answer to an export back into x."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument("model", metavar="MODEL", help="the file that export wrote")
    parser.add_argument("answer", metavar="ANSWER", help="the other solver's output")
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.exact.ratios import Ratios
    from bfre_sat.exporting import decode
    from bfre_sat.labels import Labels
    from bfre_sat.modelling import value_at
    from bfre_sat.reporting import as_json
    from bfre_sat.reporting.text import number_text

    problem = options.read_problem(arguments)
    x = decode(problem, arguments.model, arguments.answer)
    if x is None:
        unchecked = "infeasible (so the other solver says; this is not checked)"
        print(as_json({"status": "infeasible"}) if arguments.json else f"status     {unchecked}")
        return status.INCONSISTENT
    value = value_at(problem, Ratios.of(x))
    if arguments.json:
        rounded = {"x": list(map(float, x)), "objective": float(value)}
        print(as_json({"status": "feasible", **rounded, "exact_x": x, "exact_objective": value}))
    else:
        labels = Labels.of(problem)
        print(f"status     feasible (checked against the rows)\nobjective  {number_text(value)}\n")
        for j, coordinate in enumerate(x):
            print(f"{labels.variable(j):<10} {number_text(coordinate)}")
    return status.ANSWERED
