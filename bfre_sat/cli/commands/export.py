"""`bfre-sat export`."""

from argparse import ArgumentParser, Namespace

import bfre_sat
from bfre_sat.cli import exit_status, options
from bfre_sat.cli.progress_line import live_line

POSITION = 5
SUMMARY = "Write the problem for another solver, as CNF, WCNF, LP or MPS."


def add_arguments(parser: ArgumentParser) -> None:
    options.add_problem(parser)
    parser.add_argument(
        "--output",
        "-o",
        required=True,
        metavar="MODEL",
        help="the file to write: .cnf (consistency), .wcnf (a diagonal Q), .lp or .mps",
    )
    parser.add_argument(
        "--model", choices=("tightened", "paper"), help="for LP and MPS (default: tightened)"
    )


def run(arguments: Namespace) -> int:
    problem = options.read_problem(arguments)
    with live_line("writing the model"):
        bfre_sat.export(problem, arguments.output, model=arguments.model)
    return exit_status.ANSWERED
