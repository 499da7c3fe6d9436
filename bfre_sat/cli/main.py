"""Parses the command line, and runs the command as a process.

Until `run` handles the signals, Ctrl-C gives a traceback. So little is imported before that.
"""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

from bfre_sat import __version__
from bfre_sat.cli.signals import interrupting

if TYPE_CHECKING:
    from argparse import ArgumentParser


def build_parser() -> ArgumentParser:
    import argparse

    from bfre_sat.cli.commands import subcommands

    parser = argparse.ArgumentParser(
        prog="bfre-sat",
        description="Solve quadratic programs under bipolar fuzzy relation equations, exactly.",
        epilog="Exit status: 0 answered, 1 inconsistent, 2 bad input or a file not written, "
        "3 not proved, as at a time limit, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"bfre-sat {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in subcommands().items():
        command = commands.add_parser(
            name, help=module.SUMMARY, description=module.SUMMARY, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    from bfre_sat.base.errors import InputError
    from bfre_sat.cli.messages import say_mishap
    from bfre_sat.cli.options import with_objective_joined

    try:
        words = with_objective_joined(sys.argv[1:] if argv is None else argv)
        arguments = build_parser().parse_args(words)
        return int(arguments.run(arguments))
    except (InputError, MemoryError, KeyboardInterrupt) as error:
        return say_mishap(error)


def run() -> NoReturn:
    """`main` as a process."""
    try:
        with interrupting():
            code = _main_with_output()
    except (Exception, KeyboardInterrupt) as error:
        from bfre_sat.cli.messages import say_mishap

        code = say_mishap(error)
    finally:
        _drop_unwritten_output()
    sys.exit(code)


def _main_with_output() -> int:
    from bfre_sat.cli.messages import show_notices

    if sys.stdout is None:
        # It was closed. Writing to this fails as it should, where `print` would stay silent.
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    show_notices()
    try:
        return main()
    finally:
        sys.stdout.flush()


def _drop_unwritten_output() -> None:
    """Otherwise Python would try it again on exit, complain, and change the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
