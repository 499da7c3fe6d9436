"""Cells that say what stands beside or below them: "A+", "Q =", "sense: max", "min Z = 4*x1"."""

import re
from typing import NamedTuple

from bfre_sat.io.read.tables.numerals import is_number
from bfre_sat.io.read.vocabulary import NUMERIC, argument_called, key_called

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
    if len(value) > 1 and value[0] == value[-1] == "'" and value.count("'") == 2:
        value = value[1:-1]
    remark = (match["remark"] or "").lower()
    if "transpos" in remark:
        return None
    aim = _AIM.search(remark) if key in ("objective", "c") else None
    sense = aim[1] if aim else ""
    if sense and value:
        sense, value = "", f"{sense}: {value}"
    is_doubtful = cell == name and (len(name) == 1 or not argument_called(name))
    return Caption(key, value, sense, is_doubtful)


def sense_and_expression(text: str) -> tuple[str, str]:
    """Of an objective such as "max Z = x1". Either may be missing."""
    if not (sense := _SENSE.match(text)):
        return "", text
    function = _FUNCTION.match(text, sense.end())
    return sense[1].lower(), text[(function or sense).end() :]
