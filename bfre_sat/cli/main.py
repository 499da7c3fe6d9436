"""Parses the command line, and turns exceptions into messages and exit statuses."""

import argparse
import io
import logging
import os
import sys
import traceback
from collections.abc import Sequence
from typing import NoReturn

from bfre_sat import __version__
from bfre_sat.base.errors import InputError
from bfre_sat.cli import exit_status
from bfre_sat.cli.commands import subcommands
from bfre_sat.cli.options import with_objective_joined
from bfre_sat.cli.progress_line import is_terminal, overwriting


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bfre-sat",
        description="Solve quadratic programs under bipolar fuzzy relation equations, exactly.",
        epilog="Exit status: 0 answered, 1 inconsistent, 2 bad input, 3 stopped at a limit, "
        "130 interrupted.",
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
    words = with_objective_joined(sys.argv[1:] if argv is None else argv)
    arguments = build_parser().parse_args(words)
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        print(f"bfre-sat: error: {error}", file=sys.stderr)
        return exit_status.BAD_INPUT
    except KeyboardInterrupt:
        print("bfre-sat: interrupted", file=sys.stderr)
        return exit_status.INTERRUPTED


def run() -> NoReturn:
    """`main` as a process."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    _show_notices()
    try:
        code = main()
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = exit_status.BROKEN_PIPE
    except Exception:
        traceback.print_exc()
        print("bfre-sat: internal error; please report it with the input", file=sys.stderr)
        code = exit_status.INTERNAL_ERROR
    sys.exit(code)


class _Notice(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        """On a terminal it takes the place of the progress line."""
        return f"{overwriting('') if is_terminal() else ''}bfre-sat: {super().format(record)}"


def _show_notices() -> None:
    """A pipe or a file gets only warnings, such as that a checkpoint was not saved."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Notice())
    logger = logging.getLogger("bfre_sat")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO if is_terminal() else logging.WARNING)
