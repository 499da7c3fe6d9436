"""LibreOffice's .ods workbooks, through calamine.

calamine fills a sheet's whole rectangle at once, and gives a cell with an error as an empty one.
So a first pass over the XML checks the sizes and finds those cells.
"""

import io
from collections import defaultdict
from collections.abc import Iterator
from xml.parsers import expat

from bfre_sat.base import optional_imports
from bfre_sat.io.read.file_bytes import damage_reported, opened_archive, require_size
from bfre_sat.io.read.tables.grid import Grid, Unusable, require_cells
from bfre_sat.io.read.tables.xlsx_file import NO_VALUE, cell_of, empty_sheet
from bfre_sat.io.read.vocabulary import is_set_aside

CONTENT = "content.xml"
ERROR = Unusable("a formula's error")


def ods_sheets(content: bytes) -> Iterator[Grid]:
    calamine = optional_imports.require("python_calamine", "an .ods workbook")
    survey, parser = _Survey(), expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = survey.element, survey.text
    with damage_reported(".ods workbook"):
        with opened_archive(content) as archive, archive.open(CONTENT) as xml:
            parser.ParseFile(xml)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        for title in book.sheet_names:
            if is_set_aside(title):
                continue
            grid, rows = empty_sheet(title), book.get_sheet_by_name(title).to_python(False)
            faults = survey.faults[title]
            rows += [[]] * (max(faults, default=-1) + 1 - len(rows))
            for i, values in enumerate(rows):
                cells: list[str | Unusable] = [*map(cell_of, values)]
                for k, fault in faults.get(i, {}).items():
                    cells += [""] * (k + 1 - len(cells))
                    cells[k] = fault
                grid.add(i + 1, cells)
            yield grid


class _Survey:
    """Rows and cells may each stand for a run of equal ones."""

    def __init__(self) -> None:
        self.faults: dict[str, dict[int, dict[int, Unusable]]] = defaultdict(dict)
        self._title, self._rows, self._columns = "", range(0), range(0)
        self._earlier_cells = self._height = self._width = self._characters = 0

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._earlier_cells += self._height * self._width
            self._title, self._rows = attributes["table:name"], range(0)
            self._height = self._width = 0
        elif tag == "table:table-row":
            self._rows = _run_after(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = attributes.get("table:number-columns-repeated")
            self._columns = _run_after(self._columns, repeats)
            self._cell(attributes)
        elif tag == "text:s":
            self._count(int(attributes.get("text:c", 1)))

    def text(self, text: str) -> None:
        self._count(len(text))

    def _cell(self, attributes: dict[str, str]) -> None:
        has_value = any(name.startswith("office:") for name in attributes)
        if not has_value and "table:formula" not in attributes:
            return
        self._height, self._width = self._rows.stop, max(self._width, self._columns.stop)
        require_cells(self._earlier_cells + self._height * self._width)
        self._count(len(attributes.get("office:string-value", "")))
        if attributes.get("calcext:value-type") == "error" or not has_value:
            faults = dict.fromkeys(self._columns, ERROR if has_value else NO_VALUE)
            for i in self._rows:
                self.faults[self._title].setdefault(i, {}).update(faults)

    def _count(self, characters: int) -> None:
        self._characters += max(characters, 0) * len(self._rows) * len(self._columns)
        require_size(self._characters, "unpacked, the file")


def _run_after(run: range, repeats: str | None) -> range:
    return range(run.stop, run.stop + max(int(repeats or 1), 1))
