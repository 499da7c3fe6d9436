"""One table with a row for each equation: columns NAME+, NAME- and b, a label and a relation."""

from dataclasses import dataclass, field
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.tables import headings, settings
from bfre_sat.io.read.tables.grid import Grid, Row
from bfre_sat.io.read.tables.numerals import Numerals, is_degree, is_number
from bfre_sat.io.read.vocabulary import SETTINGS, argument_called, folded
from bfre_sat.model.labels import checked_names

HEADER = "a header such as x1+, x2+, x1-, x2-, b"


@dataclass
class _Columns:
    """`signed` has, for + and for -, each variable's column."""

    signed: dict[str, dict[str, int]] = field(default_factory=lambda: {"+": {}, "-": {}})
    special: dict[str, int] = field(default_factory=dict)
    others: list[int] = field(default_factory=list)


def header_position(grid: Grid) -> int | None:
    for position, row in enumerate(grid.rows):
        if ("b" in row.cells or "B" in row.cells) and _has_signed_heading(row):
            return position
    return None


def why_no_header(grid: Grid) -> str:
    for row in grid.rows:
        if _has_signed_heading(row):
            return f"the header in row {row.number} has no column b"
    return f"no row is {HEADER}"


def arguments(grid: Grid, start: int, numerals: Numerals, warn: Warn) -> dict[str, Any]:
    """`start` is the header's position."""
    header = grid.rows[start]
    rows = [row for row in grid.rows[start + 1 :] if not _is_comment(row)]
    if not rows:
        raise InputError(f"there are no equations below the header in row {header.number}")
    columns = _columns(header, rows)
    label = _label_column(header, rows, columns, warn)
    names, sides = _variables(header, columns, warn)
    given = _preamble(grid.rows[:start], numerals, warn)
    given["variable_names"] = names
    if label is not None:
        given["row_names"] = headings.row_names(rows, label)
    for key, side in zip(("a_plus", "a_minus"), sides, strict=True):
        given[key] = [_entries(row, side, numerals) for row in rows]
    given["b"] = [numerals.degrees(row, [columns.special["b"]])[0] for row in rows]
    if (k := columns.special.get("relation")) is not None:
        relations = [settings.value_of("relation", row, k, numerals) for row in rows]
        settings.add(given, {"relation": relations})
    return given


def _has_signed_heading(row: Row) -> bool:
    return any(headings.signed(row.text(k)) for k in row.filled())


def _is_comment(row: Row) -> bool:
    return row.text(0).startswith("#") and not any(map(is_number, row.cells))


def _preamble(rows: list[Row], numerals: Numerals, warn: Warn) -> dict[str, Any]:
    """Above the header stand titles and settings, but no data."""
    given: dict[str, Any] = {}
    for row in rows:
        numbers = [k for k in row.filled() if is_number(row[k])]
        if (key := settings.setting_named(row)) and len(row.filled()) > 1:
            settings.add_setting(given, key, row, numerals)
        elif len(numbers) > 1:
            raise row.fault(numbers[0], "only titles and settings may stand above the header")
        elif key := settings.setting_in_title(row):
            warn(f"row {row.number} is read as a title; to set {key}, give its value its own cell")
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
            columns.others += [k] * any(row[k] for row in rows)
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
    headings.warn_of_unread(
        header, [k for k in columns.others if k not in (label, *counting)], warn
    )
    return label


def _first_with_number(rows: list[Row], column: int) -> Row | None:
    return next((row for row in rows if is_number(row[column])), None)


def _entries(row: Row, side: list[int | None], numerals: Numerals) -> list[Any]:
    values = numerals.degrees(row, (k for k in side if k is not None))
    if len(values) == len(side):
        return values
    rest = iter(values)
    return [0.0 if k is None else next(rest) for k in side]
