"""Cells that say what stands beside or below them: "A+", "Q =", "sense: max", "min Z = 4*x1"."""

import re
from typing import NamedTuple

from bfre_sat.io.read.comparisons import has_inequality
from bfre_sat.io.read.side_names import LIMITS, SIDE, SYSTEM_PARTS, limit_called, side_called
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.headings import RIGHT_SIDES, SIGN_TITLES
from bfre_sat.io.read.tables.numerals import has_numbers, is_number
from bfre_sat.io.read.vocabulary import NUMERIC, argument_called, folded, key_called

# The keys whose captions head a matrix or a vector.
TABLES = (*NUMERIC, *SYSTEM_PARTS)

_SIDE = re.compile(
    r"(?P<name>(?:subject to|such that|s\.t\.)(?= )|[^=:]{1,40}?)"
    r"(?: +\([^()\d]*\))?(?: *[=:]+\s*| +(?=\()|(?:(?<=t\.)|(?<=t to)|(?<=that)) +|$)(?P<value>.*)",
    re.IGNORECASE | re.DOTALL,
)
_NAMED = re.compile(
    r"(?:table \d+[.:] *)?(?:[^=:]{0,30}\b(?:matrix|vector|term|side) +(?=\w))?"
    r"(?P<name>[^=:]{1,24}?)"
    r"(?: +\((?P<remark>[^()=:]{2,40})\))? *(?:[=:]+\s*(?P<value>.*))?",
    re.IGNORECASE | re.DOTALL,
)
_SENSE = re.compile(
    r"(min|max)(?:imi[sz]e|imum)?(?:_\{[^{}]*\}|_x)?(?:\s*[:=]\s*|\.?\s+(?![+*^/])|\.?$)",
    re.IGNORECASE,
)
_AIM = re.compile(r"\b(min|max)(?:imi[sz]\w+|imum)?\b")
_FUNCTION = re.compile(r"[^\W\d][\w ]{0,30}(?:\([^()]*\))?\s*[=:]\s*|(?:[zZfFc](?:\(x\))?)$")


class Caption(NamedTuple):
    key: str
    value: str = ""  # what follows in the same cell
    sense: str = ""
    is_doubtful: bool = False  # whether a row or a variable could well have this name


def caption_of(cell: object) -> Caption | None:
    if not isinstance(cell, str) or not cell[:1].isalpha():
        return None
    if (side := _SIDE.match(cell)) and (key := side_called(side["name"])):
        return _side_caption(cell, key, _unquoted(side["value"].strip("; ")))
    if has_inequality(cell.rstrip("<>=≤≥ ';")):
        return None
    if _SENSE.match(cell):
        sense, value = sense_and_expression(cell)
        return Caption("objective", value, sense, is_doubtful=len(cell) == 3)
    if not (match := _NAMED.fullmatch(cell)):
        return None
    name, value = match["name"], (match["value"] or "").rstrip(";").strip()
    if not (key := key_called(name)):
        return None
    if name in ("f", "cost") and value and not is_number(value):
        key = "objective"
    if key in NUMERIC and value and not is_number(value):
        return None
    value = _unquoted(value)
    remark = (match["remark"] or "").lower()
    if "transpos" in remark:
        return None
    aim = _AIM.search(remark) if key in ("objective", "c") else None
    sense = aim[1] if aim else ""
    if sense and value:
        sense, value = "", f"{sense}: {value}"
    is_doubtful = cell == name and (len(name) == 1 or not argument_called(name))
    return Caption(key, value, sense, is_doubtful)


def _side_caption(cell: str, key: str, value: str) -> Caption | None:
    if key in SYSTEM_PARTS:
        return Caption(key, value) if is_number(value) or not value else None
    is_word = "_" not in cell and cell not in LIMITS and not value
    # A limit's own name stays among the bounds, since it says which they are.
    return Caption(*((key, value) if key in SIDE else ("bounds", cell)), is_doubtful=is_word)


def _unquoted(value: str) -> str:
    return value[1:-1] if re.fullmatch("'[^']*'", value) else value


def side_table_headed(row: Row, k: int, follows_table: bool = False) -> str | None:
    """The key of the bounds or constraints, if cell k is in their header, which has no caption."""
    if has_numbers(row):
        return None
    if {limit_called(row.text(k)), limit_called(row.text(k + 1))} == set(LIMITS):
        return "bounds"
    *_, sign, side = ("", *(folded(row.text(j)) for j in row.filled()))
    has_sign = sign in SIGN_TITLES or not row[len(row.cells) - 2]
    is_header = has_sign and side in RIGHT_SIDES[:-1] and len(row.filled()) > 3
    return "constraints" if is_header and not follows_table and k >= len(row.cells) - 2 else None


def sense_and_expression(text: str) -> tuple[str, str]:
    """Of an objective such as "max Z = x1". Either may be missing."""
    if not (sense := _SENSE.match(text)):
        return "", text
    function = _FUNCTION.match(text, sense.end())
    return sense[1].lower(), text[(function or sense).end() :]
