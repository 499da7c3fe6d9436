"""Shares a grid's cells out among its captions.

A caption takes the cells to its right and below it, up to the next caption. So blocks may be
stacked, side by side, or both.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from bfre_sat.io.read.comparisons import has_inequality
from bfre_sat.io.read.side_names import SIDE, SYSTEMS, limit_called, side_called
from bfre_sat.io.read.tables.captions import TABLES, Caption, caption_of, side_table_headed
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.headings import is_text
from bfre_sat.io.read.tables.numerals import has_numbers, is_degree, is_number
from bfre_sat.io.read.vocabulary import SETTINGS
from bfre_sat.model.expressions.relations import SIGNS, is_statement

# How many rows show where a block's columns begin, or may part a caption from its numbers.
NEAR_ROWS = 3
# A row with more is data.
MOST_CAPTIONS = 30


@dataclass
class Region:
    caption: Caption
    origin: Row  # the caption's cell
    start: int
    rows: list[Row] = field(default_factory=list)  # without that cell
    whole_rows: list[Row] = field(default_factory=list)
    has_numbers: bool = False

    @property
    def column(self) -> int:
        return len(self.origin.cells) - 1

    @property
    def may_be_table(self) -> bool:
        return self.caption.key in TABLES or self.heads_columns

    @property
    def heads_columns(self) -> bool:
        """Whether the caption is itself a heading in a table of bounds or constraints."""
        return self.caption.key in SIDE and self.caption.value == self.origin.first_text

    def take(self, row: Row) -> None:
        self.whole_rows.append(row)
        if row.number == self.origin.number and row[self.column] == self.origin[self.column]:
            row = row.replacing(self.column, self.caption.value)
        # A merged caption is repeated in some exports, and an = may have a cell of its own.
        is_verbatim = self.has_numbers or self.caption.key in ("relation", *SIDE)
        for k in () if is_verbatim else row.filled():
            if row[k] == self.origin[self.column] or (row[k] == "=" and not self.rows):
                row = row.replacing(k, "")
        if row.cells:
            self.rows.append(row)
            self.has_numbers = self.has_numbers or has_numbers(row)

    def awaits_numbers(self, row: Row) -> bool:
        is_near = row.number <= self.origin.number + NEAR_ROWS
        return self.caption.key in TABLES and not self.has_numbers and is_near

    def goes_on_in(self, row: Row) -> bool:
        is_adjacent = bool(self.rows) and self.rows[-1].number == row.number - 1
        is_data = has_numbers(row) or (self.caption.key in SIDE and bool(row.cells))
        return self.awaits_numbers(row) or (is_adjacent and is_data)


def regions_of(rows: Sequence[Row]) -> tuple[list[Region], list[Row]]:
    """The regions, and the cells that no caption takes."""
    regions: list[Region] = []
    active: list[Region] = []
    unclaimed: list[Row] = []
    header = None
    for position, row in enumerate(rows):
        if _heads_next(row, rows[position + 1 : position + 2], active):
            header = row
            continue
        if fresh := _captions(row, active):
            regions += fresh
            active = _with(fresh, active, _unbroken(rows[position : position + NEAR_ROWS + 1]))
        if header and fresh:
            fresh[0].rows.append(header)
        elif header:
            (active[0].take if active else unclaimed.append)(header)
        header = None
        starts = [0, *(region.start for region in active)]
        for owner, start, end in zip([None, *active], starts, [*starts[1:], None], strict=True):
            if (part := row.between(start, end) if start or end is not None else row).cells:
                (owner.take if owner else unclaimed.append)(part)
    return regions, unclaimed


def _heads_next(row: Row, following: Sequence[Row], active: list[Region]) -> bool:
    """Whether it names the numbers of a row such as c, 4, -3, and so comes before their caption."""
    if not following or following[0].number != row.number + 1 or has_numbers(row):
        return False
    has_bounds = any(region.caption.key == "bounds" and not region.rows for region in active)
    has_bounds |= side_called(row.first_text) == "bounds"
    if has_bounds and limit_called(following[0].first_text):
        return False
    caption = caption_of(following[0].first_text)
    is_limit = caption and caption.key == "bounds" and limit_called(caption.value)
    if not caption or not (caption.key in ("c", "Q", "objective", *SYSTEMS) or is_limit):
        return False
    numbers = [k for k in following[0].filled() if is_number(following[0][k])]
    return len(numbers) > 1 and all(row[k] and not caption_of(row[k]) for k in numbers)


def _unbroken(rows: Sequence[Row]) -> list[Row]:
    """Up to the first empty row that follows numbers."""
    ends = (i for i in range(1, len(rows)) if rows[i].number > rows[i - 1].number + 1)
    return list(rows[: next((i for i in ends if has_numbers(rows[i - 1])), len(rows))])


def _captions(row: Row, active: list[Region]) -> list[Region]:
    fresh: list[Region] = []
    seen = count(1)
    for k, cell in enumerate(row.cells):
        if not (isinstance(cell, str) and cell[:1].isalpha() and (caption := caption_of(cell))):
            continue
        if next(seen) > MOST_CAPTIONS:
            return []
        left = [region for region in (*fresh, *active) if region.start <= k]
        owner = max(left, key=lambda region: region.start, default=None)
        if owner and owner.caption.key in TABLES:
            is_content = _is_name(caption, row, k, owner)
        elif owner and owner.caption.key in SIDE:
            is_content = _is_in_side_table(caption, row, k, owner)
        else:
            is_content = owner is not None and _is_value(caption, row, k, owner)
        if is_content:
            continue
        if key := side_table_headed(row, k, any(region.may_be_table for region in fresh)):
            fresh.append(Region(Caption(key, cell), row.only(k), k))
        elif not _ends_unknown_setting(caption, row, k):
            fresh.append(Region(caption, row.only(k), k))
    return fresh


def _is_in_side_table(caption: Caption, row: Row, k: int, owner: Region) -> bool:
    """Whether the cell is a heading or a label among bounds or constraints, as "max" or "cost"."""
    cell, part = row.text(k), row.between(owner.start)
    last = owner.rows[-1] if owner.rows else owner.origin
    is_first, is_adjacent = k == part.filled()[0], row.number <= last.number + 1
    if caption.key == "bounds" and caption.value == cell:
        return owner.caption.key == "bounds" or not is_first or has_inequality(part.joined)
    if caption.key in SIDE or (caption.key in TABLES and not caption.is_doubtful):
        return not is_first and bool(row[k - 1]) and caption.is_doubtful
    if not is_first:
        is_level = cell == "b" and len(part.filled()) <= 3
        return not is_level and (bool(row[k - 1]) or (is_adjacent and cell.lower() == "rhs"))
    if part.text(k + 1) not in SIGNS and any(map(is_statement, part.cells[k + 1 :])):
        return caption.key != "objective" or has_inequality(part.joined)
    if owner.caption.key != "bounds" or not is_adjacent:
        return False
    if limit_called(cell):
        # After bounds that are complete, "max" begins the objective.
        is_second = limit_called(last.first_text) not in (None, limit_called(cell))
        return not any(map(_states_limits, owner.rows)) or (
            is_second and not side_called(last.first_text)
        )
    # A variable may be called a, b or c.
    is_like_last = part.filled() == last.filled() and not limit_called(last.first_text)
    return len(cell) == 1 and ((is_like_last and is_text(last[k])) or not owner.rows)


def _states_limits(row: Row) -> bool:
    return has_numbers(row) or is_statement(row.joined)


def _is_name(caption: Caption, row: Row, k: int, owner: Region) -> bool:
    """Whether the cell is in a table's header or margin, as with variables called a, b and c."""
    if not owner.awaits_numbers(row):
        last = owner.rows[-1] if owner.rows else owner.origin
        is_in_margin = last.number == row.number - 1 and is_text(last[k]) and has_numbers(row)
        is_foreign = owner.caption.key in ("a_plus", "a_minus", "b") and any(
            is_number(cell) and not is_degree(cell) for cell in row.cells
        )
        return caption.is_doubtful and is_in_margin and not is_foreign
    if row[k] == owner.origin[owner.column]:
        return True
    if not caption.is_doubtful:
        return False
    letters = {cell for cell in row.cells if is_text(cell) and len(str(cell)) == 1} - {"="}
    if row.number == owner.origin.number:
        return bool(row[k - 1]) and not letters <= {"A", "b", "c", "Q"}
    return not (letters == {"b"} and k > owner.column)


def _is_value(caption: Caption, row: Row, k: int, owner: Region) -> bool:
    """Whether the cell is what a setting or a list holds, as in composition, min."""
    is_beside = row.number == owner.origin.number
    if owner.caption.key not in SETTINGS:
        return caption.is_doubtful and (is_beside or k == owner.column)
    is_next = is_beside and not any(row.cells[owner.column + 1 : k])
    if owner.caption.key == "objective":
        # It may be one variable.
        return is_next and caption.is_doubtful and not caption.sense and k + 1 == len(row.cells)
    is_below = row.number == owner.origin.number + 1 and k == owner.column and not owner.rows
    return (is_next or is_below) and bool(caption.sense) and not owner.caption.value


def _ends_unknown_setting(caption: Caption, row: Row, k: int) -> bool:
    """The "min" of compositon, min is no sense."""
    is_last = bool(caption.sense) and caption.is_doubtful and not row[k + 1]
    before = next((cell for cell in reversed(row.cells[:k]) if cell), "")
    return is_last and is_text(before) and caption_of(before) is None


def _with(fresh: list[Region], active: list[Region], rows: Sequence[Row]) -> list[Region]:
    """The regions that are open from the first of these rows on, from left to right."""
    row, columns = rows[0], [region.column for region in fresh]
    starts = sorted({*columns, *(region.start for region in active)})
    ends = dict(zip(starts, [*starts[1:], None], strict=True))
    kept = [
        region
        for region in active
        if region.start not in columns
        and region.goes_on_in(row.between(region.start, ends[region.start]))
        # A long row of a new block may reach into the columns of an old one.
        and not (region.start > columns[0] and row[region.start - 1])
    ]
    regions = sorted([*kept, *fresh], key=lambda region: region.start)
    for left, region in zip([None, *regions], regions, strict=False):
        if region.origin.number == row.number and region.may_be_table:
            # A caption may be centred, or stand to the right of its rows' names.
            gaps = range(region.column - 1, left.column, -1) if left else ()
            gap = next((k for k in gaps if not any(near[k] for near in rows)), None)
            region.start = 0 if left is None else region.column if gap is None else gap + 1
    return regions
