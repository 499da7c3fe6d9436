"""Excel 97's .xls workbooks, through xlrd, which tells a cell with an error from an empty one."""

import io
from collections.abc import Iterator
from typing import Any

from bfre_sat.base import optional_imports
from bfre_sat.io.read.file_bytes import damage_reported
from bfre_sat.io.read.tables.grid import Grid, Unusable
from bfre_sat.io.read.tables.xlsx_file import cell_of, empty_sheet, error_cell
from bfre_sat.io.read.vocabulary import is_set_aside

SIGNATURE = b"\xd0\xcf\x11\xe0"


def xls_sheets(content: bytes) -> Iterator[Grid]:
    xlrd = optional_imports.require("xlrd", "an .xls workbook")

    def content_of(cell: Any) -> str | Unusable:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cell_of(xlrd.xldate.xldate_as_datetime(cell.value, book.datemode))
        return cell_of(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    options = {"logfile": io.StringIO(), "on_demand": True, "ragged_rows": True}
    with (
        damage_reported(".xls workbook (or it has a password)"),
        xlrd.open_workbook(file_contents=content, **options) as book,
    ):
        for title in book.sheet_names():
            if not is_set_aside(title):
                grid = empty_sheet(title)
                for number, cells in enumerate(book.sheet_by_name(title).get_rows(), 1):
                    grid.add(number, map(content_of, cells))
                book.unload_sheet(title)
                yield grid
