"""The `--output` option of `solve` and `check`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING

from bfre_sat.base.errors import InputError

if TYPE_CHECKING:
    from bfre_sat.model.problem import Problem


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--output", "-o", metavar="ANSWER", help="also write the answer as .json, .csv or .xlsx"
    )


def require_usable_output(arguments: Namespace, problem: Problem) -> None:
    """Before the work, so that none is lost."""
    if arguments.output is None:
        return
    from bfre_sat.io.answers.write import answer_format

    answer_format(problem, arguments.output)
    require_own_file(arguments, arguments.output, ("checkpoint", "certificate"))


def require_own_file(arguments: Namespace, path: str, other_options: Iterable[str]) -> None:
    """One that the command neither reads nor writes for another purpose."""
    source, target = arguments.file, os.path.realpath(path)
    for option in other_options:
        other = getattr(arguments, option, None)
        if other is not None and os.path.realpath(other) == target:
            raise InputError(f"{path} is also the {option}; choose another name")
    if source != "-" and _same(source, os.path.dirname(target)):
        raise InputError(f"{path} is among the problem's tables; write it elsewhere")
    if _same(0 if source == "-" else source, target):
        raise InputError(f"{path} is the problem's own file; choose another name")


def _same(one: str | int, other: str) -> bool:
    try:
        return os.path.samestat(os.stat(one), os.stat(other))
    except OSError:
        return False
