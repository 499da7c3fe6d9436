"""The values of `Problem`'s options, as cells give them."""

import re
from collections.abc import Iterable
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.prose import CHOICES, RELATION_SIGNS
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.numerals import Numerals
from bfre_sat.io.read.vocabulary import folded

EXPECTED = {
    "relation": "=, <= or >=",
    "sense": "min or max",
    "composition": "a t-norm, such as product, min, lukasiewicz or frank(2)",
    "exact": "true or false",
}


def holds_relations(cells: Iterable[str]) -> bool:
    """One sign is enough, but words such as "le" count only if all cells are such."""
    texts = set(cells)
    has_sign = any(
        not text.isalpha() and folded(text) in (*RELATION_SIGNS, "<", ">") for text in texts
    )
    return has_sign or (bool(texts) and all(text.lower() in RELATION_SIGNS for text in texts))


def value_of(key: str, row: Row, column: int, numerals: Numerals) -> Any:
    if key in CHOICES:
        if (word := folded(row.text(column))) not in CHOICES[key]:
            raise row.fault(column, f"it must be {EXPECTED[key]}")
        return CHOICES[key][word]
    if key != "objective":
        return numerals.coefficients(row, [column])[0]
    if not row.text(column):
        raise row.fault(column, "it must be text")
    # Where the comma marks decimals, semicolons part a function's arguments.
    return re.sub(r";(?=[^(]*\))", ", ", numerals.formula(row, column))


def add(given: dict[str, Any], more: dict[str, Any]) -> None:
    if twice := [key for key in more if key in given and given[key] != more[key]]:
        raise InputError(f"{min(twice)} is given twice")
    given |= more
