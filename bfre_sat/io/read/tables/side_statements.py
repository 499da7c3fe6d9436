"""Bounds and side constraints in tables: relations as text, under a caption or in a table so named.

"Constraints" also heads the equations, and "subject to A∘x = b" only describes them. So a row is
taken here only if it states a relation, or gives a bound's two numbers. Such titles count as
captions only `with_titles`. The names variable_bounds and side_constraints always do.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.prose import is_formula
from bfre_sat.io.read.tables import headings
from bfre_sat.io.read.tables.captions import caption_of
from bfre_sat.io.read.tables.grid import Grid, Row
from bfre_sat.io.read.tables.notes import is_comment
from bfre_sat.io.read.tables.numerals import Numerals, is_number
from bfre_sat.io.read.vocabulary import key_called, side_firmly_called
from bfre_sat.model.expressions.relations import SIGNS, is_statement
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import SideConstraint, name_in_text

_CAPTION = re.compile(
    r"(?P<name>(?P<bounds>(?:variable[ _-]?)?bounds?)|(?:(?:side|linear)[ _-]?)?constraints?"
    r"|subject to|s\.t\.)\s*(?::\s*(?P<value>.*))?",
    re.IGNORECASE | re.DOTALL,
)
# The equations in symbols, or the bounds that every variable has.
_DESCRIPTION = re.compile(
    r"[=≤≥]\s*b(?![^\W_ij])|^x\w{,2}\s*(?:>=|≥)\s*0$"
    r"|^0\s*(?:<=|≤)\s*[^\W\d][\w{}, ]*(?:<=|≤)\s*1(?![.,]?\d)"
)
_LIMIT = re.compile(r"[<>≤≥]|\+[^=]*=\s*[-−]?\.?\d")
_HEADER = re.compile(
    r"(?:\w+ )?(?:low|lb|min)\w*(?: bound)? (?:up|ub|high|max)\w*(?: bound)?", re.I
)

FORMS = {
    "bounds": "a bound is a name and two numbers, or text such as 0.2 <= x1 <= 0.8",
    "constraints": "a constraint is text such as x1 + 2*x2 <= 1",
}


@dataclass(frozen=True)
class Statement:
    key: str
    row: Row  # without its caption
    is_pair: bool  # two numbers, after a variable's name or for all variables

    @property
    def cells(self) -> list[str]:
        return [self.row.text(k) for k in self.row.filled()]


def key_of(name: str, with_titles: bool) -> str | None:
    caption = _caption(name, with_titles)
    return caption and ("bounds" if caption["bounds"] else "constraints")


def _caption(text: str, with_titles: bool) -> re.Match[str] | None:
    caption = _CAPTION.fullmatch(text)
    return caption if caption and (with_titles or side_firmly_called(caption["name"])) else None


def has_title(grid: Grid) -> bool:
    """Whether it may matter that titles count as captions."""
    texts = (grid.name, *(row.first_text for row in grid.rows))
    return any(_caption(text, True) and not _caption(text, False) for text in texts)


def separated(grid: Grid, with_titles: bool) -> tuple[list[Row], list[Statement]]:
    """The other rows, and the statements. A caption holds down to the first row that is none."""
    rest: list[Row] = []
    found: list[Statement] = []
    key, titles = key_of(grid.name, with_titles), 0
    for row in grid.rows:
        content, caption = row, _caption(row.first_text, with_titles)
        if caption:
            key, titles = key_of(caption["name"], with_titles), 0
            content = row.replacing(None, caption["value"] or "")
        if key is None or is_comment(row):
            rest.append(row)
        elif statement := _statement(key, content, is_beside=bool(caption)):
            del rest[len(rest) - titles :]
            found.append(statement)
            titles = 0
        else:
            rest.append(row)
            text = " ".join(content.text(k) for k in content.filled())
            if not text or (key == "bounds" and _HEADER.fullmatch(text)):
                titles += 1
            else:
                key, titles = None, 0
    return rest, found


def _statement(key: str, row: Row, is_beside: bool) -> Statement | None:
    cells = [row.text(k) for k in row.filled()]
    if not cells or not all(cells):
        return None
    if key == "bounds" and len(cells) in (3 - is_beside, 3) and all(map(is_number, cells[-2:])):
        is_named = len(cells) == 3 and not is_number(cells[0]) and cells[0] not in SIGNS
        if len(cells) == 2 or (is_named and not is_statement(cells[0])):
            return Statement(key, row, is_pair=True)
    text, caption = " ".join(cells), caption_of(cells[0])
    is_setting = (
        caption and not is_beside and (caption.key == "relation" or not _LIMIT.search(text))
    )
    is_header = any(map(headings.signed, cells)) and "b" in map(key_called, cells)
    has_terms = sum(map(is_number, cells)) <= 2 and any(map(str.isalpha, text))
    is_relation = is_statement(text) and has_terms and not (is_setting or is_header)
    return Statement(key, row, is_pair=False) if is_relation else None


def may_be_meant(row: Row) -> bool:
    """For what is left over in a table of bounds or constraints."""
    text = " ".join(row.text(k) for k in row.filled())
    states = any(map(is_number, row.cells)) or (
        is_statement(text) and not _DESCRIPTION.search(text)
    )
    return states and not is_comment(row)


def texts_of(statement: Statement, names: Sequence[str], numerals: Numerals) -> list[str]:
    """As `Problem` takes them. There are none if the statement only describes the problem."""
    row, cells = statement.row, statement.cells
    if statement.is_pair:
        lower, upper = numerals.degrees(row, row.filled()[-2:])
        bounded = names if len(cells) == 2 else cells[:1]
        texts = [f"{lower} <= {name_in_text(name)} <= {upper}" for name in bounded]
    elif all(is_statement(cell) and cell not in SIGNS for cell in cells):
        texts = cells
    else:
        words = (
            numerals.coefficients(row, [k])[0] if is_number(row[k]) else row[k]
            for k in row.filled()
        )
        texts = [" ".join(map(str, words))]
    argument: dict[str, Any] = {statement.key: ";".join(texts)}
    try:
        stated = Problem([], None, [], variable_names=names, **argument)
    except InputError as error:
        text = " ".join(cells)
        is_meant = statement.is_pair or is_formula(text, names) or _LIMIT.search(text)
        if not is_meant or _DESCRIPTION.search(text):
            return []
        raise row.fault(None, f"that cannot be read ({error})") from None
    is_reminder = stated.system.bounds is None and all(map(_is_idle, stated.side_constraints))
    return [] if is_reminder else texts


def _is_idle(one: SideConstraint) -> bool:
    """Such as 0 <= x1 <= 1."""
    is_single = len(one.variables) == 1 and one.coefficients[0] == 1
    return is_single and (one.lower or 0) <= 0 and (one.upper is None or one.upper >= 1)
