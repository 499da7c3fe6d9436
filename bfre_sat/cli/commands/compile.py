"""`bfre-sat compile`."""

from argparse import ArgumentParser, Namespace

from bfre_sat.base.errors import InputError
from bfre_sat.cli import exit_status
from bfre_sat.cli.progress_line import live_line

POSITION = 20
SUMMARY = "Compile the search now, if the installation did not."


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Where it is needed at all, it takes about half a minute, once."


def run(arguments: Namespace) -> int:
    from bfre_sat.methods.compiled import library, storage, targets

    with live_line("compiling"):
        library.wait()
    if storage.read(targets.host_target()) is None:
        raise InputError("the search was compiled, but no folder would take it")
    print("The search is compiled.")
    return exit_status.ANSWERED
