"""Joins the parts that were found in a file, a workbook or a folder, and accounts for the rest."""

from dataclasses import replace
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.file_bytes import Warn, warning_within, within
from bfre_sat.io.read.tables import blocks, equations, remarks, settings
from bfre_sat.io.read.tables.alignment import aligned
from bfre_sat.io.read.tables.blocks import Block
from bfre_sat.io.read.tables.captions import sense_and_expression
from bfre_sat.io.read.tables.grid import Grid, Row
from bfre_sat.io.read.tables.layout import LISTS, Layout, Part, layout_of
from bfre_sat.io.read.tables.numerals import Numerals, is_number
from bfre_sat.io.read.tables.remarks import Suspicion
from bfre_sat.io.read.vocabulary import MATRICES, NUMERIC, REQUIRED, SHOWN, argument_called, folded

LAYOUTS = "give one table of equations, or tables called A+, A-, b, c and Q"
SET_ASIDE = "begin its name with _ to leave it out"


def arguments(grids: list[Grid], warn: Warn) -> dict[str, Any]:
    main, others = _layouts(grids)
    parts = [part for layout in main for part in layout.parts]
    tables = _tables(parts, [part for layout in others for part in layout.parts], warn)
    if "equations" not in tables and (missing := [key for key in REQUIRED if key not in tables]):
        if len(grids) == 1 and "a_plus" not in tables:
            with within(grids[0].place):
                raise InputError(f"{equations.why_no_header(grids[0].rows)}; {LAYOUTS}")
        raise InputError(f"there is no table {SHOWN.get(missing[0], missing[0])}; {LAYOUTS}")
    settled = [*tables.values(), *(part for part in parts if part.is_firm and not part.is_table)]
    stated = (part for layout in (*main, *others) for part in layout.parts if not part.is_table)
    numerals = Numerals([row for part in (*tables.values(), *stated) for row in part.rows])
    given: dict[str, Any] = {}
    for part in settled:
        with within(part.place):
            settings.add(given, _read(part, numerals, warning_within(part.place, warn)))
    given |= aligned({key: v for key, v in given.items() if isinstance(v, Block)}, warn)
    _add_remarks(main, others, given, numerals, warn)
    for layout in others:
        _account_for_numbers(layout, given, "equations" in tables, warn)
    return given


def _layouts(grids: list[Grid]) -> tuple[list[Layout], list[Layout]]:
    """Those of the grids that plainly hold the problem, and those of the others."""
    main: list[Layout] = []
    others: list[Layout] = []
    for grid in grids:
        with within(grid.place):
            layout = layout_of(grid)
        is_named = argument_called(grid.name) or folded(grid.name) == "settings"
        has_equations = any(part.key == "equations" for part in layout.parts)
        (main if is_named or has_equations else others).append(layout)

    def has_rows(layout: Layout) -> bool:
        return any(part.key in ("equations", "a_plus") for part in layout.parts)

    if any(map(has_rows, main)):
        return main, others
    return main + list(filter(has_rows, others)), [one for one in others if not has_rows(one)]


def _tables(main: list[Part], others: list[Part], warn: Warn) -> dict[str, Part]:
    """The other grids' tables count only where the problem would lack them."""
    taken = {part.key for part in main if part.is_firm}
    taken |= {"a_plus", "a_minus", "b"} if "equations" in taken else set()
    taken |= {"c", "Q"} if "objective" in taken else set()
    tables: dict[str, Part] = {}
    for is_main, part in [(True, part) for part in main] + [(False, part) for part in others]:
        if not part.is_table:
            continue
        if not is_main and part.key in taken:
            warn(f"{part.place} is not read, since the problem does not lack {part.key}")
        elif (first := tables.setdefault(part.key, part)) is not part:
            raise InputError(
                f"both {first.place} and {part.place} hold {SHOWN.get(part.key, part.key)}; "
                f"remove the one that is not wanted, or {SET_ASIDE}"
            )
    numeric = {key: part.rows for key, part in tables.items() if key in NUMERIC}
    headless = blocks.without_counting_headers(numeric)
    return tables | {key: replace(tables[key], rows=rows) for key, rows in headless.items()}


def _read(part: Part, numerals: Numerals, warn: Warn) -> dict[str, Any]:
    key = part.key
    if key == "equations":
        given = equations.arguments(part.rows, numerals, warn)
        across, down = given.pop("variable_names"), given.get("row_names")
        return given | {
            name: Block(part.place, value, (down, across) if name in MATRICES else (down,))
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


def _add_remarks(
    main: list[Layout], others: list[Layout], given: dict[str, Any], numerals: Numerals, warn: Warn
) -> None:
    """First all that can be read, since what is left matters more if the problem lacks it."""
    found: list[tuple[Suspicion, Row, Layout, bool]] = []
    for layout, is_main in [(one, True) for one in main] + [(one, False) for one in others]:
        notes = list(layout.notes)
        for part in layout.parts:
            if part.is_table or (part.is_firm and is_main):
                continue
            if not is_main and (part.key in LISTS or part.key in given):
                warn(f"{layout.place}: its {part.key} is not read")
                continue
            with within(layout.place):
                suspicion = remarks.add_if_meant(part.key, part.rows[0], given, numerals)
            if suspicion:
                found.append((suspicion, part.rows[0], layout, is_main))
                notes += part.rows
        names = given.get("variable_names", ())
        found += [(one, row, layout, is_main) for row, one in remarks.suspicions(notes, names)]
    for suspicion, row, layout, is_main in found:
        remarks.act_on(suspicion, row, layout.place, is_main, given, warn)


def _account_for_numbers(
    layout: Layout, given: dict[str, Any], has_equations: bool, warn: Warn
) -> None:
    """A table of numbers under another name may be one that the problem lacks."""
    cells = [cell for row in layout.notes for cell in row.cells if cell]
    count, n = sum(map(is_number, cells)), len(given["a_plus"][0])
    optional = ("a_minus",) if "objective" in given else ("a_minus", "c", "Q")
    lacking = [key for key in optional if key not in given]
    if has_equations:
        lacking = [key for key in lacking if count in (n if key == "c" else n * n, n + n * n)]
    if 3 * count <= len(cells):
        return
    for key in lacking:
        given[key] = InputError(
            f"{layout.place} holds numbers, and there is no table "
            f"{' or '.join(SHOWN.get(key, key) for key in lacking)}; rename it, or {SET_ASIDE}"
        )
    if not lacking:
        warn(f"{layout.place} is not read; the tables are called A+, A-, b, c, Q and settings")
