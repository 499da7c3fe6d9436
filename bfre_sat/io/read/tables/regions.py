"""Shares a grid's cells out among its captions.

A caption takes the cells to its right and below it, up to the next caption. So blocks may be
stacked, side by side, or both.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from bfre_sat.io.read.tables.captions import Caption, caption_of
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.headings import is_text
from bfre_sat.io.read.tables.numerals import has_numbers, is_degree, is_number
from bfre_sat.io.read.vocabulary import NUMERIC, SETTINGS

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
        return self.caption.key in NUMERIC

    def take(self, row: Row) -> None:
        self.whole_rows.append(row)
        if row.number == self.origin.number and row[self.column] == self.origin[self.column]:
            row = row.replacing(self.column, self.caption.value)
        # A merged caption is repeated in some exports, and an = may have a cell of its own.
        for k in () if self.has_numbers or self.caption.key == "relation" else row.filled():
            if row[k] == self.origin[self.column] or (row[k] == "=" and not self.rows):
                row = row.replacing(k, "")
        if row.cells:
            self.rows.append(row)
            self.has_numbers = self.has_numbers or has_numbers(row)

    def awaits_numbers(self, row: Row) -> bool:
        is_near = row.number <= self.origin.number + NEAR_ROWS
        return self.caption.key in NUMERIC and not self.has_numbers and is_near

    def goes_on_in(self, row: Row) -> bool:
        is_adjacent = bool(self.rows) and self.rows[-1].number == row.number - 1
        return self.awaits_numbers(row) or (is_adjacent and has_numbers(row))


def regions_of(rows: Sequence[Row]) -> tuple[list[Region], list[Row]]:
    """The regions, and the cells that no caption takes."""
    regions: list[Region] = []
    active: list[Region] = []
    unclaimed: list[Row] = []
    header = None
    for position, row in enumerate(rows):
        if _heads_next(row, rows[position + 1 : position + 2]):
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


def _heads_next(row: Row, following: Sequence[Row]) -> bool:
    """Whether it names the numbers of a row such as c, 4, -3, and so comes before their caption."""
    if not following or following[0].number != row.number + 1 or has_numbers(row):
        return False
    caption = caption_of(following[0].first_text)
    if not caption or caption.key not in ("c", "Q", "objective"):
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
        if owner and owner.caption.key in NUMERIC:
            is_content = _is_name(caption, row, k, owner)
        else:
            is_content = owner is not None and _is_value(caption, row, k, owner)
        if not is_content and not _ends_unknown_setting(caption, row, k):
            fresh.append(Region(caption, row.only(k), k))
    return fresh


def _is_name(caption: Caption, row: Row, k: int, owner: Region) -> bool:
    """Whether the cell is in a table's header or margin, as with variables called a, b and c."""
    if not owner.awaits_numbers(row):
        last = owner.rows[-1] if owner.rows else owner.origin
        is_in_margin = last.number == row.number - 1 and is_text(last[k]) and has_numbers(row)
        is_foreign = owner.caption.key not in ("c", "Q") and any(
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
