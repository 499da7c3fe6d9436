"""A point as people write it, or as `solve` wrote it. Numbers stay text, so none is rounded."""

import json
import os
import re
from pathlib import Path
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.scalars import NotANumber, scalar
from bfre_sat.io.export.read_solutions import read_text

Point = list[Any] | dict[str, Any]
FORMS = 'a point is written as "0.6, 0.3" or "x1=0.6, x2=0.3", or is a file of that or of JSON'

_BRACKETED = re.compile(r"(?:x\*?\s*=\s*)?[(\[](.*)[)\]](?:\^\{?[Tt]\}?|['ᵀ])?[.;]?", re.DOTALL)
_NAMED = re.compile(r"([^=]+)=\s*([^\s,;=]+)(?:[\s,;]+|\Z)")
# Two commas in a row leave an empty word, so that a value that is left out is noticed.
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")


def read_point(text: str) -> Point:
    """`text` is the point itself, or else the name of a file."""
    try:
        return _parsed(text)
    except InputError as error:
        if not os.path.isfile(text):
            raise InputError(f"{error}, and there is no such file; {FORMS}") from None
    content = read_text(Path(text))
    try:
        return _parsed(content)
    except InputError as error:
        raise InputError(f"{text}: {error}; {FORMS}") from None


def _parsed(text: str) -> Point:
    text = text.strip()
    if text.startswith("{"):
        return _from_json(text)
    if bracketed := _BRACKETED.fullmatch(text):
        text = bracketed[1].strip()
    if "=" not in text:
        return [_number(word.strip('"')) for word in _SEPARATOR.split(text)]
    pairs, at = [], 0
    while at < len(text):
        if not (pair := _NAMED.match(text, at)):
            raise InputError(f"{quoted(text[at:])} is not a name with its value")
        pairs.append((pair[1].strip(), _number(pair[2])))
        at = pair.end()
    return _by_name(pairs)


def _number(word: str) -> str:
    try:
        scalar(word)
    except NotANumber:
        raise InputError(f"{quoted(word)} is not a number") from None
    return word


def _by_name(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise InputError(f"{quoted(name)} is given twice")
        values[name] = value
    return values


def _from_json(text: str) -> Point:
    try:
        whole = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=_by_name)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"the JSON is not valid: {quoted(error)}") from None
    x = whole.get("exact_x", whole.get("x", ""))
    if x is None:
        raise InputError("this answer has no point")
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
    return _by_name(list(zip(map(str, names), x, strict=True)))
