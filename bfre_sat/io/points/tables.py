"""A point in a table, such as an answer's CSV or workbook.

The variables' names are sought first, down a column or along a row. The values stand beside them.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.scalars import NotANumber, Scalar, scalar
from bfre_sat.io.points.words import VALUE_HEADINGS
from bfre_sat.io.read.named_values import by_name
from bfre_sat.io.read.tables import delimited
from bfre_sat.io.read.tables.grid import Grid, Row, require_cells
from bfre_sat.io.read.tables.numerals import Numerals, is_meant_as_number
from bfre_sat.model.labels import tidy
from bfre_sat.model.point import name_finder
from bfre_sat.model.problem import Problem
from bfre_sat.results.display.text import printable

Finder = Callable[[str], str | None]

# The first stands for the one that the table reader would choose.
SEPARATORS = ("", ";", "\t", ",", " ", ":")
NO_POINT = "this answer has no point"


class _Cell(NamedTuple):
    row: Row
    column: int

    @property
    def text(self) -> str:
        return self.row.text(self.column)

    @property
    def is_numeric(self) -> bool:
        return is_meant_as_number(self.row[self.column])


Line = Sequence[_Cell]


def point_in_table(text: str, problem: Problem) -> dict[str, Any] | None:
    """None if no cell names a variable. The separator is the one that shows the most names."""
    find, most, best = _finder(problem), 0, None
    # A long list of numbers would be slow to split so many times.
    if not any(map(str.isalpha, set(text) - set("eE"))) and not any(
        name[0].isdigit() for name in problem.variable_names
    ):
        return None
    for separator in SEPARATORS:
        try:
            *matrices, grid = delimited.grids(text, separator=separator)
        except InputError:
            continue
        if variables := _variables_of_our_csv(grid.rows):
            return _named(variables, find)
        if not matrices and (found := _count_names(grid.rows, find)) > most:
            most, best = found, grid
        if most >= problem.n_variables:
            break
    return None if best is None else _named(best.rows, find)


def point_in_sheets(sheets: list[Grid], problem: Problem) -> list[Scalar] | dict[str, Any]:
    titles, find = [sheet.name for sheet in sheets], _finder(problem)
    if titles[:2] == ["summary", "variables"]:
        sheets = [sheets[1]]
        if len(sheets[0].rows) == 1:
            raise InputError(NO_POINT)
    if len(sheets) != 1:
        raise InputError(f"{len(sheets)} sheets have cells, but a point must be alone in its file")
    rows = sheets[0].rows
    if variables := _variables_of_our_csv(rows):
        return _named(variables, find)
    if len(rows) > 1 and rows[0].first_text.lower() in VALUE_HEADINGS and _width(rows) == 1:
        rows = rows[1:]
    is_list = 1 in (len(rows), _width(rows))
    if not is_list or not all(is_meant_as_number(row[k]) for row in rows for k in row.filled()):
        return _named(rows, find)
    read = Numerals(rows).coefficients
    return [value for row in rows for value in read(row, row.filled())]


def _width(rows: Sequence[Row]) -> int:
    return len({column for row in rows for column in row.filled()})


def _finder(problem: Problem) -> Finder:
    """Also knows a name as our files write it, and as the first of a header that is a comment."""
    find = name_finder(problem)
    written = {tidy(printable(name)): name for name in problem.variable_names}
    return lambda text: (
        find(text) or written.get(text.removeprefix("'")) or find(text.removeprefix("#"))
    )


def _count_names(rows: Sequence[Row], find: Finder) -> int:
    return len({find(row.text(k)) for row in rows for k in row.filled()} - {None})


def _variables_of_our_csv(rows: Sequence[Row]) -> list[Row] | None:
    """Its header and the variables' lines, or None for any other table."""
    header = next((row for row in rows if row.text(0).lower() == "kind"), None)
    if header is None or [header.text(k).lower() for k in (1, 2)] != ["name", "value"]:
        return None
    if not (variables := [row.between(1) for row in rows if row[0] == "variable"]):
        raise InputError(NO_POINT)
    return [header.between(1), *variables]


def _named(rows: Sequence[Row], find: Finder) -> dict[str, Any]:
    lines, at = _lines_by_variable(rows, find)
    first = next(k for k, line in enumerate(lines) if find(line[at].text))
    # pandas heads a column with 0, and leaves the cell above the names empty.
    has_header = first > 0 and not (lines[first - 1][at].text and _has_number(lines[first - 1]))
    header = lines.pop(first - 1) if has_header else []
    lines = [line for line in lines if find(line[at].text) or _has_number(line)]
    for line in lines:
        if not find(line[at].text):
            raise line[at].row.fault(line[at].column, "it must be the name of a variable")
    headings = [cell.text.lower() for cell in header]
    place = _place_of_values(lines, at, headings)
    read, pairs = Numerals(rows).coefficients, []
    for line in lines:
        value = read(line[place].row, [line[place].column])[0]
        if "exact" in headings:
            value = _exact_if_same(value, line[headings.index("exact")].text)
        pairs.append((str(find(line[at].text)), value))
    return by_name(pairs)


def _lines_by_variable(rows: Sequence[Row], find: Finder) -> tuple[list[Line], int]:
    """The table, turned so that each variable has a line, and the place of its name in it."""
    width = max(len(row.cells) for row in rows)
    require_cells(width * len(rows))
    across: list[Line] = [[_Cell(row, k) for k in range(width)] for row in rows]
    down: list[Line] = list(zip(*across, strict=True))

    def promise(choice: tuple[list[Line], int]) -> tuple[int, int]:
        named = [line for line in choice[0] if find(line[choice[1]].text)]
        return len(named), sum(map(_has_number, named))

    choices = [*((across, k) for k in range(width)), *((down, k) for k in range(len(rows)))]
    if not promise(best := max(choices, key=promise))[0]:
        raise InputError("no cell has the name of one of the problem's variables")
    return best


def _has_number(line: Line) -> bool:
    return any(cell.is_numeric for cell in line)


def _place_of_values(lines: Sequence[Line], at: int, headings: Sequence[str]) -> int:
    places = [k for k in range(len(lines[0])) if k != at]
    numeric = [k for k in places if any(line[k].is_numeric for line in lines)]
    headed = [k for k in places if headings and headings[k] in VALUE_HEADINGS]
    # Numbers past the last heading may be the decimals of a value that its comma has split.
    if len(headed) == 1 and all(headings[k] for k in numeric if k > headed[0]):
        return headed[0]
    # Numbers before the names may only count the lines.
    if len(numeric) == 1 and numeric[0] > at:
        return numeric[0]
    raise InputError(
        "it is not clear which cells are the values; give each name one number, or head the "
        "values 'value'"
    )


def _exact_if_same(value: Scalar, exact: str) -> Scalar:
    """Our workbook has each value twice. If they differ, someone has changed the rounded one."""
    with suppress(NotANumber):
        if math.isclose(precise := scalar(exact), value, rel_tol=1e-14):
            return precise
    return value
