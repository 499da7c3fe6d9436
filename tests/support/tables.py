"""Writes rows of cells as people's programs do."""

import csv
import io

import openpyxl


def cells_of(text):
    return [line.split(",") for line in text.split("/")]


def as_text(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


def write_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([_typed(cell) for cell in row])
    book.save(path)
    return path


def write_folder(path, tables, **dialect):
    path.mkdir()
    for name, rows in tables.items():
        (path / f"{name}.csv").write_bytes(as_text(rows, **dialect).encode())
    return path


def _typed(cell):
    try:
        return float(cell) if isinstance(cell, str) and cell.lower() != "nan" else cell
    except ValueError:
        return cell or None
