"""Tells comments and sentences from rows of data."""

import re
from collections.abc import Sequence

from bfre_sat.base.errors import quoted
from bfre_sat.io.read.comparisons import has_inequality, holds_datum
from bfre_sat.io.read.prose import is_formula
from bfre_sat.io.read.tables.grid import Row, Unusable
from bfre_sat.io.read.tables.numerals import is_meant_as_number

COMMENT_MARKS = ("#", "%", "//")
SET_ASIDE = "begin its name with _ to leave it out"

# Not "#1", which is a label, nor "#N/A", which is an error.
_COMMENT = re.compile(r"(?:#|%|//)(?![\d.]|[A-Z/0]+[!?]$|N/A$)")
_LABEL = re.compile(r"[#%] (?:of |\d+$)")
_SENTENCE = re.compile(r"[*†(]|\S+\s+\S+\s+\S|[^:]+:")
_YEAR = re.compile(r"(?:19|20)\d\d")


def is_comment(row: Row) -> bool:
    """A row of data with a # before it is none, since a # may also be part of a name."""
    if not _COMMENT.match(row.first_text):
        return False
    if _LABEL.match(row.first_text) and any(has_inequality(row.text(k)) for k in row.filled()[1:]):
        return False
    return 2 * sum(map(is_datum, row.cells)) < len(row.filled())


def is_sentence(row: Row) -> bool:
    return bool(_SENTENCE.match(row.first_text)) and not any(map(is_datum, row.cells))


def is_relation(row: Row) -> bool:
    """Whether it compares a formula with something. A label such as "<= 30" does not."""
    if any(map(is_meant_as_number, row.cells[1:])) and not is_formula(row.joined):
        return False
    text = row.joined
    return (has_inequality(text) and len(text) > 2) or (is_formula(text) and "=" in text)


def is_title(row: Row, names: Sequence[str]) -> bool:
    """Whether it has no number of its own, and none in its text that could be data."""
    is_setting = re.fullmatch(r"[^:=<>]+[:=]\s*(\S+)", row.joined)
    cells = (*row.cells, is_setting[1] if is_setting else "")
    return not any(map(is_datum, cells)) and not holds_datum(row.joined, names)


def as_note(row: Row, column: int | None) -> str:
    """The warning that a cell is not read."""
    text = row.joined if column is None else row[column]
    return f"{row.cell(column)}, {quoted(text)}, is read as a note"


def is_datum(cell: str | Unusable) -> bool:
    return is_meant_as_number(cell) and not _YEAR.fullmatch(str(cell))
