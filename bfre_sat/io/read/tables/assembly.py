"""Joins the parts that were found in a file, a workbook or a folder, and accounts for the rest."""

from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.file_bytes import Warn, warning_within, within
from bfre_sat.io.read.side_arguments import side_arguments
from bfre_sat.io.read.side_names import SIDE, SYSTEM_PARTS, SYSTEMS
from bfre_sat.io.read.tables import blocks, equations, settings
from bfre_sat.io.read.tables.alignment import aligned
from bfre_sat.io.read.tables.blocks import Block
from bfre_sat.io.read.tables.captions import TABLES, sense_and_expression
from bfre_sat.io.read.tables.grid import Grid
from bfre_sat.io.read.tables.layout import Layout, Part, layout_of
from bfre_sat.io.read.tables.notes import SET_ASIDE
from bfre_sat.io.read.tables.numerals import Numerals
from bfre_sat.io.read.tables.remarks import with_remarks
from bfre_sat.io.read.tables.side_parts import require_current
from bfre_sat.io.read.vocabulary import MATRICES, NUMERIC, REQUIRED, SHOWN

LAYOUTS = "give one table of equations, or tables called A+, A-, b, c and Q"
EQUATIONS = "the table of equations"


def arguments(grids: list[Grid], warn: Warn) -> dict[str, Any]:
    layouts = _layouts(grids)
    tables = _tables(layouts)
    if "equations" not in tables and (missing := [key for key in REQUIRED if key not in tables]):
        if len(grids) == 1 and "a_plus" not in tables:
            with within(grids[0].place):
                raise InputError(f"{equations.why_no_header(grids[0].rows)}; {LAYOUTS}")
        raise InputError(f"there is no table {SHOWN.get(missing[0], missing[0])}; {LAYOUTS}")
    stated = [(part, one) for one in layouts for part in one.parts if not part.is_table]
    taken = [
        *tables.values(),
        *(part for part, one in stated if part.is_firm and one.is_main and part.key not in SIDE),
    ]
    numerals = Numerals([row for part in (*taken, *dict(stated)) for row in part.rows])
    given: dict[str, Any] = {}
    for part in taken:
        with within(part.place):
            settings.add(given, _read(part, numerals, warning_within(part.place, warn)))
    found = {key: given.pop(key) for key in list(given) if isinstance(given[key], Block)}
    given |= aligned(found, warn)
    systems = {key: given.pop(key) for key in SYSTEM_PARTS if key in given}
    row_names = {matrix: given.pop(f"{matrix} row_names", None) for matrix in SYSTEMS}
    given |= side_arguments(systems, row_names)
    return with_remarks(given, layouts, taken, numerals, warn)


def _layouts(grids: list[Grid]) -> list[Layout]:
    """The main ones first. If no grid is named for the rows, those that hold them are main too."""
    layouts = []
    for grid in grids:
        with within(grid.place):
            layouts.append(layout_of(grid))
    with_rows = [one for one in layouts if {p.key for p in one.parts} & {"equations", "a_plus"}]
    if not any(layout.is_main for layout in with_rows):
        for layout in with_rows:
            layout.is_main = True
    return sorted(layouts, key=lambda layout: not layout.is_main)


def _tables(layouts: list[Layout]) -> dict[str, Part]:
    """Those outside the main grids count only under exact names, and where one is lacking."""
    present = {part.key for one in layouts if one.is_main for part in one.parts if part.is_firm}
    present |= {"a_plus", "a_minus", "b"} if "equations" in present else set()
    present |= {"c", "Q"} if "objective" in present else set()
    tables: dict[str, Part] = {}
    for layout in layouts:
        has_bounds = any(part.key == "bounds" for part in layout.parts)
        for part in layout.parts:
            is_wanted = (part.is_firm or has_bounds) and (
                part.key not in present or part.key in SYSTEM_PARTS
            )
            if not (part.is_table and (layout.is_main or is_wanted)):
                continue
            if part.key in SYSTEM_PARTS:
                with within(layout.place):
                    require_current(layout)
            if (first := tables.setdefault(part.key, part)) is not part:
                raise InputError(
                    f"both {first.place} and {part.place} hold {SHOWN.get(part.key, part.key)}; "
                    f"remove the one that is not wanted, or {SET_ASIDE}"
                    + ("; bounds are called lb and ub" if part.key == "c" else "")
                )
    numeric = {key: part.rows for key, part in tables.items() if key in NUMERIC}
    for key, rows in blocks.without_counting_headers(numeric).items():
        tables[key].rows = rows
    return tables


def _read(part: Part, numerals: Numerals, warn: Warn) -> dict[str, Any]:
    key = part.key
    if key == "equations":
        given = equations.arguments(part.rows, numerals, warn)
        across, down = given.pop("variable_names"), given.get("row_names")
        return given | {
            name: Block(
                part.place or EQUATIONS, value, (down, across) if name in MATRICES else (down,)
            )
            for name, value in given.items()
            if isinstance(value, list)
        }
    if key in TABLES:
        return blocks.arguments(part.rows, key, part.place, numerals, warn)
    if key in ("row_names", "variable_names"):
        names = [row.first_text for row in part.rows]
        return {key: Block(part.place, names, (names,))}
    values = [settings.value_of(key, row, row.filled()[0], numerals) for row in part.rows]
    if key == "objective":
        sense, text = sense_and_expression(values[0])
        return {key: text} | ({"sense": sense} if sense else {})
    return {key: values[0] if len(values) == 1 else Block(part.place, values, (None,))}
