"""Finds the variables of bounds that name none, as in the row lb, 0.1, 0.2, 0.3."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from bfre_sat.io.read.side_names import limit_called, side_called
from bfre_sat.io.read.tables import headings
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.numerals import is_number
from bfre_sat.io.read.tables.side_statements import Variables


class Limit(NamedTuple):
    side: str | None  # "lb" or "ub", or None if only its place tells
    text: str | None  # None stands for no limit
    row: Row
    column: int
    # Whether it is one of a pair, or touches its label. Only then can it hold for every variable.
    is_attached: bool = False


class Positions:
    """`grid` has the whole rows, where names may stand beside a table of limits or above it."""

    def __init__(self, variables: Variables, grid: Sequence[Row]) -> None:
        self._variables, self._grid = variables, grid

    def placed(
        self, by_side: dict[str | None, list[Limit]], order: Sequence[str]
    ) -> Iterator[tuple[str, Limit]]:
        """Each limit with its variable. `order` has the variables of a list of n limits."""
        if loose := by_side.get(None):
            # Two rows of n numbers are the lower and the upper bounds.
            n = sum(limit.row.number == loose[0].row.number for limit in loose)
            if len(by_side) > 1 or not len(loose) == 2 * n == 2 * len(order):
                raise loose[0].row.fault(None, "nothing says if it is a lower or an upper bound")
            by_side = {"lb": loose[:n], "ub": loose[n:]}
        for side, limits in by_side.items():
            yield from self._of_one_side([limit._replace(side=side) for limit in limits], order)

    def names_above(self, row: Row, columns: Sequence[int]) -> tuple[list[str], bool]:
        """The variables heading these columns in a table above, and whether it reaches the row."""
        end = self._position(row)
        for i in reversed(range(bisect_left(self._headers, end))):
            top = self._grid[start := self._headers[i]]
            if all(names := [self._heading(top.text(k)) for k in columns]):
                return names, row.number - top.number == end - start
        return [], False

    @cached_property
    def _headers(self) -> list[int]:
        """The positions of the rows that name several variables."""
        texts = (map(str, filter(headings.is_text, row.cells)) for row in self._grid)
        return [i for i, cells in enumerate(texts) if sum(map(bool, map(self._heading, cells))) > 1]

    def _of_one_side(self, limits: list[Limit], order: Sequence[str]) -> list[tuple[str, Limit]]:
        first, columns = limits[0], [limit.column for limit in limits]
        is_row = first.row.number == limits[-1].row.number and len(set(columns)) == len(columns)
        # A header that names only some variables has chosen them, whatever stands further up.
        is_row &= len(order) == len(self._variables.names)
        above, is_joined = self.names_above(first.row, columns) if is_row else ([], False)
        beside = [self._name_beside(limit) for limit in limits]
        if all(beside) and len(set(beside)) == len(beside):
            return list(zip(beside, limits, strict=True))
        if len(limits) == len(order):
            return list(zip(above or order, limits, strict=True))
        if len(limits) == 1 and first.is_attached:
            # Empty cells after it may be the other variables' missing bounds.
            is_labelled = limit_called(first.row.first_text) and len(first.row.filled()) == 2
            if is_joined and is_labelled and first.row.width > first.column + 1:
                raise first.row.fault(
                    first.column,
                    f"it may bound {above[0]} or every variable; give each variable a number, or "
                    "leave an empty row above it",
                )
            return [(name, first) for name in order]
        if is_joined:
            return list(zip(above, limits, strict=True))
        cause = f"there are {len(limits)} such bounds, and {len(order)} variables"
        raise first.row.fault(first.column, cause)

    def _name_beside(self, limit: Limit) -> str:
        """The variable that labels the limit's row in a table to its left."""
        cells = self._grid[self._position(limit.row)].cells[: limit.column]
        if any(isinstance(cell, str) and side_called(cell.rstrip(":= ")) for cell in cells):
            return ""
        return next((str(cell) for cell in cells if self._heading(str(cell)) == cell != ""), "")

    def _position(self, row: Row) -> int:
        return bisect_left(self._grid, row.number, key=lambda other: other.number)

    def _heading(self, cell: str) -> str:
        name, sign = headings.signed(cell) or (cell, "+")
        return name if sign == "+" and not is_number(name) and self._variables.has(name) else ""
