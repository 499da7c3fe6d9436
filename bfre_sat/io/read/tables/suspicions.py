"""Looks through the notes for whatever may state a part of the problem."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from bfre_sat.io.read.comparisons import has_inequality
from bfre_sat.io.read.prose import (
    HINTS,
    LONGEST_SAMPLE,
    RELATION_SIGNS,
    is_formula,
    opens_with_function,
    setting_meant,
)
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.notes import is_comment
from bfre_sat.io.read.tables.numerals import is_number
from bfre_sat.io.read.vocabulary import NUMERIC, SETTINGS, key_called

# A key that the problem always lacks.
FUNCTION = "a function"
SIGNS = {*"+-−*=≤≥<>", "<=", ">="}
EXAMPLES = {"sense": "sense, max", "composition": "composition, min", "relation": "relation, <="}
UNCAPTIONED = "numbers outside the tables need a caption such as c, Q, lb, ub or constraints"
AS_OBJECTIVE = "a function needs a row such as objective, sqrt(x1), and its sense another row"
PLAINLY = "a matrix must be given plainly, with a cell for each number"

_PAIR = re.compile(r"([^\W\d][\w -]{0,30}?)\s*[:=]\s*'?([^\s']+)'?;?|([a-z]{5,}) (\S+)")
_COMMAND = re.compile(
    r"""(?:^|[:=(]\s*(?:to\ )?(?:be\ )?) maximi[sz]ed?\b | maximi[sz]ation\ problem
      | [>→]\s*max\b | ^\W*(?-i:max)\b\W*(?:\(|$) | \bmax\b.*\bc\W*\w?\W*x\b""",
    re.IGNORECASE | re.VERBOSE,
)
_BRACKETED = re.compile(r"(?:^|[=:*])\s*[\[(]+(?!0,? ?1[\])])\s*[-−]?[\d.]+[\s,;]+[-−]?[\d.]")
_AMOUNT = re.compile(r"[-−]?[$€£][-−]?[\d.,]+|[-−]?[\d.,]+ ?(?:[$€£]|[A-Z]{3})")
_FACTOR = re.compile(r"\W*\\d?frac[{}\d]+")
_NAMED = re.compile(r"-?([A-Za-z]+[+-]?)(\d*|\([\d,: ]+\))(?: *([=:]) *| +)(.*)", re.DOTALL)
_NUMERAL = re.compile(r"(?<![A-Za-z])\d+(?:\.\d+)?")
# Not a function's name, nor a matrix's.
_WORD = re.compile(r"\b(?!Aplus|Aminus)[^\W\d_]{3,}+(?!\()")


class Weight(Enum):
    MENTION = auto()  # a warning, if the problem lacks the argument and has an objective
    HINT = auto()  # a warning, if the problem lacks the argument
    DOUBT = auto()  # a refusal, if the problem lacks it
    FAULT = auto()  # the same, and in a grid that holds the problem a refusal in any case


class Suspicion(NamedTuple):
    key: str | None  # the argument of `Problem` that the cell may state, if that is known
    weight: Weight
    column: int
    advice: str


def suspicions(notes: Sequence[Row], names: Sequence[str]) -> Iterator[tuple[Row, list[Suspicion]]]:
    """Each note, with what it may state. `names` are the variables'."""
    known, lone_numbers = {name.casefold() for name in names}, 0
    for row in notes:
        found = list(_in_text(row, names))
        numbers = [k for k in row.filled() if is_number(row[k])]
        is_lone = numbers == row.filled()
        lone_numbers += is_lone
        is_cost = row.first_text.casefold() in known or re.fullmatch(r"[xc]\d+", row.first_text)
        if is_comment(row):
            found = list(map(_softened, found))
        elif numbers and (numbers[1:] or is_cost or (is_lone and lone_numbers > 1)):
            found.append(Suspicion(None, Weight.FAULT, numbers[0], UNCAPTIONED))
        yield row, found


def _softened(suspicion: Suspicion) -> Suspicion:
    is_soft = suspicion.weight is Weight.MENTION
    return suspicion if is_soft else suspicion._replace(weight=Weight.HINT)


def _in_text(row: Row, names: Sequence[str]) -> Iterator[Suspicion]:
    filled = row.filled()
    texts = [row.text(k).lstrip("#% ")[:LONGEST_SAMPLE] for k in filled]
    whole = " ".join(texts)[:LONGEST_SAMPLE]
    pair = _PAIR.fullmatch(texts[0])
    name, value = filter(None, pair.groups()) if pair else (*texts, "")[:2]
    if value and (key := setting_meant(name.rstrip(":="), value)):
        advice = f"that is no setting; did you mean {key}? the settings are {', '.join(SETTINGS)}"
        yield Suspicion(key, Weight.DOUBT, filled[0], advice)
        return
    if _gives_matrix(whole):
        yield Suspicion(None, Weight.FAULT, filled[0], PLAINLY)
    elif sum(bool(_AMOUNT.fullmatch(text)) for text in texts) > 1:
        yield Suspicion("objective", Weight.DOUBT, filled[0], "numbers can have no units")
    elif RELATION_SIGNS.get(texts[-1], "=") != "=":
        advice = "relations need the caption relation, or a place beside b"
        yield Suspicion("relation", Weight.DOUBT, filled[-1], advice)
        return
    # A statement may be spread over several cells, as when spaces part them.
    is_spread = any(text in SIGNS for text in texts) or _BRACKETED.search(whole)
    for k, text in [(filled[0], whole)] if is_spread else zip(filled, texts, strict=True):
        yield from (Suspicion(key, weight, k, advice) for key, weight, advice in _in(text, names))


def _in(text: str, names: Sequence[str]) -> Iterator[tuple[str, Weight, str]]:
    if (_BRACKETED.search(text) and not text.startswith("x")) or "matrix}" in text:
        yield "objective", Weight.DOUBT, PLAINLY
        yield "a_minus", Weight.DOUBT if ";" in text.rstrip(";") else Weight.HINT, PLAINLY
    elif is_formula(text, names) and not has_inequality(text):
        yield "objective", Weight.FAULT, "only an objective, after min or max, can be a formula"
    elif opens_with_function(text, names):
        yield FUNCTION, Weight.HINT, AS_OBJECTIVE
    for key, hint in HINTS.items():
        if hint.search(text):
            weight = Weight.MENTION if key == "sense" else Weight.HINT
            is_order = key == "relation" or (key == "sense" and _COMMAND.search(text))
            weight = Weight.DOUBT if is_order else weight
            yield key, weight, f"the {key} needs a row such as {EXAMPLES[key]}"


def _gives_matrix(text: str) -> bool:
    """Such as c: 4 -3 2, c(2) = 5 or Q = 2I, but not c = the costs."""
    named = _NAMED.fullmatch(text)
    if not named or key_called(named[1]) not in NUMERIC or _WORD.search(named[4]):
        return bool(_FACTOR.fullmatch(text))
    return (named[3] == "=" and named[4] != "") or len(_NUMERAL.findall(named[4])) > 1
