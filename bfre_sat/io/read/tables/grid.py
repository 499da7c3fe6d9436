"""A table's cells, whichever file they came from."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from bfre_sat.base.errors import InputError, quoted

MOST_CELLS = 50_000_000


@dataclass(frozen=True)
class Unusable:
    """A cell that is neither text nor a number. It is a fault only if it is needed."""

    description: str


@dataclass(frozen=True)
class Row:
    """`cells` are trimmed text, and the last is not empty.

    A line of text has only `width` cells, empty ones included. A sheet's rows go on for ever.
    """

    number: int
    cells: Sequence[str | Unusable]
    width: float = math.inf

    def __getitem__(self, column: int) -> str | Unusable:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        cell = self[column]
        return cell if isinstance(cell, str) else ""

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell]

    @property
    def first_text(self) -> str:
        return next((cell if isinstance(cell, str) else "" for cell in self.cells if cell), "")

    @property
    def joined(self) -> str:
        return " ".join(self.text(k) for k in self.filled())

    def between(self, start: int, end: int | None = None) -> "Row":
        """With the other columns emptied, so that each cell keeps its place."""
        return self.with_cells([*[""] * start, *self.cells[start:end]])

    def only(self, column: int) -> "Row":
        return self.between(column, column + 1)

    def replacing(self, column: int | None, text: str) -> "Row":
        column = self.filled()[0] if column is None else column
        return self.with_cells([text if k == column else cell for k, cell in enumerate(self.cells)])

    def with_cells(self, cells: list[str | Unusable]) -> "Row":
        return Row(self.number, _without_empty_end(cells), self.width)

    def cell(self, column: int | None = None) -> str:
        """Such as "cell C5". By default it is the first that is filled."""
        letters, rest = "", (self.filled()[0] if column is None else column) + 1
        while rest:
            rest, digit = divmod(rest - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"cell {letters}{self.number}"

    def place(self, column: int) -> str:
        return f"{self.cell(column)} (row {self.number}, column {column + 1})"

    def fault(self, column: int | None, cause: str) -> InputError:
        column = self.filled()[0] if column is None else column
        cell = self[column]
        held = cell.description if isinstance(cell, Unusable) else quoted(cell) if cell else "empty"
        return InputError(f"{self.place(column)} is {held}, but {cause}")


class Stored(str):
    """A number that a workbook holds as a number, so that its point is a decimal point."""

    __slots__ = ()


@dataclass
class Grid:
    """`name` says which table it is, and `place` is for messages. No row is empty."""

    name: str = ""
    place: str = ""
    rows: list[Row] = field(default_factory=list)
    size: int = 0

    def add(self, number: int, cells: Iterable[str | Unusable], is_line: bool = False) -> None:
        kept = list(cells)
        width = len(kept) if is_line else math.inf
        self.size += len(kept)
        require_cells(self.size)
        if _without_empty_end(kept):
            self.rows.append(Row(number, kept, width))


def _without_empty_end(cells: list[str | Unusable]) -> list[str | Unusable]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def require_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"tables may have at most {MOST_CELLS:,} cells; use a .npz or .mat file")


def trimmed(text: str) -> str:
    return text.strip() if text.isascii() else text.strip().strip("\u200b\u200e\u200f\ufeff ")
