"""An answer as a JSON, CSV or XLSX file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bfre_sat.base.atomic_write import replacing, writable
from bfre_sat.base.errors import InputError, choice
from bfre_sat.base.optional_imports import require
from bfre_sat.io.answers.spreadsheets import MOST_SHEET_ROWS, write_csv, write_workbook
from bfre_sat.io.answers.tables import tables
from bfre_sat.io.answers.to_json import as_json, fields_of
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.results import Answer

EXTENSIONS = (".json", ".csv", ".xlsx")


def write_answer(problem: Problem, answer: Answer, path: str | os.PathLike[str]) -> None:
    """Write the answer of `solve` or `check` as .json, .csv or .xlsx, by the extension.

    The file appears complete or not at all.

    Raises:
        InputError: if the file cannot be written, or the answer is of another problem.
    """
    write_with(problem, answer, path, {})


def write_with(
    problem: Problem, answer: Answer, path: str | os.PathLike[str], findings: Mapping[str, Any]
) -> None:
    """`findings` are further keys of the JSON, such as a conflict."""
    extension = answer_format(problem, path)
    if extension == ".json":
        whole = tables(problem, answer)
        with replacing(path, "utf-8") as file:
            print(as_json(fields_of(answer) | dict(findings) | whole), file=file)
    else:
        write = write_csv if extension == ".csv" else write_workbook
        write(problem, answer, path)


def answer_format(problem: Problem, path: str | os.PathLike[str]) -> str:
    """The extension. Whatever can be refused before solving is refused here."""
    require_problem(problem)
    writable(path)
    extension = choice(Path(path).suffix.lower(), f"the extension of {path}", EXTENSIONS)
    if extension == ".xlsx":
        require("openpyxl", f"writing {path}")
        if max(problem.n_rows, problem.n_variables) >= MOST_SHEET_ROWS:
            raise InputError(f"{path}: a sheet holds {MOST_SHEET_ROWS:,} lines; use .csv or .json")
    return extension
