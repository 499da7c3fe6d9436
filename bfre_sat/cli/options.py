"""Options that several subcommands share."""

from __future__ import annotations

import sys
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import bfre_sat
from bfre_sat.cli import exit_status
from bfre_sat.cli.messages import say

if TYPE_CHECKING:
    from bfre_sat.cli.report import Report

OVERRIDES = (
    "objective",
    "tolerance",
    "composition",
    "relation",
    "sense",
    "exact",
    "bounds",
    "constraints",
    "solutions",
)
REPEATABLE = {"bounds", "constraints"}
TAKING_FORMULAS = ("--objective", "--bounds", "--bound", "--constraints", "--constraint")


def add_problem(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="the problem: JSON, CSV, TSV, .xlsx, .mat, .npz, a folder of tables, or - for a pipe",
    )
    add_overrides(parser)


def add_overrides(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--encoding", metavar="NAME", help="of a text file that is not Unicode, such as cp1251"
    )
    group = parser.add_argument_group("the problem", "These replace what the file says.")
    group.add_argument("--objective", metavar="TEXT", help='such as "4*x1 - 4*x1*x2 + 2*x2^2"')
    group.add_argument(
        "--tolerance",
        metavar="EPS",
        help="how far each row may miss its b; auto takes the least that gives a solution",
    )
    group.add_argument(
        "--composition",
        metavar="T",
        help='the t-norm, such as product, min, lukasiewicz, einstein or "frank(2)"',
    )
    group.add_argument(
        "--bounds",
        action="append",
        metavar="TEXT",
        help='"0.1,0.9" for every variable, or such as "0.2 <= x1 <= 0.8"; may be repeated',
    )
    group.add_argument(
        "--constraints",
        action="append",
        metavar="TEXT",
        help="""such as "x1 + 2*x2 <= 1"; may be repeated, and '' leaves out the file's""",
    )
    group.add_argument(
        "--solutions",
        choices=("united", "tolerable", "controllable", "type-2"),
        help="the kind of solution, for interval data",
    )
    group.add_argument("--relation", choices=("=", "<=", ">="), help="for every row")
    group.add_argument("--sense", choices=("min", "max"))
    group.add_argument(
        "--exact",
        action="store_true",
        default=None,
        help="take long decimals literally, not as computed in floating point",
    )


def with_objective_joined(words: Sequence[str]) -> list[str]:
    """argparse would take a formula such as -x1 for an option."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in TAKING_FORMULAS and not word.startswith("--"):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def add_time_limit(parser: ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop after this long")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_limit(parser: ArgumentParser) -> None:
    parser.add_argument("--limit", type=_count, metavar="N", help="list at most this many")


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= sys.maxsize:
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def read_problem(arguments: Namespace, path: str | None = None) -> bfre_sat.Problem:
    """For a command with an output of its own. `--tolerance auto` says its choice on stderr."""
    report = start_report(arguments, path)
    report.say_tolerance()
    return report.problem


def start_report(arguments: Namespace, path: str | None = None) -> Report:
    """Read the problem and start the clock. Exits if the time ends within `--tolerance auto`."""
    from bfre_sat.cli.report import Report

    given = {name: getattr(arguments, name) for name in OVERRIDES}
    overrides = {name: value for name, value in given.items() if value is not None}
    for name in overrides.keys() & REPEATABLE:
        overrides[name] = ";".join(overrides[name]) or None
    if is_auto := arguments.tolerance == "auto":
        overrides["tolerance"] = 0
    problem, doubts = _load(arguments.file if path is None else path, arguments.encoding, overrides)
    time_limit, is_json = getattr(arguments, "time_limit", None), getattr(arguments, "json", False)
    report = Report(problem, time_limit, is_json, warnings=doubts)
    if is_auto and not report.use_least_tolerance():
        report.print()
        sys.exit(exit_status.STOPPED_AT_LIMIT)
    return report


def _load(
    path: str, encoding: str | None, overrides: dict[str, Any]
) -> tuple[bfre_sat.Problem, list[str]]:
    """The problem, and the warnings, which are printed too."""
    from bfre_sat.io.read import read

    def on_replacing(key: str) -> None:
        # These two options may be repeated, so they are easily taken to add to the file's.
        if key in REPEATABLE:
            warnings.warn(f"--{key} replaces the {key} that {path} states", stacklevel=1)

    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        try:
            problem = read(path, encoding, overrides, on_replacing)
        finally:
            for doubt in doubts:
                say(f"warning: {doubt.message}")
    return problem, [str(doubt.message) for doubt in doubts]
