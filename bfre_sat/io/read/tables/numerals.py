"""The numbers in cells, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

from bfre_sat.base.exact.numbers import FLOAT_DIGITS
from bfre_sat.base.exact.scalars import (
    MINUS_SIGNS,
    SMALLEST,
    SMALLEST_DEGREE,
    NotANumber,
    Scalar,
    scalar,
)
from bfre_sat.io.read.tables.grid import Grid, Row, Stored, Unusable

MOST_REMEMBERED = 100_000
# Only wide forms: general normalisation would turn 10² into 102.
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    map(ord, MINUS_SIGNS), ord("-")
)
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?\s?%?|[+-]?\d+ ?/ ?\d+")
_PLAIN_DEGREE = re.compile(r"0\.[0-9]+")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}\s?%?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s]\d{3})+([.,]\d+)?")


def is_number(cell: str | Unusable) -> bool:
    return isinstance(cell, str) and bool(_NUMBER.fullmatch(_narrow(cell)))


def is_meant_as_number(cell: str | Unusable) -> bool:
    """Such a cell is never passed over as a title."""
    return isinstance(cell, Unusable) or is_number(cell) or bool(_THOUSANDS.fullmatch(cell))


def is_degree(cell: str | Unusable) -> bool:
    try:
        return isinstance(cell, str) and 0 <= scalar(_narrow(cell).replace(",", ".")) <= 1
    except NotANumber:
        return False


def decimal_marks(grids: Iterable[Grid]) -> set[str]:
    """Those that some cell shows beyond doubt."""
    cells = {cell for grid in grids for row in grid.rows for cell in row.cells if type(cell) is str}
    return {
        mark
        for mark in ".,"
        if any(
            mark in cell and is_number(cell) and not _MAYBE_THOUSANDS.fullmatch(_narrow(cell))
            for cell in cells
        )
    }


class Numerals:
    """Reads the numbers of one problem, whose tables together say what 1,234 means."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self._grids = grids
        self._degrees: dict[str | Unusable, Scalar] = {}

    def degrees(self, row: Row, columns: Iterable[int]) -> list[Scalar]:
        known = self._degrees
        return [known[cell] if (cell := row[k]) in known else self._degree(row, k) for k in columns]

    def coefficients(self, row: Row, columns: Iterable[int]) -> list[Scalar]:
        return [self._coefficient(row, k) for k in columns]

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(self._grids)

    def _degree(self, row: Row, column: int) -> Scalar:
        text = row.text(column)
        if _PLAIN_DEGREE.fullmatch(text) and (len(text) <= FLOAT_DIGITS or _is_shortest(text)):
            value: Scalar = float(text)
        elif not 0 <= (value := _value(row, column, SMALLEST_DEGREE)) <= 1:
            raise row.fault(column, "it must be in [0, 1]")
        if len(self._degrees) < MOST_REMEMBERED:
            self._degrees[text] = value
        return value

    def _coefficient(self, row: Row, column: int) -> Scalar:
        text = row.text(column)
        if not isinstance(text, Stored) and (match := _MAYBE_THOUSANDS.fullmatch(_narrow(text))):
            is_decimal = self._marks == {","} if match[1] == "," else "," not in self._marks
            if not is_decimal:
                raise row.fault(
                    column,
                    f"its {match[1]!r} may mark decimals or thousands; "
                    "add a fourth decimal, or take the separator out",
                )
        return _value(row, column, SMALLEST)


def _value(row: Row, column: int, smallest: float) -> Scalar:
    if not row[column]:
        raise row.fault(column, "it must be a number; write 0 for none")
    text = _narrow(row.text(column))
    try:
        return scalar(text.replace(",", "."), smallest)
    except NotANumber as error:
        cause = "a number has no thousands separators" if _THOUSANDS.fullmatch(text) else str(error)
        raise row.fault(column, cause) from None


def _is_shortest(text: str) -> bool:
    return repr(float(text)) == text


def _narrow(text: str) -> str:
    return text if text.isascii() else text.translate(_NARROW)
