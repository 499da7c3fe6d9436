"""The names in a table's header and margin."""

import re
from collections.abc import Sequence
from itertools import product

from bfre_sat.base.errors import quoted
from bfre_sat.base.exact.scalars import MINUS_SIGNS
from bfre_sat.io.read.comparisons import has_amount, has_inequality, has_interval, may_restrict
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.prose import is_formula
from bfre_sat.io.read.side_names import suggests_side
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.numerals import is_meant_as_number
from bfre_sat.io.read.vocabulary import folded
from bfre_sat.model.expressions.relations import is_statement
from bfre_sat.model.labels import checked_names, tidy

LABEL_TITLES = ("equation", "label", "name", "constraint", "row", "variable", "id", "index", "#")
SIGN_TITLES = ("sign", "signs", "sense", "relation", "type", "operator", "op", "direction")
RIGHT_SIDES = ("rhs", "righthandside", "right-handside", "rightside", "limit", "bound", "b")
SUMMARIES = ("total", "totals", "grandtotal", "subtotal", "sum", "average", "mean")

APART = "bounds and constraints must stand apart from this table, under a caption of their own"

_SIGNED = re.compile(rf"(.+?)[ _^]?(?:\((?=.\)))?([+⁺＋]|[-⁻{MINUS_SIGNS}])\)?")
_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})")
_COMMENTED = re.compile(r"#\s*[^\W\d]")


def signed(heading: str) -> tuple[str, str] | None:
    """Such as ("tea", "-") for "tea−" or "tea (-)"."""
    match = _SIGNED.fullmatch(tidy(heading))
    return (match[1], folded(match[2])) if match and any(map(str.isalnum, match[1])) else None


def row_names(rows: Sequence[Row], column: int) -> tuple[str, ...]:
    """A row with no name keeps its number."""
    for row in rows:
        if _COMMENTED.match(cell := row.text(column)):
            raise row.fault(column, "a row cannot be commented out; delete it, or the #")
        if has_inequality(cell) and is_formula(cell):
            raise row.fault(column, APART)
    if rows and folded(rows[-1].text(column)).rstrip(":") in SUMMARIES:
        raise rows[-1].fault(column, "a summary is not data; delete that row, or rename it")
    names = (row.text(column) or str(i + 1) for i, row in enumerate(rows))
    return checked_names(names, lambda i: rows[i].place(column))


def leave_unread(header: Row, rows: Sequence[Row], columns: Sequence[int], warn: Warn) -> None:
    """Warns of the columns, or refuses one that may hold bounds or constraints."""
    for k, row in product(columns, (header, *rows)):
        is_limit = suggests_side(header.text(k)) and has_amount(row.text(k), ())
        if is_limit or _is_restriction(row.text(k)):
            raise row.fault(k, APART)
    if columns:
        shown = (quoted(header.text(k)) if header.text(k) else str(k + 1) for k in columns[:10])
        warn(f"columns that are not read: {', '.join(shown)}")


def _is_restriction(cell: str) -> bool:
    """Of a cell in an equation's row, whose remarks may well say "at least"."""
    is_plain = is_statement(cell) or has_inequality(cell) or has_interval(cell)
    return (is_plain or is_formula(cell)) and may_restrict(cell, ())


def is_count(cells: Sequence[object]) -> bool:
    """From 0 or from 1."""
    return all(cell == str(k) for k, cell in enumerate(cells, int(cells[0] != "0")))


def is_index(cells: Sequence[str]) -> bool:
    """Whether these can only be labels: distinct whole numbers, not all of them degrees."""
    is_whole = all(cell.isascii() and cell.isdigit() for cell in cells)
    return is_whole and len(set(cells)) == len(cells) and not set(cells) <= {"0", "1"}


def is_text(cell: object) -> bool:
    return isinstance(cell, str) and bool(cell) and not is_meant_as_number(cell)


def is_numbering(names: Sequence[str]) -> bool:
    """Such as c1, c2, c3. These say no more than the positions do."""
    return ranks(names) == list(range(len(names)))


def ranks(names: Sequence[str]) -> list[int] | None:
    """For a numbering in any order, such as c3, c1, c2: where each name would stand if sorted."""
    matches = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(matches) < len(names) or len({match[1] for match in matches}) != 1:
        return None
    numbers = [match[2] for match in matches]
    start = int("0" not in numbers)
    return [int(k) - start for k in numbers] if is_count(sorted(numbers, key=int)) else None


def in_standard_form(variables: Sequence[str]) -> list[str]:
    """x1 to xn are in that order and in lower case, however they stand. Others stay as they are."""
    numbered = [f"x{j + 1}" for j in range(len(variables))]
    return numbered if set(map(str.lower, variables)) == set(numbered) else list(variables)


def positions(wanted: Sequence[str], names: Sequence[str]) -> list[int | None]:
    """Where each wanted name stands. Letter case counts only where it tells names apart."""
    is_caseless = all(len(set(map(str.casefold, side))) == len(side) for side in (wanted, names))
    key = str.casefold if is_caseless else str
    where = {key(name): k for k, name in enumerate(names)}
    return [where.get(key(name)) for name in wanted]
