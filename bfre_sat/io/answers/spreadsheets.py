"""An answer as CSV or as a workbook. Names stay text: a spreadsheet never evaluates one."""

import csv
import errno
import io
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from bfre_sat.base.atomic_write import replacing
from bfre_sat.io.answers.tables import constraint_records, records_of
from bfre_sat.model.labels import fraction_text
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import constraint_names
from bfre_sat.results import Answer, Result
from bfre_sat.results.display.outline import outline
from bfre_sat.results.display.point_tables import met_by_text
from bfre_sat.results.display.text import printable

Cell = str | float | Fraction | None

# Excel's limits.
MOST_SHEET_ROWS = 1_048_576
LONGEST_CELL = 32_767
MOST_TERMS_IN_A_CELL = 100
WIDEST_COLUMN = 60
FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
CSV_HEADER = ("kind", "name", "value", "lower", "upper", "note")


def write_csv(problem: Problem, answer: Answer, path: str | os.PathLike[str]) -> None:
    """One table. It has no fractions, as a spreadsheet would read 3/4 as a date."""
    variables, rows = records_of(problem, answer)
    # Without the byte-order mark Excel assumes a Windows code page.
    with replacing(path, "utf-8-sig") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)

        def add(*cells: Cell) -> None:
            writer.writerow(map(_csv_cell, cells))

        add(*CSV_HEADER)
        for name, value in _summary(problem, answer):
            number, note = (None, value) if isinstance(value, str) else (value, None)
            add("summary", name, number, None, None, note)
        # The answer's own floats are rounded so that they still meet the rows.
        for item, value in zip(variables, answer.x or (), strict=True):
            add("variable", item.name, value, item.lower, item.upper, item.at)
        for row in rows:
            terms = met_by_text(row, problem.system.labels, MOST_TERMS_IN_A_CELL)
            add("row", row.name, row.level, row.lower, row.upper, terms)
        for place, text, *levels in _constraints(problem, answer):
            add("constraint", place, *levels, text)


def _csv_cell(cell: Cell) -> str | float | None:
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, Fraction) else cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text


def write_workbook(problem: Problem, answer: Answer, path: str | os.PathLike[str]) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    # openpyxl keeps each sheet in a temporary file, whose failure is then this file's as well.
    with replacing(path) as file:
        try:
            _fill(book, problem, answer)
            # After a failed write, openpyxl's archive would complain when it is collected.
            book.save(packed := io.BytesIO())
        except Exception as error:
            # With lxml installed, a failed write is a SerialisationError such as "IO_ENOSPC".
            if type(error).__name__ != "SerialisationError":
                raise
            number = getattr(errno, str(error).removeprefix("IO_"), errno.EIO)
            raise OSError(number, os.strerror(number)) from None
        finally:
            _close_sheets(book)
        file.write(packed.getbuffer())


def _close_sheets(book: Any) -> None:
    """A sheet that is left open would print a traceback when it is collected."""
    for sheet in book.worksheets:
        if not sheet.closed:
            # A try that fails still ends one of the sheet's two streams.
            for _ in range(2):
                with suppress(Exception):
                    sheet.close()


def _fill(book: Any, problem: Problem, answer: Answer) -> None:
    variables, rows = records_of(problem, answer)
    labels = problem.system.labels
    summary = list(_summary(problem, answer))
    if isinstance(answer, Result) and answer.exact_objective is not None:
        summary.insert(2, ("exact objective", _exact(answer.exact_objective)))
    _add_sheet(book, "summary", ("name", "value"), summary)
    _add_sheet(
        book,
        "variables",
        ("name", "value", "exact", "lower", "upper", "at"),
        [(v.name, v.value, _exact(v.value), v.lower, v.upper, v.at) for v in variables],
    )
    met_by = (met_by_text(row, labels, MOST_TERMS_IN_A_CELL) for row in rows)
    _add_sheet(
        book,
        "rows",
        ("name", "relation", "b", "level", "lower", "upper", "met by"),
        [(r.name, r.relation, r.b, r.level, r.lower, r.upper, next(met_by)) for r in rows],
    )
    if lines := _constraints(problem, answer):
        first = "name" if constraint_names(problem.side_constraints) else "number"
        _add_sheet(book, "constraints", (first, "text", "level", "lower", "upper"), lines)


def _constraints(problem: Problem, answer: Answer) -> list[tuple[Cell, ...]]:
    return [
        (
            one.get("name", str(k)),
            one["text"][:LONGEST_CELL],
            one["level"],
            one["lower"],
            one["upper"],
        )
        for k, one in enumerate(constraint_records(problem, answer.exact_x), start=1)
    ]


def _exact(value: Fraction) -> str:
    text = fraction_text(value)
    return text if len(text) <= LONGEST_CELL else "too long for a cell; the JSON has it"


def _add_sheet(
    book: Any, title: str, header: Sequence[str], lines: Sequence[Sequence[Cell]]
) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for k, column in enumerate(zip(header, *lines[:1000], strict=True), start=1):
        width = max(len(cell) if isinstance(cell, str) else 12 for cell in column)
        sheet.column_dimensions[get_column_letter(k)].width = min(width + 2, WIDEST_COLUMN)
    headings = list(_sheet_cells(sheet, header))
    for heading in headings:
        heading.font = Font(bold=True)
    sheet.append(headings)
    for line in lines:
        sheet.append(list(_sheet_cells(sheet, line)))


def _sheet_cells(sheet: Any, cells: Iterable[Cell]) -> Iterator[Any]:
    from openpyxl.cell import WriteOnlyCell

    for value in cells:
        if isinstance(value, str):
            cell = WriteOnlyCell(sheet, printable(value))
            # openpyxl takes "=…" for a formula and "#N/A" for an error. The prefix keeps the cell
            # text when someone edits it.
            cell.data_type, cell.quotePrefix = "s", True
            yield cell
        else:
            yield float(value) if isinstance(value, Fraction) else value


def _summary(problem: Problem, answer: Answer) -> Iterator[tuple[str, Cell]]:
    facts: dict[str, Cell]
    if isinstance(answer, Result):
        names = ("status", "objective", "bound", "gap", "method")
        facts = {name: getattr(answer, name) for name in names}
        facts["sense"] = problem.objective.sense
    else:
        words = {True: "consistent", False: "inconsistent", None: "unknown"}
        facts = {"status": words[answer.consistent]}
    facts |= {"cause": answer.cause, "tolerance": problem.system.tolerance}
    facts |= {"residual": answer.residual, "seconds": answer.seconds}
    if isinstance(answer, Result) and answer.relative_gap != math.inf:
        facts["relative_gap"] = answer.relative_gap
    facts["problem"] = outline(problem)
    return ((name, value) for name, value in facts.items() if value is not None)
