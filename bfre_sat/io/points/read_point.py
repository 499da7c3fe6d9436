"""A point as people write it, or as `solve` wrote it. No number is rounded."""

import json
import os
from pathlib import Path
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.points.tables import NO_POINT, point_in_sheets, point_in_table
from bfre_sat.io.points.words import listed_values, named_values
from bfre_sat.io.read import formats
from bfre_sat.io.read.file_bytes import file_content, within
from bfre_sat.io.read.named_values import by_name
from bfre_sat.io.read.tables import xls_file
from bfre_sat.io.read.text_encoding import decoded
from bfre_sat.model.labels import counted
from bfre_sat.model.problem import Problem

Point = list[Any] | dict[str, Any]
FORMS = 'a point is written as "0.6, 0.3" or "x1=0.6, x2=0.3", or is a file of that, or a table'
MOST_VALUES = 4_000_000
ANSWER_MARKS = ('"exact_x"', '"kind","name"')


def read_point(text: str, problem: Problem, encoding: str | None = None) -> Point:
    """`text` is the point itself, or else the name of a file."""
    try:
        return _from_words(text, problem)
    except InputError as error:
        if not os.path.exists(text):
            raise InputError(f"{error}, and there is no such file; {FORMS}") from None
    with within(text):
        try:
            content = file_content(Path(text))
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}") from None
        if content.startswith((*formats.ZIP_SIGNATURES, xls_file.SIGNATURE)):
            return point_in_sheets(formats.sheets_of(content), problem)
        # A name that is garbled by a wrong code page matches no variable, and so is refused.
        return _from_text(decoded(content, encoding, warn=lambda _: None), problem)


def _from_text(text: str, problem: Problem) -> Point:
    # Our own answers also describe the rows, so they may be longer.
    is_answer = any(mark in text for mark in ANSWER_MARKS)
    if not is_answer and _has_too_many_values(text, problem):
        raise InputError(
            f"a POINT may have at most {MOST_VALUES:,} numbers; "
            f"the problem has {counted(problem.n_variables, 'variable')}"
        )
    try:
        return _from_words(text, problem)
    except InputError:
        if _is_json(text) or (point := point_in_table(text, problem)) is None:
            raise
        return point


def _has_too_many_values(text: str, problem: Problem) -> bool:
    """Beside the values, each variable may have the words of its name and a sign."""
    if (n := problem.n_variables) > MOST_VALUES:
        return True
    most = MOST_VALUES
    if "=" in text or ":" in text:
        most += 2 * n + sum(name.count(" ") for name in problem.system.labels.variable_names)
    return len(text.replace(",", " ").replace(";", " ").split(maxsplit=most)) > most


def _is_json(text: str) -> bool:
    return text.lstrip().startswith("{")


def _from_words(text: str, problem: Problem) -> Point:
    if not text.strip():
        raise InputError("it is empty")
    if _is_json(text):
        return _from_json(text)
    return named_values(text, problem) or listed_values(text, problem.n_variables)


def _from_json(text: str) -> Point:
    try:
        whole = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=by_name)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"the JSON is not valid: {quoted(error)}") from None
    x = whole.get("exact_x", whole.get("x", ""))
    if x is None:
        raise InputError(NO_POINT)
    if not isinstance(x, list):
        return dict(whole)
    # An answer's names count, since the problem's columns may have moved since.
    names = whole.get("variable_names")
    if isinstance(records := whole.get("variables"), list):
        names = [record.get("name") if isinstance(record, dict) else None for record in records]
    if not isinstance(names, list):
        return x
    if len(names) != len(x):
        raise InputError(f"the answer has {len(names)} names for {len(x)} values")
    return by_name(list(zip(map(str, names), x, strict=True)))
