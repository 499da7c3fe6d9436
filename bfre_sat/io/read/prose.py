"""Tells text that may state a part of the problem from text that only describes it."""

import re
from collections.abc import Sequence
from typing import Any

from bfre_sat.base.exact.scalars import MINUS_SIGNS
from bfre_sat.io.read.vocabulary import SETTINGS, folded, nearest
from bfre_sat.model.expressions.functions import NAMES
from bfre_sat.model.expressions.relations import SIGNS
from bfre_sat.model.objective import SENSES
from bfre_sat.model.t_norms import family_named

RELATION_SIGNS = SIGNS | {"'=": "=", "eq": "=", "le": "<=", "ge": ">="}
_ENDINGS = ("", "imise", "imize", "imum", "imisation", "imization")
_UNMISTAKABLE = ("product", "min", "lukasiewicz")


class _Compositions(dict[str, Any]):
    """Too many to list. Each stands for itself, and `Problem` checks its parameter."""

    def __contains__(self, word: object) -> bool:
        family = family_named(word) if isinstance(word, str) else None
        return family is not None and (family.allowed is not None or "(" not in str(word))

    def __missing__(self, word: str) -> str:
        family = family_named(word)
        return family.name if family and not family.allowed else word


CHOICES: dict[str, dict[str, Any]] = {
    "relation": RELATION_SIGNS,
    "sense": {sense + end: sense for sense in SENSES for end in _ENDINGS},
    "composition": _Compositions(),
    "exact": {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False},
}
# What a title may say in passing, and the setting that would then not be the default.
HINTS = {
    "sense": re.compile(r"\bmax(?:im\w+)?(?![-–(]|[^\W_])(?!\W(?:min|prod|[lł]uk))", re.I),
    "relation": re.compile(r"(?:[<>]=|[≤≥])\s*(?:b\b|b_|$)"),
    "composition": re.compile(
        r"\bmax[-– ](?:min|frank|einstein)\b|[lł]ukasiewicz|\bg(?:ö|oe?)del|hamacher|sugeno|yager"
        r"|dubois.prade|dombi|schweizer.sklar|alsina|\b(?:frank|einstein)(?:\(|.{,3}t-?norm)"
        r"|(?-i:\beinstein\b)",
        re.IGNORECASE,
    ),
}
LEAST_LIKENESS = 0.75
LONGEST_SAMPLE = 2000
MOST_NAMES = 200

_PLAIN = str.maketrans(
    dict.fromkeys(MINUS_SIGNS, "-") | {"𝑥": "x", "＜": "<", "＞": ">", "＝": "="}
)
_NUMBERED = r"[xX](?:_?\d+|_\{\d+\}|\(\d+\)|\[\d+\]|[₀-₉]+)"


def plain(text: str) -> str:
    """Its beginning, with one kind of minus and one kind of x."""
    return text[:LONGEST_SAMPLE].translate(_PLAIN)


def any_variable(names: Sequence[str]) -> str:
    """A regular expression for x1 in any spelling, and for the names."""
    words = (re.escape(name) for name in names[:MOST_NAMES] if name[0].isalpha())
    return "|".join([_NUMBERED, *(rf"{word}(?!\w)" for word in words)]).join(["(?:", ")"])


def opens_with_function(text: str, names: Sequence[str]) -> bool:
    """Of a variable, as "max(x1, x2)" does. Stored files have notes that begin so."""
    call = rf'-?(?:{"|".join(NAMES)})\([-\d.,*+/ (]*"?{any_variable(names)}'
    return bool(re.match(call, plain(text), re.IGNORECASE))


def is_formula(text: str, names: Sequence[str] = ()) -> bool:
    """Whether it does arithmetic on a variable, or bounds one. A term such as "+ 2x3" does."""
    variable = any_variable(names)
    operator = r"\s*(?:[-+*^·×≤≥]|[<>]=?)\s*"
    # Ranges, sizes, and the bounds that every variable has.
    harmless = (
        rf"(?<![-+=*])(?<![-+=*] )\b(?:{variable}-{variable}|\d+x\d+)\b(?!{operator})"
        rf"|(?<![\d.])0\s*(?:<=|≤)\s*{variable}\s*(?:<=|≤)\s*1(?!\.?\d)"
    )
    arithmetic = (
        rf'(?<![^\W\d]){variable}"?(?:²|{_NUMBERED}|{operator}[-("]?(?:\.?\d|{variable}))'
        rf'|\d(?:\s*[*·×]\s*"?)?{variable}|^[-+]\s*(?:[\d.]+\s*)?(?:{variable})$|^[-+] [\d.]+$'
    )
    return bool(re.search(arithmetic, re.sub(harmless, "", plain(text)), re.IGNORECASE))


def setting_meant(name: str, value: str) -> str | None:
    """The setting that an unknown name may stand for, by its spelling or by its value."""
    near = nearest(name, SETTINGS, LEAST_LIKENESS)
    if near in CHOICES and folded(value) in CHOICES[near]:
        return near
    if near in ("constant", "tolerance") and not value[:1].isalpha():
        return near
    family = family_named(value)
    if value in ("Max", "Min") or (family and family.name not in _UNMISTAKABLE):
        return None  # a person, or a source such as Yager (1980)
    # "min" is the default sense, so it matters only as a composition.
    return next((key for key in ("composition", "sense") if folded(value) in CHOICES[key]), None)
