"""Decides what each table of a file, a workbook or a folder is for, and joins them."""

from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.file_bytes import Warn, warning_within, within
from bfre_sat.io.read.tables import equations, settings
from bfre_sat.io.read.tables.alignment import aligned
from bfre_sat.io.read.tables.blocks import Block, blocks_of, without_counting_headers
from bfre_sat.io.read.tables.grid import Grid
from bfre_sat.io.read.tables.numerals import Numerals, is_number
from bfre_sat.io.read.vocabulary import MATRICES, REQUIRED, SETTINGS, SHOWN, argument_called, folded

NUMERIC = (*MATRICES, "b", "c")
LAYOUTS = "give one table of equations, or a folder or workbook with tables A+, A-, b, c and Q"
SET_ASIDE = "begin its name with _ to leave it out"


def arguments(grids: list[Grid], warn: Warn) -> dict[str, Any]:
    parts, unknown = _sorted_out(grids)
    numerals = Numerals(list(parts.values()))
    given: dict[str, Any] = {}
    blocks: dict[str, Block] = {}
    if "equations" not in parts and (missing := [key for key in REQUIRED if key not in parts]):
        if len(grids) == 1:
            with within(grids[0].place):
                raise InputError(f"{equations.why_no_header(grids[0])}; {LAYOUTS}")
        raise InputError(f"there is no table {SHOWN.get(missing[0], missing[0])}; {LAYOUTS}")
    parts |= without_counting_headers({key: parts[key] for key in NUMERIC if key in parts})
    for key, grid in parts.items():
        with within(grid.place):
            for name, value in _read(key, grid, numerals, warning_within(grid.place, warn)).items():
                settings.add(given, {name: value})
                if isinstance(value, Block):
                    blocks[name] = value
    _account_for(unknown, given, "equations" in parts, warn)
    return given | aligned(blocks)


def _sorted_out(grids: list[Grid]) -> tuple[dict[str, Grid], list[Grid]]:
    parts: dict[str, Grid] = {}
    unknown = []
    for grid in grids:
        key = "settings" if folded(grid.name) == "settings" else argument_called(grid.name)
        if equations.header_position(grid) is not None:
            key = "equations"
        if key is None:
            unknown.append(grid)
        elif (first := parts.setdefault(key, grid)) is not grid:
            raise InputError(
                f"both {first.place} and {grid.place} hold {SHOWN.get(key, key)}; "
                f"for the one that is not wanted, {SET_ASIDE}"
            )
    return parts, unknown


def _read(key: str, grid: Grid, numerals: Numerals, warn: Warn) -> dict[str, Any]:
    if key == "equations":
        return _equations(grid, numerals, warn)
    if key in NUMERIC:
        return blocks_of(grid, key, numerals, warn)
    if key == "settings":
        return _settings(grid, numerals)
    cells = [(row, k) for row in grid.rows for k in row.filled()]
    if cells and argument_called(cells[0][0].text(cells[0][1])) == key:
        del cells[0]
    if key in SETTINGS and len(cells) == 1:
        return {key: settings.value_of(key, *cells[0], numerals)}
    if key == "relation":
        relations = [settings.value_of(key, row, k, numerals) for row, k in cells]
        return {key: Block(grid.place, relations, (None,))}
    if key in SETTINGS:
        raise InputError(f"{key} must be one cell, but the table has {len(cells)}")
    names = [row.text(k) for row, k in cells]
    return {key: Block(grid.place, names, (names,))}


def _equations(grid: Grid, numerals: Numerals, warn: Warn) -> dict[str, Any]:
    given = equations.arguments(grid, equations.header_position(grid) or 0, numerals, warn)
    across, down = given.pop("variable_names"), given.get("row_names")
    for key, value in given.items():
        if isinstance(value, list):
            given[key] = Block(grid.place, value, (down, across) if key in MATRICES else (down,))
    return given


def _settings(grid: Grid, numerals: Numerals) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for row in grid.rows:
        first = row.filled()[0]
        if key := settings.setting_named(row):
            settings.add_setting(given, key, row, numerals)
        elif row is not grid.rows[0] or (row[first + 1] and folded(row.text(first + 1)) != "value"):
            raise row.fault(first, f"the settings are {', '.join(SETTINGS)}")
    return given


def _account_for(unknown: list[Grid], given: dict[str, Any], is_whole: bool, warn: Warn) -> None:
    """A table of numbers under another name may be one that the problem lacks."""
    optional = ("a_minus",) if "objective" in given else ("a_minus", "c", "Q")
    lacking = [SHOWN.get(key, key) for key in optional if key not in given]
    for grid in unknown:
        cells = [cell for row in grid.rows for cell in row.cells if cell]
        is_numeric = 3 * sum(map(is_number, cells)) > len(cells)
        if is_numeric and lacking and not is_whole:
            raise InputError(
                f"{grid.place} holds numbers, and there is no table {' or '.join(lacking)}; "
                f"rename it, or {SET_ASIDE}"
            )
        if is_numeric or any(map(settings.setting_named, grid.rows)):
            warn(f"{grid.place} is not read; the tables are called A+, A-, b, c, Q and settings")
