"""Options that several subcommands share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bfre_sat.problem import Problem

OVERRIDES = ("tolerance", "composition", "relation", "sense", "exact")


def add_problem(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the problem, as JSON")
    add_overrides(parser)


def add_overrides(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the problem", "These replace what the file says.")
    group.add_argument("--tolerance", metavar="EPS", help="how far each row may miss its b")
    group.add_argument("--composition", choices=("product", "min", "lukasiewicz"))
    group.add_argument("--relation", choices=("=", "<=", ">="), help="for every row")
    group.add_argument("--sense", choices=("min", "max"))
    group.add_argument(
        "--exact",
        action="store_true",
        default=None,
        help="take long decimals literally, not as computed in floating point",
    )


def add_time_limit(parser: ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop after this long")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def read_problem(arguments: Namespace, path: str | None = None) -> Problem:
    from bfre_sat.reading import load_with

    given = {name: getattr(arguments, name) for name in OVERRIDES}
    overrides = {name: value for name, value in given.items() if value is not None}
    return load_with(arguments.file if path is None else path, overrides)
