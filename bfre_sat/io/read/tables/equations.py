"""One table with a row for each equation: columns NAME+, NAME- and b, a label and a relation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.comparisons import has_amount, has_inequality
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.side_names import SIDE, SYSTEM_PARTS, side_called
from bfre_sat.io.read.tables import headings, settings
from bfre_sat.io.read.tables.captions import Caption, caption_of, side_table_headed
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.notes import is_comment, is_relation, is_sentence
from bfre_sat.io.read.tables.numerals import (
    Numerals,
    entries,
    has_numbers,
    is_degree,
    is_meant_as_number,
    is_number,
    warn_of_blanks,
)
from bfre_sat.io.read.vocabulary import SETTINGS, argument_called, folded
from bfre_sat.model.labels import checked_names

HEADER = "a header such as x1+, x2+, x1-, x2-, b"


@dataclass
class _Columns:
    """`signed` has, for + and for -, each variable's column."""

    signed: dict[str, dict[str, int]] = field(default_factory=lambda: {"+": {}, "-": {}})
    special: dict[str, int] = field(default_factory=dict)
    others: list[int] = field(default_factory=list)


def header_position(rows: Sequence[Row]) -> int | None:
    for position, row in enumerate(rows):
        if ("b" in row.cells or "B" in row.cells) and _has_signed_heading(row):
            return None if _heads_matrices(rows, position) else position
    return None


def why_no_header(rows: Sequence[Row]) -> str:
    for row in rows:
        if _has_signed_heading(row):
            return f"the header in row {row.number} has no column b"
    return f"no row is {HEADER}"


def _has_signed_heading(row: Row) -> bool:
    return any(headings.signed(row.text(k)) for k in row.filled())


def _heads_matrices(rows: Sequence[Row], position: int) -> bool:
    """Whether A+ and A- each head several columns, and are not the columns of a variable A."""
    header, below = rows[position], rows[position + 1 : position + 4]
    signed = [k for k in header.filled() if headings.signed(header.text(k))]
    if not all(argument_called(header.text(k)) for k in signed):
        return False
    return any(
        header[k + 1] == header[k]
        or (not header[k + 1] and any(row[k + 1] and not _is_sign(row, k + 1) for row in below))
        for k in signed
    )


def _is_sign(row: Row, column: int) -> bool:
    return settings.holds_relations([row.text(column)])


def separated(grid: Sequence[Row], start: int) -> tuple[list[Row], list[list[Row]]]:
    """The table that the row at `start` heads, and what stands beside, above and below it."""
    header = grid[start]
    level = next(k for k in header.filled() if header[k] in ("b", "B"))
    core = {level, *(k for k in header.filled() if headings.signed(header.text(k)))}
    edge, top = _right_edge(grid, start, max(core) + 1)
    beside = [part for row in grid[top:] if edge and (part := row.between(edge)).cells]
    left = [row.between(0, edge) if edge else row for row in grid[top:]]
    above = [*grid[:top], *(row for row in left[: start - top] if row.cells)]
    rows = [row for row in left[start - top :] if row.cells]
    table = rows[:1]
    below: list[Row] = []
    for position, row in enumerate(rows[1:], 1):
        has_level = is_meant_as_number(row[level])
        caption = caption_of(row.first_text)
        # Equations may be called A, B and C.
        is_side = caption and caption.key in (*SIDE, *SYSTEM_PARTS)
        is_lettered = (
            caption and caption.is_doubtful and not is_side and _follows_letter(row, table[-1])
        )
        is_equation = (has_level or is_lettered) and not (
            caption and is_side and not caption.is_doubtful
        )
        is_header = not has_level and any(side_table_headed(row, k) for k in row.filled())
        if is_header or (caption and (row.filled()[0] in core or not is_equation)):
            return table, [beside, above, [*below, *rows[position:]]]
        if caption and not is_lettered and _is_objective(row, caption, core, level):
            raise row.fault(None, "its row has a b; empty that cell, or rename the equation")
        is_remark = is_sentence(row) or is_comment(row) or not (row[level] or has_numbers(row))
        (below if not has_level and (is_remark or is_relation(row)) else table).append(row)
    return table, [beside, above, below]


def _follows_letter(row: Row, last: Row) -> bool:
    name = last.first_text
    return len(name) == 1 and name.isalpha() and row.number == last.number + 1


def _right_edge(grid: Sequence[Row], start: int, end: int) -> tuple[int | None, int]:
    """The column and the row at which the blocks to the right of the table begin."""
    header = grid[start]
    own = next(k for k in count(end) if not header[k] or _heads_block(header.text(k)))
    # A block may begin above the header, as long as an empty column sets it apart.
    top = start
    while top and not grid[top - 1][own] and len(grid[top - 1].cells) > own:
        top -= 1
    rows = grid[top:]
    captioned = (k for row in rows for k in range(own, len(row.cells)) if _opens(row, k, header))
    if (edge := min(captioned, default=None)) is None:
        return None, start
    # After an empty column, a block's own labels may come before its caption.
    return (edge, start) if any(row[own] for row in rows) else (own, top)


def _opens(row: Row, k: int, header: Row) -> bool:
    """Whether the cell begins a block that is no column of the table."""
    if not (caption := caption_of(row[k])):
        return bool(row[k] and side_table_headed(row, k))
    is_own = caption.key in ("a_plus", "b", "relation") and not side_table_headed(row, k)
    return not is_own and (row is header or not (caption.is_doubtful and row[k - 1]))


def _heads_block(heading: str) -> bool:
    is_side = side_called(heading) in SIDE and folded(heading) not in headings.LABEL_TITLES
    return is_side or argument_called(heading) in ("c", "Q")


def _is_objective(row: Row, caption: Caption, core: set[int], level: int) -> bool:
    """An equation may be called "cost" or "max", but then it has all of its numbers, and a b."""
    is_plain = caption.key == "objective" and not (caption.is_doubtful or caption.value)
    is_plain &= folded(row.first_text) not in ("minimum", "maximum")
    is_short = caption.key in ("objective", "c", "Q") and (
        row[level] == "0" or not all(row[k] for k in core)
    )
    return is_plain or (is_short and not caption.value)


def arguments(table: Sequence[Row], numerals: Numerals, warn: Warn) -> dict[str, Any]:
    header, *rows = table
    if not rows:
        raise InputError(f"there are no equations below the header in row {header.number}")
    columns = _columns(header, rows)
    label = _label_column(header, rows, columns, warn)
    names, sides = _variables(header, columns, warn)
    given: dict[str, Any] = {"variable_names": names}
    if label is not None:
        given["row_names"] = headings.row_names(rows, label)
    blanks: list[str] = []
    for key, side in zip(("a_plus", "a_minus"), sides, strict=True):
        given[key] = entries(rows, side, numerals.degrees, blanks)
    given["b"] = [numerals.degrees(row, [columns.special["b"]])[0] for row in rows]
    warn_of_blanks(blanks, warn)
    if (k := columns.special.get("relation")) is not None:
        given["relation"] = [settings.value_of("relation", row, k, numerals) for row in rows]
    return given


def _columns(header: Row, rows: list[Row]) -> _Columns:
    columns = _Columns()
    for k in sorted({k for row in (header, *rows) for k in row.filled()}):
        title, key = header.text(k), argument_called(header.text(k))
        if named := headings.signed(title):
            first = columns.signed[named[1]].setdefault(named[0], k)
        elif key in ("b", "relation"):
            first = columns.special.setdefault(key, k)
        elif settings.holds_relations(row.text(k) for row in rows):
            first = columns.special.setdefault("relation", k)
        elif key in SETTINGS:
            raise header.fault(k, "a setting goes in a row of its own above the header")
        else:
            is_title = not any(row[k] for row in rows) and not has_amount(title, ())
            columns.others += [] if is_title and not has_inequality(title) else [k]
            continue
        if first != k:
            raise header.fault(k, f"{header.place(first)} heads the same column")
    return columns


def _variables(
    header: Row, columns: _Columns, warn: Warn
) -> tuple[list[str], list[list[int | None]]]:
    """The names, and each one's column on either side."""
    plus, minus = columns.signed["+"], columns.signed["-"]
    pairs = headings.positions(list(minus), list(plus))
    only_minus = {name: minus[name] for name, k in zip(minus, pairs, strict=True) if k is None}
    first = plus | only_minus
    places = list(first.values())
    names = headings.in_standard_form(checked_names(first, lambda j: header.place(places[j])))
    sides = []
    for side in (plus, minus):
        places = list(side.values())
        found = headings.positions(names, list(side))
        sides.append([None if k is None else places[k] for k in found])
    if plus and minus and (None in sides[0] or None in sides[1]):
        lacking = [
            f"{names[side.index(None)]}{sign}"
            for sign, side in zip("+-", sides, strict=True)
            if None in side
        ]
        if len(lacking) == 2:
            raise header.fault(
                next(iter(only_minus.values())),
                f"there is no column {quoted(lacking[0])}, nor {quoted(lacking[1])}; "
                "mend the spelling, or add columns of zeros",
            )
        warn(f"there is no column {quoted(lacking[0])}; a missing column counts as zeros")
    return names, sides


def _label_column(header: Row, rows: list[Row], columns: _Columns, warn: Warn) -> int | None:
    """Of the other columns, one may name the rows. None may hold degrees, which would be lost."""
    titles = {k: folded(header.text(k)) for k in columns.others}
    titled = [k for title in headings.LABEL_TITLES for k in titles if titles[k] == title]
    distinct, counting = [], []
    for k in columns.others:
        cells = [row.text(k) for row in rows]
        # pandas numbers unnamed rows under an empty heading.
        if k == 0 and not header[k] and headings.is_count(cells):
            counting.append(k)
            continue
        is_index = headings.is_index(cells)
        if k >= len(header.cells) and (row := _first_with_number(rows, k)):
            raise row.fault(k, "the header ends before it; is a comma both separator and decimal?")
        if k not in titled and not is_index and any(map(is_degree, cells)):
            raise header.fault(k, "a column of degrees must be headed NAME+, NAME- or b")
        is_name = is_index or (k < len(header.cells) and not any(map(is_number, cells)))
        if is_name and all(cells) and len(set(cells)) == len(cells):
            distinct.append((is_index, k))
    label = titled[0] if titled else min(distinct)[1] if distinct else None
    headings.leave_unread(
        header, rows, [k for k in columns.others if k not in (label, *counting)], warn
    )
    return label


def _first_with_number(rows: list[Row], column: int) -> Row | None:
    return next((row for row in rows if is_number(row[column])), None)
