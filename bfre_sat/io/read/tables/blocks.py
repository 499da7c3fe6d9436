"""A table that holds one matrix or vector, with or without names along its sides."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.prose import HINTS
from bfre_sat.io.read.side_names import SYSTEMS, side_called
from bfre_sat.io.read.tables import headings, settings
from bfre_sat.io.read.tables.captions import caption_of
from bfre_sat.io.read.tables.grid import Row, require_cells
from bfre_sat.io.read.tables.numerals import (
    Numerals,
    entries,
    has_numbers,
    is_meant_as_number,
    warn_of_blanks,
)
from bfre_sat.io.read.vocabulary import MATRICES, argument_called, folded
from bfre_sat.model.labels import checked_names

DEGREES = ("a_plus", "a_minus", "b")
_ORDER = re.compile(r"m..imi[sz]e", re.IGNORECASE)

Names = Sequence[str] | None


@dataclass(frozen=True)
class Block:
    """`values` has one level of lists for each entry of `names`."""

    place: str
    values: list[Any]
    names: tuple[Names, ...]
    start: str = ""
    has_open_edges: bool = False  # whether empty columns beside it could be its zeros
    is_at_corner: bool = False

    @property
    def described(self) -> str:
        """With the cell of its first number, which shows what was taken for a header."""
        return f"{self.place} (from {self.start})" if self.start else self.place

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.values), len(self.values[0])) if self.names[1:] else (len(self.values),)


def arguments(
    table: list[Row], key: str, place: str, numerals: Numerals, warn: Warn
) -> dict[str, Any]:
    """The Block of `key`, the relations if they stand beside it, and a sense that heads c."""
    start = next((i for i, row in enumerate(table) if has_numbers(row)), None)
    if start is None:
        raise InputError("the table has no numbers")
    above, rows = table[:start], table[start:]
    columns = sorted({k for row in rows for k in row.filled()})
    beside = columns if key in DEGREES and columns[1:] else []
    beside = [k for k in beside if not is_meant_as_number(rows[-1][k])]
    signs = [k for k in beside if settings.holds_relations(row.text(k) for row in rows)]
    columns = [k for k in columns if k not in signs[:1]]
    header, label, rows = _margins(above, rows, columns)
    columns = [k for k in columns if k != label]
    if header:
        label, columns = _without_last_text(header, rows, label, columns, warn)
    is_matrix = key in (*MATRICES, *SYSTEMS)
    is_sparse = (is_matrix or key == "c") and not all(row[k] for row in rows for k in columns)
    if is_matrix and is_sparse and label is None:
        rows = _with_empty_rows(rows)
    if header:
        columns = _with_headed(header, columns, rows, is_sparse, key)
    elif is_sparse:
        columns = [k for k in range(columns[0], columns[-1] + 1) if k not in signs[:1]]
    values = _numbers(rows, columns, key, numerals, warn)
    titles = []
    if is_matrix:
        names: tuple[Names, ...] = (_down(rows, label), _across(header, columns, key))
    elif len(columns) == 1:
        values, names = [row[0] for row in values], (_down(rows, label) if rows[1:] else None,)
        titles = [header.text(columns[0])] if header and rows[1:] else []
    elif len(rows) == 1:
        values, names = values[0], (_across(header, columns, key),)
        titles = [] if label is None else [rows[0].text(label)]
        titles += [header.text(label)] if header and label is not None else []
    else:
        raise InputError(
            f"{key} must be one row or one column of numbers, but the table is "
            f"{len(rows)} by {len(columns)}"
        )
    heading = above[-1].text(columns[0]) if above else ""
    origin = rows[0].cell(columns[0]) + (f", below {quoted(heading)}" if heading else "")
    is_at_corner = (rows[0].number, columns[0]) == (1, 0)
    block = Block(place, values, names, origin, is_sparse and not header, is_at_corner)
    given: dict[str, Any] = {key: block}
    if signs:
        relations = [settings.value_of("relation", row, signs[0], numerals) for row in rows]
        given["relation"] = Block(place, relations, names[:1], origin)
    elif (
        key in DEGREES
        and header
        and len(rows) == 1
        and settings.holds_relations(map(header.text, columns))
    ):
        relations = [settings.value_of("relation", header, k, numerals) for k in columns]
        given["relation"] = Block(place, relations, (None,), origin)
    for title in titles if key == "c" else ():
        caption = caption_of(title)
        if caption and caption.sense and (not caption.value or _ORDER.match(title)):
            given["sense"] = caption.sense
        elif HINTS["sense"].search(title):
            warn(f"{quoted(title)} is read as a title; to maximise, add the setting sense, max")
    return given


def _numbers(
    rows: list[Row], columns: list[int], key: str, numerals: Numerals, warn: Warn
) -> list[Any]:
    read = numerals.degrees if key in DEGREES else numerals.coefficients
    if key not in (*MATRICES, *SYSTEMS, "c"):
        return [read(row, columns) for row in rows]
    blanks: list[str] = []
    values = entries(rows, columns, read, blanks)
    for i, j in (
        product(range(min(len(rows), len(columns))), repeat=2) if key == "Q" and blanks else ()
    ):
        if values[j][i] and not rows[i][columns[j]]:
            raise rows[i].fault(
                columns[j],
                f"{rows[j].cell(columns[i])} is not, so it may be 0 or that number again; "
                "give both halves of Q",
            )
    warn_of_blanks(blanks, warn)
    return values


def _with_empty_rows(rows: list[Row]) -> list[Row]:
    """Where empty cells are zeros, an empty row is no mere spacing."""
    require_cells((rows[-1].number - rows[0].number) * max(len(row.cells) for row in rows))
    by_number = {row.number: row for row in rows}
    return [by_number.get(k) or Row(k, ()) for k in range(rows[0].number, rows[-1].number + 1)]


def _with_headed(
    header: Row, columns: list[int], rows: list[Row], is_sparse: bool, key: str
) -> list[int]:
    """Adds the columns that have only a heading."""
    bare = [k for k in header.filled() if not any(row[k] for row in rows)]
    if not is_sparse:
        bare = [k for k in bare if k > columns[0]]
    if bare and not is_sparse and (bare[-1] > columns[-1] or key == "b"):
        raise header.fault(bare[-1], "there are no numbers below it; write 0 for none")
    return sorted([*columns, *bare])


def without_counting_headers(tables: dict[str, list[Row]]) -> dict[str, list[Row]]:
    """pandas heads unnamed columns 0, 1, 2. It is a header if all tables have it, and A+ a 2."""
    tops = [rows[0] for rows in tables.values() if rows[1:]]
    if "a_plus" not in tables or len(tops) < len(tables):
        return tables
    if not all(row[0] == "0" and headings.is_count(row.cells) for row in tops):
        return tables
    if len(tables["a_plus"][0].cells) < 3:
        raise InputError(
            "each table begins with 0 or with 0, 1, which may be a header or data; "
            "head the columns with names"
        )
    return {key: rows[1:] for key, rows in tables.items()}


def _margins(
    above: list[Row], rows: list[Row], columns: list[int]
) -> tuple[Row | None, int | None, list[Row]]:
    """The header, the column of labels, and the rows of data."""
    first, rest = columns[0], columns[1:]
    top, header = rows[0], None
    if rest and rows[1:] and _is_corner(top, first) and _are_labels([top.text(k) for k in rest]):
        header, rows = top, rows[1:]
    elif above and (len(above[-1].filled()) > 1 or not rest or above[-1].filled() == rest):
        header = above[-1]
    margin = [row.text(first) for row in rows]
    is_named = all(map(headings.is_text, margin))
    is_corner = header is not None and _is_corner(header, first)
    is_marked = is_corner and (_are_labels(margin) or margin == ["1", "0"])
    return header, first if rest and (is_named or is_marked) else None, rows


def _without_last_text(
    header: Row, rows: list[Row], label: int | None, columns: list[int], warn: Warn
) -> tuple[int | None, list[int]]:
    """To the right of the numbers may stand the labels, and remarks."""
    last = max((k for k in columns if any(is_meant_as_number(r[k]) for r in rows)), default=-1)
    text = [k for k in columns if k > last]
    if len(text) == len(columns) or (text and len(rows) == 1):
        return label, columns
    if label is None and text:
        margin = {row.text(text[0]) for row in rows} - {""}
        label = text[0] if len(margin) == len(rows) else None
    headings.leave_unread(header, rows, [k for k in text if k != label], warn)
    return label, [k for k in columns if k <= last]


def _is_corner(row: Row, column: int) -> bool:
    return not row[column] or folded(row.text(column)) in headings.LABEL_TITLES


def _are_labels(cells: list[str]) -> bool:
    is_mixed = any(map(headings.is_text, cells)) and all(
        headings.is_text(cell) or cell.isdigit() for cell in cells
    )
    return headings.is_count(cells) or is_mixed or headings.is_index(cells)


def _down(rows: list[Row], label: int | None) -> Names:
    return None if label is None else headings.row_names(rows, label)


def _across(header: Row | None, columns: list[int], key: str) -> Names:
    if header is None or settings.holds_relations(map(header.text, columns)):
        return None
    # numpy.savetxt writes the header as a comment.
    titles = [header.text(k).removeprefix("# ") for k in columns]
    if len(titles) == 1 and key in (argument_called(titles[0]), side_called(titles[0])):
        return None
    sign = {"a_plus": "+", "a_minus": "-"}.get(key)
    named = [pair for title in titles if (pair := headings.signed(title))]
    if sign and len(named) == len(titles):
        if wrong := [k for k, pair in zip(columns, named, strict=True) if pair[1] != sign]:
            raise header.fault(wrong[0], f"this table is A{sign}")
        titles = [name for name, _ in named]
    return checked_names(titles, lambda j: header.place(columns[j]))
