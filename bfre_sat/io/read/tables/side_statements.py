"""One row that states bounds or side constraints as text, in one cell or spread over several."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.comparisons import NUMBER
from bfre_sat.io.read.prose import is_formula
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.numerals import Numerals, is_number
from bfre_sat.model.expressions.linear_sums import SideReader
from bfre_sat.model.expressions.relations import SIGNS, is_statement
from bfre_sat.model.expressions.text import QUOTED
from bfre_sat.model.labels import labels_of, tidy

_FOR_ALL = re.compile(
    r"[\s,;(]*(?:(?:for (?:all|each|every)|∀)\s*(?:[ijk]|variables?)\b"
    r"|(?:for (?:all )?)?\b[ijk]\s*=\s*1[\s,]*(?:2[\s,]*)?(?:\.\.+|…|:|to|(?<=2\W)(?=\s*3\b))"
    r"[\s,]*(?P<last>n|\d+))\)?$"
    r"|(?<=\])(?:\^\{?(?P<power>n|\d+)\}?|[ⁿ²³⁴⁵⁶⁷⁸⁹])$",
    re.IGNORECASE,
)
_LABEL = re.compile(r"\((\w{1,9})\)\s+|(\d{1,9}(?=\.\s)|\w{1,9}(?=\))).\s*|[•·▪]\s*|[wW]here\s+")
_LAST_LABEL = re.compile(r"(?<=\d[ \t])\s*\((\d{1,9})\)$")
_BETWEEN_STATEMENTS = re.compile(
    rf"{QUOTED}|[\[(][^][()]{{,99}}[\])]|(\s*;\s*|\s*,\s+(?:and\s)?|\s+and\s+)"
)
_OPERATORS = (*"+-−*/·×", *SIGNS, "<", ">")
_HALF_OPEN = re.compile(rf"{NUMBER}\s*(?:<=|≤)\s*[^\W\d]\w*\t.*[^\W\d]\w*\s*(?:<=|≤)\s*{NUMBER}")


class Statement(NamedTuple):
    text: str
    name: str = ""


class Variables:
    """The problem's variables, as a cell may name them."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.reader = SideReader(labels_of(None, tuple(names)), len(names))

    def index(self, cell: str) -> int | None:
        return self.reader.find(tidy(cell))

    def has(self, cell: str) -> bool:
        return self.index(cell) is not None

    def is_expression(self, cell: str) -> bool:
        """Whether it is a variable or does arithmetic on one, and compares nothing."""
        return (self.has(cell) or is_formula(cell, self.names)) and not is_statement(cell)


def rejoined(row: Row, n: int) -> Row:
    """With what a separator cut up inside brackets in one cell again, and without "for all j"."""
    cells, opening = list(row.cells), None
    for k in row.filled():
        if opening is not None:
            cells[opening], cells[k] = f"{cells[opening]}, {row.text(k)}", ""
        start = k if opening is None else opening
        text = str(cells[start])
        is_open = sum(map(text.count, "[(")) > sum(map(text.count, "])"))
        opening = start if is_open and sum(map(text.count, "[]()")) % 2 else None
    line = "\t".join(cell if isinstance(cell, str) else "" for cell in cells).rstrip()
    ending = _FOR_ALL.search(line, max(len(line) - 100, 0))
    if ending and (ending["last"] or ending["power"]) in (None, "n", str(n)):
        cells = list(line[: ending.start()].split("\t"))
    return row.with_cells(cells)


def statements_of(
    row: Row, numerals: Numerals, variables: Variables
) -> tuple[list[Statement], list[int]]:
    """The statements, and the columns of the text that follows them."""
    groups: list[list[int]] = []
    for k in row.filled():
        if groups and _are_joined(row.text(groups[-1][-1]), row.text(k), variables):
            groups[-1].append(k)
        else:
            groups.append([k])
    texts = [" ".join(numerals.formula(row, k) for k in group) for group in groups]
    stated = [i for i, text in enumerate(texts) if is_statement(text)]
    if not stated or stated[-1] - stated[0] >= len(stated):
        raise InputError("its cells do not form a relation")
    first, before = stated[0], texts[: stated[0]]
    is_spread = len(groups[first]) > 1
    if before and all(map(variables.has, before)) and not is_spread:
        # Commas have cut up a list, as in x1, x2 >= 0.2, unless a variable labels its own bound.
        texts[first] = ", ".join([*(v for v in before if v not in texts[first]), texts[first]])
        before = []
    is_one_term = is_spread and not re.search(r"\w.*[-+−]", row.text(groups[first][0]))
    for label in before:
        is_factor = is_one_term or (label == "0" and texts[first][0].isdigit())
        if is_number(label) and (is_factor or not label.rstrip(".").isdigit()):
            raise InputError(f"{quoted(label)} may number the statement or be a part of it")
        if variables.is_expression(label):
            raise InputError(f"an operator must follow {quoted(label)}")
    found = [piece for i in stated for piece in _pieces(texts[i])]
    has_chain = any(len(re.findall("<=|≤", piece)) > 1 for piece in found)
    if _HALF_OPEN.fullmatch("\t".join(found)[:200]) and not has_chain:
        raise InputError("its limits may hold for one variable each, or for all; use a row each")
    statements = list(map(_labelled, found))
    if before:
        statements[0] = statements[0]._replace(name=" ".join(before).rstrip(":.)").lstrip("("))
    return statements, [k for group in groups[stated[-1] + 1 :] for k in group]


def _are_joined(left: str, right: str, variables: Variables) -> bool:
    """Whether an operator stands between two cells. After a label, "-x1 <= 0" begins anew."""
    if left.endswith(_OPERATORS) or right in _OPERATORS or right.startswith((*SIGNS, "<", ">")):
        return True
    return right.startswith(tuple("+-−")) and variables.is_expression(left)


def _pieces(text: str) -> list[str]:
    """Several statements may share a cell. In "x1, x2 >= 0.2" the commas do not part any."""
    marks = [mark for mark in _BETWEEN_STATEMENTS.finditer(text) if mark[1]]
    starts = [0, *(mark.end() for mark in marks)]
    ends = [*(mark.start() for mark in marks), len(text)]
    stated = [i for i, start in enumerate(starts) if is_statement(text[start : ends[i]])]
    pieces, start = [], 0
    for i in stated[:-1]:
        pieces.append(text[start : ends[i]])
        start = starts[i + 1]
    return [*pieces, text[start:].rstrip(",;. ")]


def _labelled(text: str) -> Statement:
    """Of "2. x1 <= 1", "(2) x1 <= 1" or "x1 <= 1 (2)", where the 2 is no factor."""
    if last := _LAST_LABEL.search(text):
        return Statement(text[: last.start()], last[1])
    label = _LABEL.match(text)
    if not label or text[label.end() :].startswith((*SIGNS, "*", "/")) or "x" in label[0].lower():
        return Statement(text)
    return Statement(text[label.end() :], label[1] or label[2] or "")
