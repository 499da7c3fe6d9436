"""Joins the parts that were found in a file, a workbook or a folder, and accounts for the rest."""

from contextlib import suppress
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.file_bytes import Warn, warning_within, within
from bfre_sat.io.read.tables import blocks, equations, settings, side_statements
from bfre_sat.io.read.tables.alignment import aligned
from bfre_sat.io.read.tables.blocks import Block
from bfre_sat.io.read.tables.captions import sense_and_expression
from bfre_sat.io.read.tables.grid import Grid
from bfre_sat.io.read.tables.layout import Layout, Part, layout_of
from bfre_sat.io.read.tables.numerals import Numerals
from bfre_sat.io.read.tables.remarks import SET_ASIDE, Remarks
from bfre_sat.io.read.vocabulary import MATRICES, NUMERIC, REQUIRED, SHOWN, SIDE

LAYOUTS = "give one table of equations, or tables called A+, A-, b, c and Q"
EQUATIONS = "the table of equations"


def arguments(grids: list[Grid], warn: Warn) -> dict[str, Any]:
    """A title such as "Constraints" is a caption only in a file that cannot be read otherwise.

    So a stored file whose notes stand under such a title keeps its meaning.
    """
    if not any(map(side_statements.has_title, grids)):
        return _arguments(grids, warn, with_titles=False)
    plain_warnings: list[str] = []
    titled_warnings: list[str] = []
    try:
        plain = _arguments(grids, plain_warnings.append, with_titles=False)
    except InputError:
        return _arguments(grids, warn, with_titles=True)
    try:
        titled = _arguments(grids, titled_warnings.append, with_titles=True)
    except InputError:
        titled = plain
    settles_a_doubt = bool(_in_doubt(plain) - _in_doubt(titled))
    for warning in titled_warnings if settles_a_doubt else plain_warnings:
        warn(warning)
    if settles_a_doubt:
        return titled
    for key, name in SIDE.items():
        if titled.get(key) != plain.get(key) and key not in _in_doubt(plain):
            warn(f"what may be {key} is read as a note; to state them, write {name} as the title")
    return plain


def _in_doubt(given: dict[str, Any]) -> set[str]:
    return {key for key, value in given.items() if isinstance(value, InputError)}


def _arguments(grids: list[Grid], warn: Warn, with_titles: bool) -> dict[str, Any]:
    """Likewise, a line such as "min sqrt(x1)" is the objective only if it cannot be a note."""
    warnings: list[str] = []
    try:
        given = _reading(grids, warnings.append, with_titles, with_functions=False)
    except InputError:
        return _reading(grids, warn, with_titles, with_functions=True)
    if doubts := _in_doubt(given):
        other_warnings: list[str] = []
        with suppress(InputError):
            other = _reading(grids, other_warnings.append, with_titles, with_functions=True)
            if doubts - _in_doubt(other):
                given, warnings = other, other_warnings
    for warning in dict.fromkeys(warnings):
        warn(warning)
    return given


def _reading(
    grids: list[Grid], warn: Warn, with_titles: bool, with_functions: bool
) -> dict[str, Any]:
    layouts = _layouts(grids, with_titles)
    tables = _tables(layouts)
    if "equations" not in tables and (missing := [key for key in REQUIRED if key not in tables]):
        if len(grids) == 1 and "a_plus" not in tables:
            with within(grids[0].place):
                raise InputError(f"{equations.why_no_header(grids[0].rows)}; {LAYOUTS}")
        raise InputError(f"there is no table {SHOWN.get(missing[0], missing[0])}; {LAYOUTS}")
    stated = [(part, one) for one in layouts for part in one.parts if not part.is_table]
    taken = [*tables.values(), *(part for part, one in stated if part.is_firm and one.is_main)]
    numerals = Numerals(
        [row for part in (*taken, *dict(stated)) for row in part.rows]
        + [side.row for one in layouts for side in one.statements]
    )
    given: dict[str, Any] = {}
    for part in taken:
        with within(part.place):
            settings.add(given, _read(part, numerals, warning_within(part.place, warn)))
    given |= aligned({key: v for key, v in given.items() if isinstance(v, Block)}, warn)
    remarks = Remarks(given, numerals, warn, with_functions)
    for layout in layouts:
        remarks.read(layout, taken)
    remarks.judge()
    for layout in layouts:
        if not layout.is_main and layout.side_key not in remarks.refusals:
            remarks.judge_numbers(layout, "equations" in tables)
    return remarks.doubts | given | remarks.refusals


def _layouts(grids: list[Grid], with_titles: bool) -> list[Layout]:
    """The main ones first. If no grid is named for the rows, those that hold them are main too."""
    layouts = []
    for grid in grids:
        with within(grid.place):
            layouts.append(layout_of(grid, with_titles))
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
        for part in layout.parts:
            is_wanted = part.is_firm and part.key not in present
            if not (part.is_table and (layout.is_main or is_wanted)):
                continue
            if (first := tables.setdefault(part.key, part)) is not part:
                raise InputError(
                    f"both {first.place} and {part.place} hold {SHOWN.get(part.key, part.key)}; "
                    f"remove the one that is not wanted, or {SET_ASIDE}"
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
    if key in NUMERIC:
        return blocks.arguments(part.rows, key, part.place, numerals, warn)
    if key in ("row_names", "variable_names"):
        names = [row.first_text for row in part.rows]
        return {key: Block(part.place, names, (names,))}
    values = [settings.value_of(key, row, row.filled()[0], numerals) for row in part.rows]
    if key == "objective":
        sense, text = sense_and_expression(values[0])
        return {key: text} | ({"sense": sense} if sense else {})
    return {key: values[0] if len(values) == 1 else Block(part.place, values, (None,))}
