"""`bfre-sat compile`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import exit_status as status
from bfre_sat.cli.progress_line import live_line

POSITION = 20
SUMMARY = "Compile the search now, so that no time limit is spent on it."


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "It takes about a minute, once for each installation."


def run(arguments: Namespace) -> int:
    from bfre_sat.methods.branch.precompile import compile_all

    with live_line("compiling"):
        compile_all()
    print("The search is compiled.")
    return status.ANSWERED
