"""Relations, and rows such as `composition, min` that give one of `Problem`'s options."""

import re
from collections.abc import Iterable
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.numerals import Numerals
from bfre_sat.io.read.vocabulary import SETTINGS, argument_called, folded
from bfre_sat.model.objective import SENSES
from bfre_sat.model.t_norms import T_NORMS

RELATION_SIGNS = {
    **dict.fromkeys(("=", "==", "'=", "eq"), "="),
    **dict.fromkeys(("<=", "=<", "≤", "⩽", "≦", "le"), "<="),
    **dict.fromkeys((">=", "=>", "≥", "⩾", "≧", "ge"), ">="),
}
CHOICES: dict[str, dict[str, Any]] = {
    "relation": RELATION_SIGNS,
    "sense": {sense + end: sense for sense in SENSES for end in ("", "imise", "imize", "imum")},
    "composition": {start + name: name for name in T_NORMS for start in ("", "max-")},
    "exact": {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False},
}
EXPECTED = {
    "relation": "=, <= or >=",
    "sense": "min or max",
    "composition": "product, min or lukasiewicz",
    "exact": "true or false",
}
_INLINE = re.compile(r"#?\s*(\w+)\s*[:=]\s*\S")


def holds_relations(cells: Iterable[str]) -> bool:
    return any(
        not cell.isalpha() and folded(cell) in (*RELATION_SIGNS, "<", ">") for cell in set(cells)
    )


def setting_named(row: Row) -> str | None:
    key = argument_called(row.text(row.filled()[0]).rstrip(":="))
    return key if key in SETTINGS else None


def setting_in_title(row: Row) -> str | None:
    """Such as "sense: max" in one cell, which may as well be prose."""
    match = _INLINE.match(row.text(row.filled()[0]))
    return key if match and (key := argument_called(match[1])) in SETTINGS else None


def add_setting(given: dict[str, Any], key: str, row: Row, numerals: Numerals) -> None:
    name, *values = row.filled()
    if len(values) != 1:
        raise row.fault(name, f"it must be followed by one value, and has {len(values)}")
    add(given, {key: value_of(key, row, values[0], numerals)})


def value_of(key: str, row: Row, column: int, numerals: Numerals) -> Any:
    if key in CHOICES:
        if (word := folded(row.text(column))) not in CHOICES[key]:
            raise row.fault(column, f"it must be {EXPECTED[key]}")
        return CHOICES[key][word]
    if key != "objective":
        return numerals.coefficients(row, [column])[0]
    if not row.text(column):
        raise row.fault(column, "it must be text")
    return str(row.text(column))


def add(given: dict[str, Any], more: dict[str, Any]) -> None:
    if twice := given.keys() & more.keys():
        raise InputError(f"{min(twice)} is given twice")
    given |= more
