"""Tables that would be read in silence as another problem: transposed, or with a summary row."""

import re
from dataclasses import replace
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.side_names import LIMITS, side_called
from bfre_sat.io.read.tables.blocks import Block, Names

BY_ROW = ("a_plus", "a_minus", "b", "relation", "row_names")

_EXTREME = re.compile(r"(?:col\w*\W+|overall )?(max|min)(?:imum|ima)?(?: value| \w+ column)?[:.]?")
_VARIABLE = re.compile(r"(?:x|var|variable)[ _]?\d+", re.IGNORECASE)
_EQUATION = re.compile(r"(?:r|e|b|eqn?\.?|row|equation|constraint)[ _]?\d+", re.IGNORECASE)


def upright(blocks: dict[str, Block], warn: Warn) -> dict[str, Block]:
    """With a row for each equation, where the labels on both sides show a row for each variable."""

    def labels(*keys: str) -> list[set[str]]:
        given = (blocks[key].names for key in keys if key in blocks)
        return [set(map(str.casefold, one)) for names in given for one in names if one]

    variables, equations = labels("c", "Q", "variable_names"), labels("b", "row_names")
    sides = {key: blocks[key] for key in ("a_plus", "a_minus") if key in blocks}
    turned = {}
    for key, block in sides.items():
        down, across = block.names
        has_variables = _are(down, _VARIABLE, variables) and not _are(down, _EQUATION, equations)
        is_upright = _are(across, _VARIABLE, variables)
        has_equations = _are(across, _EQUATION, equations) and not is_upright
        if has_variables and has_equations:
            values = [list(column) for column in zip(*block.values, strict=True)]
            turned[key] = replace(block, values=values, names=(across, down), has_open_edges=False)
        elif (has_variables and not is_upright) or has_equations:
            warn(f"by its labels {block.place} may be transposed, but each row is an equation")
    plus, minus = (blocks | turned)["a_plus"], (blocks | turned).get("a_minus")
    rows, columns = (set(names or ()) for names in plus.names)
    if minus and columns and rows != columns == set(minus.names[0] or ()):
        raise InputError(f"{minus.place} has a row for each variable; transpose it")
    if turned and (bare := [block for block in sides.values() if not any(block.names)]):
        raise InputError(
            f"{bare[0].place} may be transposed as the other matrix is; give it labels"
        )
    return blocks | turned


def _are(names: Names, pattern: re.Pattern[str], known: list[set[str]]) -> bool:
    """Whether the labels are all of one kind: by their form, or as another table has them."""
    if not names or all(map(str.isdigit, names)):
        return False
    return all(map(pattern.fullmatch, names)) or set(map(str.casefold, names)) in known


def without_summaries(given: dict[str, Any], warn: Warn) -> dict[str, Any]:
    """Last rows called Max or Min are no equations if they hold the extremes of the columns."""
    names = given.get("row_names", ())
    while len(names) > 2 and (title := _EXTREME.fullmatch(names[-1].lower())):
        extreme = max if title[1] == "max" else min
        if not all(_is_summary(given[key], extreme) for key in BY_ROW[:2] if key in given):
            break
        warn(f"the row {quoted(names[-1])} sums up the other rows, and is left out")
        given = given | {key: given[key][:-1] for key in BY_ROW if key in given}
        names = given["row_names"]
    for name in names[-2:]:
        if side_called(name) in LIMITS and name.lower() not in ("lower", "upper"):
            warn(f"the row {quoted(name)} is read as an equation; if it holds bounds, empty its b")
    for extreme in (max, min) if "c" in given and len(given["b"]) > 1 else ():
        if _is_summary([*given["a_plus"], given["c"]], extreme) and any(given["c"]):
            warn(f"c is the {extreme.__name__} of each column of A+; delete it if it is a summary")
    return given


def _is_summary(rows: list[list[Any]], extreme: Any) -> bool:
    return all(column[-1] == extreme(column[:-1]) for column in zip(*rows, strict=True))
