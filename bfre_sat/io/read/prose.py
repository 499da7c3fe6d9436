"""Tells text that may state a part of the problem from text that only describes it."""

import re
from collections.abc import Sequence
from typing import Any

from bfre_sat.base.exact.scalars import MINUS_SIGNS
from bfre_sat.io.read.vocabulary import SETTINGS, folded, nearest
from bfre_sat.model.objective import SENSES
from bfre_sat.model.t_norms import T_NORMS

RELATION_SIGNS = {
    **dict.fromkeys(("=", "==", "'=", "eq"), "="),
    **dict.fromkeys(("<=", "=<", "≤", "⩽", "≦", "le"), "<="),
    **dict.fromkeys((">=", "=>", "≥", "⩾", "≧", "ge"), ">="),
}
_ENDINGS = ("", "imise", "imize", "imum", "imisation", "imization")
CHOICES: dict[str, dict[str, Any]] = {
    "relation": RELATION_SIGNS,
    "sense": {sense + end: sense for sense in SENSES for end in _ENDINGS},
    "composition": {start + name: name for name in T_NORMS for start in ("", "max-")},
    "exact": {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False},
}
# What a title may say in passing, and the setting that would then not be the default.
HINTS = {
    "sense": re.compile(r"\bmaximi[sz]|^\W*max\b(?![-–(])|\(max\)", re.IGNORECASE),
    "composition": re.compile(r"\bmax[-– ]min\b|[lł]ukasiewicz", re.IGNORECASE),
}
LEAST_LIKENESS = 0.75
LONGEST_SAMPLE = 2000
MOST_NAMES = 200

_NUMBERED = r"[xX](?:_?\d+|_\{\d+\}|\(\d+\)|\[\d+\]|[₀-₉]+)"


def is_formula(text: str, names: Sequence[str] = ()) -> bool:
    """Whether it does arithmetic on a variable, or compares one. "x1-x4" alone is a range."""
    named = "".join(
        rf"|{re.escape(name)}(?!\w)" for name in names[:MOST_NAMES] if name[0].isalpha()
    )
    variable = rf"(?:{_NUMBERED}{named})"
    operand = rf"\s*[-(\"]?(?:\.?\d|{variable})"
    operator = rf"\s*(?:[-+*^·×=≤≥{MINUS_SIGNS}]|[<>]=?)"
    pattern = (
        rf"(?<![^\W\d]){variable}\"?(?:²|(?![-–]{variable}(?!{operator})){operator}{operand})"
        rf"|\d(?:\s*[*·×]\s*\"?)?{variable}"
    )
    return bool(re.search(pattern, text[:LONGEST_SAMPLE], re.IGNORECASE))


def setting_meant(name: str, value: str) -> str | None:
    """The setting that an unknown name may stand for, by its spelling or by its value."""
    near = nearest(name, SETTINGS, LEAST_LIKENESS)
    if near in CHOICES and folded(value) in CHOICES[near]:
        return near
    if near in ("constant", "tolerance") and not value[:1].isalpha():
        return near
    # "min" is the default sense, so it matters only as a composition.
    return next((key for key in ("composition", "sense") if folded(value) in CHOICES[key]), None)
