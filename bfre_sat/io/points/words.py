"""A point as a list of numbers, or of `name=value`. A comma may part them or mark decimals."""

import re
from contextlib import suppress
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.scalars import NotANumber, scalar
from bfre_sat.io.read.named_values import by_name
from bfre_sat.model.point import name_finder, require_length
from bfre_sat.model.problem import Problem

VALUE_HEADINGS = ("value", "values", "x", "x*", "point", "solution", "optimum")

_BRACKETED = re.compile(r"(?:x\*?\s*=\s*)?[(\[](.*)[)\]](?:\^\{?[Tt]\}?|['ᵀ])?[.;]?", re.DOTALL)
_NAMED = re.compile(r"([^=]+)=\s*([^\s,;=]+)(?:[\s,;]+|\Z)")
_NAMED_WITH_COMMAS = re.compile(r"([^=]+)=\s*([^\s,;=]+(?:,\d[^\s,;=]*)?)(?:[\s,;]+|\Z)")
# Two commas in a row leave an empty word, so that a value that is left out is noticed.
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_SEPARATOR_BESIDE_COMMAS = re.compile(r"\s*(?:;|(?<!\d),|,(?!\d))\s*|\s+")
# Only what can lie in [0, 1], so that a numbered list such as "1,0 2,1" is not taken for decimals.
_WITH_DECIMAL_COMMA = re.compile(r"-?0,\d+|1,0+|\d,\d+[eE][+-]?\d+|\d+,\d+%")


def listed_values(text: str, count: int) -> list[str]:
    """The count decides what commas mean, since the two readings differ in length."""
    first, _, rest = text.strip().partition("\n")
    text = _unbracketed(rest if first.strip('"\r ,;').lower() in VALUE_HEADINGS else text)
    words = _words(text, _SEPARATOR)
    joined = words if "." in text else _words(text, _SEPARATOR_BESIDE_COMMAS)
    with_commas = [word for word in joined if "," in word]
    if with_commas and all(map(_WITH_DECIMAL_COMMA.fullmatch, with_commas)):
        if len(words) != count:
            words = [word.replace(",", ".") for word in joined]
        elif not set(words) <= {"0", "1"}:
            raise InputError(
                f"its commas may part {count} values or mark the decimals of {len(joined)}; "
                "use decimal points, or put a space after each comma"
            )
    # A word that is no number is the likelier cause of a wrong count.
    for word in words[: count + 1]:
        _number(word)
    require_length(len(words), count)
    return words


def named_values(text: str, problem: Problem) -> dict[str, Any] | None:
    """None if the text has no "=" but that of "x = (…)"."""
    if "=" not in (text := _unbracketed(text)):
        return None
    # In "a=0,2 b=1" the second variable may be called "2 b".
    with suppress(InputError):
        if all(map(name_finder(problem), values := _pairs(text, _NAMED))):
            return values
    return _pairs(text, _NAMED_WITH_COMMAS)


def _unbracketed(text: str) -> str:
    bracketed = _BRACKETED.fullmatch(text.strip())
    return (bracketed[1] if bracketed else text).strip()


def _words(text: str, separator: re.Pattern[str]) -> list[str]:
    # A last comma may be a decimal comma that has lost its digits, unless there are points.
    end = "; \t\r\n," if "." in text else "; \t\r\n"
    return [word.strip('"') for word in separator.split(text.rstrip(end))]


def _pairs(text: str, form: re.Pattern[str]) -> dict[str, Any]:
    pairs, at = [], 0
    while at < len(text):
        if not (pair := form.match(text, at)):
            raise InputError(f"{quoted(text[at:])} is not a name with its value")
        pairs.append((pair[1].strip(), _number(pair[2].replace(",", "."))))
        at = pair.end()
    return by_name(pairs)


def _number(word: str) -> str:
    try:
        scalar(word)
    except NotANumber:
        raise InputError(f"{quoted(word)} is not a number") from None
    return word
