"""Excel's .xlsx workbooks, through openpyxl. A formula counts as the value saved with it."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from bfre_sat.base import optional_imports
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import damage_reported, opened_archive
from bfre_sat.io.read.tables.grid import Grid, Stored, Unusable, trimmed
from bfre_sat.io.read.vocabulary import is_set_aside

LAST_ROW = 1_048_576
NO_VALUE = Unusable("a formula with no saved value (open and save the workbook to get one)")
# Programs that cannot compute formulas save 0 for each, and ask for this.
_TO_BE_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def xlsx_sheets(content: bytes) -> Iterator[Grid]:
    with opened_archive(content) as archive, damage_reported("workbook"):
        is_stale = bool(_TO_BE_COMPUTED.search(archive.read("xl/workbook.xml")))
    openpyxl = optional_imports.require("openpyxl", "a workbook")

    def opened(data_only: bool) -> closing[Any]:
        file = io.BytesIO(content)
        return closing(openpyxl.load_workbook(file, read_only=True, data_only=data_only))

    with damage_reported("workbook"), warnings.catch_warnings():
        # They are about styles and extensions.
        warnings.simplefilter("ignore")
        with opened(data_only=False) as written, opened(data_only=True) as computed:
            for sheet, values in zip(written.worksheets, computed.worksheets, strict=True):
                if not is_set_aside(sheet.title):
                    yield _grid(sheet, values, is_stale)


def empty_sheet(title: str) -> Grid:
    return Grid(title, f"sheet {quoted(title)}")


def _grid(sheet: Any, values: Any, is_stale: bool) -> Grid:
    grid = empty_sheet(sheet.title)
    # The second pass is only made as far as there are formulas.
    saved_rows = _rows(values)
    for number, cells in _rows(sheet):
        if any(cell.data_type == "f" for cell in cells):
            saved = next(row for other, row in saved_rows if other == number)
            pairs = zip(cells, saved, strict=True)
            grid.add(number, (_result(cell, value, is_stale) for cell, value in pairs))
        else:
            grid.add(number, map(_content, cells))
    return grid


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    # Some programs state too small an extent, and the rest would be cut off.
    sheet.reset_dimensions()
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > LAST_ROW:
            raise InputError(f"a sheet may have at most {LAST_ROW:,} rows")
        yield number, cells


def _result(cell: Any, saved: Any, is_stale: bool) -> str | Unusable:
    is_missing = saved.value is None and saved.data_type == "n"
    if cell.data_type == "f" and (is_missing or (is_stale and saved.value == 0)):
        return "==" if cell.value == "==" else NO_VALUE
    return _content(saved)


def _content(cell: Any) -> str | Unusable:
    return error_cell(cell.value) if cell.data_type == "e" else cell_of(cell.value)


def error_cell(text: object) -> Unusable:
    return Unusable(f"the error {quoted(text)}")


def cell_of(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return trimmed(str(value))
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    # A date can name a row, and is never a number.
    return str(value)
