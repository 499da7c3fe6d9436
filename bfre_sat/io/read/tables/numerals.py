"""The numbers in cells, with a decimal point or a decimal comma."""

import re
from collections.abc import Callable, Iterable, Sequence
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
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.tables.grid import Row, Stored, Unusable

Reader = Callable[[Row, Iterable[int]], list[Scalar]]

MOST_REMEMBERED = 100_000
# Only wide forms: general normalisation would turn 10² into 102.
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    map(ord, MINUS_SIGNS), ord("-")
)
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?\s?%?|[+-]?\d+ ?/ ?\d+")
_PLAIN_DEGREE = re.compile(r"0\.[0-9]+")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}\s?%?")
_ENDLESS = re.compile(r"[+-]?(?:inf(?:inity)?|∞)|none|null|-|n/a", re.IGNORECASE)
# Not a part of a name or of a list, and not thousands.
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])(\d+),(\d+)(?![.,]?\d)")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s]\d{3})+([.,]\d+)?")


def is_number(cell: str | Unusable) -> bool:
    return isinstance(cell, str) and bool(_NUMBER.fullmatch(_narrow(cell)))


def is_limit(cell: str) -> bool:
    """Whether it is a number, or says that there is no limit."""
    return is_number(cell) or bool(_ENDLESS.fullmatch(_narrow(cell)))


def is_meant_as_number(cell: str | Unusable) -> bool:
    """Such a cell is never passed over as a title."""
    return isinstance(cell, Unusable) or is_number(cell) or bool(_THOUSANDS.fullmatch(cell))


def has_numbers(row: Row) -> bool:
    return any(map(is_meant_as_number, row.cells))


def is_degree(cell: str | Unusable) -> bool:
    try:
        return isinstance(cell, str) and 0 <= scalar(_narrow(cell).replace(",", ".")) <= 1
    except NotANumber:
        return False


def decimal_marks(rows: Iterable[Row]) -> set[str]:
    """Those that some cell shows beyond doubt."""
    cells = {cell for row in rows for cell in row.cells if type(cell) is str}
    return {
        mark
        for mark in ".,"
        if any(
            mark in cell[:-1] and is_number(cell) and not _MAYBE_THOUSANDS.fullmatch(_narrow(cell))
            for cell in cells
        )
    }


class Numerals:
    """Reads the numbers of one problem, whose tables together say what 1,234 means."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self._degrees: dict[str | Unusable, Scalar] = {}

    def degrees(self, row: Row, columns: Iterable[int]) -> list[Scalar]:
        known = self._degrees
        return [known[cell] if (cell := row[k]) in known else self._degree(row, k) for k in columns]

    def coefficients(self, row: Row, columns: Iterable[int]) -> list[Scalar]:
        return [self._coefficient(row, k) for k in columns]

    def formula(self, row: Row, column: int) -> str:
        """The cell's text, with points for decimal commas unless the file has points itself."""
        text = row.text(column)
        if is_number(text):
            self._coefficient(row, column)
            return _narrow(text).replace(",", ".")
        if "," not in text or "." in self._marks or re.search(r"\d\.\d", text):
            return text
        is_plain = bool(self._marks) or not re.search(r"[1-9],\d{3}(?!\d)", text)
        return _DECIMAL_COMMA.sub(r"\1.\2", text) if is_plain else text

    def limit(self, row: Row, column: int, is_upper: bool) -> str | None:
        """A bound as text. An empty cell or an infinity on its own side is None."""
        text = _narrow(row.text(column))
        if not row[column] or _ENDLESS.fullmatch(text):
            is_infinite = "∞" in text or "inf" in text.lower()
            if is_infinite and text.startswith("-") == is_upper:
                raise row.fault(column, "no point can meet that limit")
            return None
        self._coefficient(row, column)
        return self.formula(row, column)

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(self._rows)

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


def entries(
    rows: Sequence[Row], columns: Sequence[int | None], read: Reader, blanks: list[str]
) -> list[list[Scalar]]:
    """An empty cell is 0, and its place joins `blanks`. A column that is None is 0 too.

    A line that ends early is refused, since it may have lost any of its cells.
    """
    wanted, matrix = [k for k in columns if k is not None], []
    first, end = min(wanted, default=0), max(wanted, default=-1) + 1
    for row in rows:
        filled = wanted
        if len(row.cells) < end or "" in row.cells[first:end]:
            filled = [k for k in wanted if row[k] or k >= row.width]
            if len(filled) < len(wanted):
                blanks.append(row.cell(min(set(wanted) - set(filled))))
        values = read(row, filled)
        if len(filled) < len(columns):
            known: dict[int | None, Scalar] = dict(zip(filled, values, strict=True))
            values = [known.get(k, 0.0) for k in columns]
        matrix.append(values)
    return matrix


def warn_of_blanks(blanks: Sequence[str], warn: Warn) -> None:
    if blanks:
        warn(f"empty cells, such as {blanks[0]}, are read as 0")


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
