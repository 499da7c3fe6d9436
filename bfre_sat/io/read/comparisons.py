"""Tells text that may restrict the variables from text that restates the problem, or is a title.

It errs towards "may restrict", since a constraint that is passed over gives a wrong answer.
"""

import re
from collections.abc import Sequence

from bfre_sat.io.read.prose import any_variable, plain

NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)"
# Names of sheets, files and lines that record an answer, or that may no longer be meant.
OF_AN_ANSWER = re.compile(r"answer|result|solution|output|optimum|optimal", re.IGNORECASE)
SUPERSEDED = re.compile(
    r"(?<![a-z])(?:old|backup|copy|previous|draft|archive|unused|removed|ignored?|inactive|disabled"
    r"|example|e\.g\.|if|not|or|summary|statistics|stats|ranges|report)(?![a-z])",
    re.IGNORECASE,
)

_AT_MOST, _AT_LEAST = r"\s*(?:<=|=<|[≤⩽≦]|\\leq?)\s*", r"\s*(?:>=|=>|[≥⩾≧]|\\geq?)\s*"
_ZERO, _ONE = r"0(?:[.,]0+)?(?![.,]?\d)", r"1(?:[.,]0+)?(?![.,]?\d)"
_SYMBOL = r"[a-zA-Z][-+⁺⁻]?(?:_?[ijkn]{1,2}|_\{\w+\}|\([ijk, ]+\)|[ᵢⱼ]+)?(?![\w(])"
_INEQUALITY = re.compile(
    r"<=|>=|=<|!=|~=|[≤⩽≦≥⩾≧≠]|\\[lg]e(?:q|qslant)?\b"
    r"|(?<![-=<])(?:=>|[<>])\s*[-+]?\.?\d|\d\s*(?:=>|[<>])\s*\w"
)
_EQUALS = r"\s*=+\s*"
_IN_WORDS = re.compile(
    r"\b(?:at (?:most|least)|(?:more|less|greater|larger|smaller|higher|lower) than|exceed\w*"
    r"|between|up to|(?:sum|add)s? (?:up )?to|must|cannot|may not|should|capped|limited|fixed"
    r"|equals?|above|below|under|over|integers?|binary|boolean|maximum|minimum)\b",
    re.IGNORECASE,
)
# These restrict with no number or sign. {0} stands for a variable.
_WORDED = (
    r"{0}.{{,30}}\b(?:equals?(?: to)?|exceeds?|same as|twice|half|at (?:most|least)"
    r"|(?:more|less|greater|larger|smaller) than) (?:\w+ )?{0}"
    r"|\bno {0} (?:is )?allowed|{0} (?:is )?(?:not allowed|forbidden|excluded)"
    r"|(?:^(?:max|min|sum|total)\w*(?: of| all)* {0}|{0}\W+(?:max|min|cap|limit))"
    r"[ :=,]+\.?\d[\d.,/%]*$"
)
_OF_ALL = (
    r"\b(?:x(?:_?[ijk]|[ᵢⱼ]|\([ijk]\)|_\{\w\})?|sum|total|variables?|shares?|each|every)\b|[Σ∑]"
)
_DEGREE = r"(?<![\w.])(?:0?[.,]\d+|\d+(?:[.,]\d+)? ?%|\d/\d(?![\d/]))(?!\.?\d)"
_INTERVAL = re.compile(
    rf"[\[(\]{{]\s*(?:{_DEGREE}|[01](?:\.0+)?|-?inf)\s*[,; ]\s*"
    rf"(?:{_DEGREE}|[01](?:\.0+)?|inf)\s*[\])\[}}]"
    rf"|(?:{_DEGREE}|\b0)\s*(?:to|-)\s*(?:{_DEGREE}|1\b(?![.,]?\d))"
    r"|\b0(?:\.\d+)? ?\.\.+ ?[01]\b|\b\d+ ?- ?\d+ ?%"
    rf"|between (?:{_DEGREE}|0) and (?:{_DEGREE}|1\b)",
    re.IGNORECASE,
)
_AMOUNT = re.compile(
    r"(?<![\w.])(?!(?:19|20)\d\d\b)\.?\d|\b(?:zero|one|half|third|quarter)\b", re.I
)
_REFERENCE = re.compile(
    r"\b(?:example|problem|table|fig(?:ure)?|page|section|eq(?:uation)?|version|v|case|doi"
    r"|step|theorem|lemma|algorithm)\W*\d\S*"
    r"|\b[ijk]\s*=\s*1\W+(?:2\W+)?(?:\\[lc]?dots\W+)?[mn]\b"
    r"|\b\d+ (?:variables|equations|rows|constraints)\b|\bvariables:? \d+$",
    re.IGNORECASE,
)


def has_inequality(text: str) -> bool:
    return bool(_INEQUALITY.search(text))


def has_interval(text: str) -> bool:
    return bool(_INTERVAL.search(text))


def may_restrict(text: str, names: Sequence[str]) -> bool:
    """Whether it has a comparison or an interval that is more than a restatement."""
    rest = without_restatements(text, names)
    if has_inequality(rest):
        return True
    variable = rf"(?:(?<![^\W\d]){any_variable(names)}|{_OF_ALL})"
    operand = rf"[-(\"]?(?:{NUMBER}|(?:{variable})(?!\"? [^\W\d]))"
    equation = rf"{variable}[\"')_{{}}\dij]*{_EQUALS}{operand}|(?<!\w){NUMBER}{_EQUALS}{operand}"
    has_variable = bool(re.search(variable, rest, re.IGNORECASE))
    if re.search(equation, rest, re.IGNORECASE) or _INTERVAL.search(rest):
        # "x = (0.5, 0.7)" and "Solution: x1 = 0.5" record a point.
        return not (OF_AN_ANSWER.search(rest[:30]) or re.match(r"x\S{,4} ?= ?[\[(]", rest))
    if re.search(r"\b(?:integers?|binary|boolean|0 or 1)\b|\{0, ?1\}", rest, re.IGNORECASE):
        return has_variable
    relation = rf"[<>]\s*{variable}|[∈∊]|\\in\b|{_WORDED.format(variable)}"
    if has_variable and re.search(relation, rest, re.IGNORECASE):
        return True
    has_amount = _AMOUNT.search(rest) if has_variable else re.search(_DEGREE, rest)
    return bool(has_amount and _IN_WORDS.search(rest))


def has_amount(text: str, names: Sequence[str]) -> bool:
    """Whether it has a number that is no year, no reference and no part of a restatement."""
    return bool(_AMOUNT.search(without_restatements(text, names)))


def holds_datum(text: str, names: Sequence[str]) -> bool:
    """Whether it has a number beside a variable, or a number that could be a degree."""
    rest = re.sub(r"\b\d+x\d+ (?=[^\W\d])", "", without_restatements(text, names))  # a size
    has_variable = re.search(rf"(?<![^\W\d]){any_variable(names)}", rest, re.IGNORECASE)
    return bool(re.search(_DEGREE, rest) or (has_variable and _AMOUNT.search(rest)))


def without_restatements(text: str, names: Sequence[str]) -> str:
    """Without references, and what holds in every problem, such as 0 <= x <= 1 or A∘x = b."""
    one = rf"(?:{any_variable(names)}|{_SYMBOL})"
    symbols = rf"{one}(?:\s*,(?:\s*(?:\.\.\.|…)\s*,)?\s*{one}){{,20}}"
    # Not the end of a sum, as in x1 - x2 >= 0, nor the start of one.
    alone = r"(?:^|(?<=[,;:(])|\b(?:all|each|every|with|where|and|for|that|to|s\.t\.))\s*"
    ended = r"(?!\s*[-+*/^%<>=≤≥]|\w)"
    unit = rf"\[(?:0,1|{_ZERO}\s*[,;]\s*{_ONE})\](?:\^\S+|[ⁿ²³⁴⁵⁶⁷⁸⁹]+)?"
    unit += rf"|between {_ZERO} and {_ONE}|from {_ZERO} to {_ONE}"
    restatements = (
        rf"(?<![\w.]){_ZERO}{_AT_MOST}{symbols}{_AT_MOST}{_ONE}{ended}",
        rf"{alone}{symbols}(?:{_AT_LEAST}{_ZERO}|{_AT_MOST}{_ONE}){ended}",
        rf"\blb{_AT_MOST}x{_AT_MOST}ub\b",
        rf"\bA_?(?:eq|ineq|ub)\W*x(?:{_AT_MOST}|{_EQUALS})b_?(?:eq|ineq|ub)\b",
    )
    rest = _REFERENCE.sub(" ", plain(text))
    rest = re.sub("|".join(restatements), " ", rest, flags=re.IGNORECASE)
    if not re.search(r"\bsum\b|\btotal\b|[Σ∑]|\w\s*[-+*]\s*x|\dx", rest, re.IGNORECASE):
        rest = re.sub(rf"(?:[∈∊]|\\in)?\s*(?:{unit})", " ", rest)
    # The rows, in symbols. Whether their relation is the problem's is for the settings to judge.
    rows = (
        r"(?:\bA(?![a-z]{3})|\ba\W*_?\{?i|\bmax)[^,;<>=≤≥]*(?:[,;][^<>=≤≥\d]*(?:1 ?-[^<>=≤≥\d]*)*)?"
    )
    return re.sub(
        rf"{rows}(?:{_AT_MOST}|{_AT_LEAST}|{_EQUALS})b(?:_?i|_\{{i\}}|\(i\)|ᵢ)?(?!\w)", " ", rest
    )
