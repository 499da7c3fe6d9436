"""`bfre-sat evaluate`."""

from argparse import ArgumentParser, Namespace

import bfre_sat
from bfre_sat.cli import exit_status, options

POSITION = 2.5
SUMMARY = "Check a given point against the rows, and give its value."


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 the point is feasible, 1 it is not, 2 bad input."
    options.add_problem(parser)
    parser.add_argument(
        "point",
        nargs="+",
        metavar="POINT",
        help='such as "0.6, 0.3, 1" or "tea=0.6, coffee=1/3"; or a file, table or answer',
    )
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    from bfre_sat.io.answers.to_json import fields_of
    from bfre_sat.io.points.read_point import read_point
    from bfre_sat.results.display.evaluation import evaluation_facts, evaluation_tables

    report = options.start_report(arguments)
    point = read_point(" ".join(arguments.point), report.problem, arguments.encoding)
    found = bfre_sat.evaluate(report.problem, point)
    report.facts, report.data = (
        evaluation_facts(found) | report.facts,
        fields_of(found) | report.data,
    )
    report.print_with(evaluation_tables(found, "--json lists them all"))
    return exit_status.OF_VERDICT[found.feasible]
