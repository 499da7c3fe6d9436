"""Tells comments and sentences from rows of data."""

import re

from bfre_sat.io.read.tables.grid import Row, Unusable
from bfre_sat.io.read.tables.numerals import is_meant_as_number

COMMENT_MARKS = ("#", "%", "//")

# Not "#1", which is a label, nor "#N/A", which is an error.
_COMMENT = re.compile(r"(?:#|%|//)(?![\d.]|[A-Z/0]+[!?]$|N/A$)")
_SENTENCE = re.compile(r"[*†(]|\S+\s+\S+\s+\S|[^:]+:")
_YEAR = re.compile(r"(?:19|20)\d\d")


def is_comment(row: Row) -> bool:
    """A row of data with a # before it is none, since a # may also be part of a name."""
    if not _COMMENT.match(row.first_text):
        return False
    return 2 * sum(map(is_datum, row.cells)) < len(row.filled())


def is_sentence(row: Row) -> bool:
    return bool(_SENTENCE.match(row.first_text)) and not any(map(is_datum, row.cells))


def is_datum(cell: str | Unusable) -> bool:
    return is_meant_as_number(cell) and not _YEAR.fullmatch(str(cell))
