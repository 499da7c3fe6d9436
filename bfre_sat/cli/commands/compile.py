"""`bfre-sat compile`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.cli import exit_status
from bfre_sat.cli.progress_line import live_line

POSITION = 20
SUMMARY = "Compile the search now, if the installation did not."


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Where it is needed at all, it takes about half a minute, once."


def run(arguments: Namespace) -> int:
    from bfre_sat.methods.compiled import library

    with live_line("compiling"):
        library.wait()
    print("The search is compiled.")
    return exit_status.ANSWERED
