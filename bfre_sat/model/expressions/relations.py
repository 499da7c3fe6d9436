"""Linear relations as people write them, in text or in SymPy.

    text      = statement {";" statement}
    statement = [name ":" | number ")"] (side sign side {sign side} | side "in" interval)

linear_sums.py reads the sides.
"""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.scalars import MINUS_SIGNS
from bfre_sat.model.expressions import symbolic, text
from bfre_sat.model.expressions.linear_sums import EVERY, Side, SideReader
from bfre_sat.model.expressions.polynomials import Polynomial, is_constant
from bfre_sat.model.labels import LONGEST_NAME, tidy
from bfre_sat.model.limits import is_no_limit

SIGNS = {
    **dict.fromkeys(("<=", "=<", "≤", "⩽", "≦", r"\leq", r"\le"), "<="),
    **dict.fromkeys((">=", "=>", "≥", "⩾", "≧", r"\geq", r"\ge"), ">="),
    **dict.fromkeys(("==", "="), "="),
}
LONGEST_CHAIN = 100_000
_REFUSED = ("!=", "~=", "<>", "≠", "<", ">")
# An apostrophe after a letter opens no quote. An unclosed quote is not followed to the text's end.
_QUOTED = rf"(?!(?<=[^\W\d])')(?:{text.QUOTED.replace('*', f'{{0,{5 * LONGEST_NAME}}}+')})"
_IN = r"(?:∈|\\in\b|\bin\b(?=\s*+[][(⟨⟦{]))"
_END = r"([^][()⟨⟩⟦⟧,;]*+)"
_INTERVAL = re.compile(rf"\s*+(?:\\left)?[][(⟨⟦]{_END}[,;]{_END}[][)⟩⟧]")
_SIGN = re.compile(f"{_QUOTED}|(?P<mark>{'|'.join(map(re.escape, [*SIGNS, *_REFUSED]))}|{_IN})")
_SEPARATOR = re.compile(rf"{_QUOTED}|{_IN}{_INTERVAL.pattern}|(?P<mark>(?<!\\);)")
_NAME = re.compile(
    rf"""\s*+(?:(?P<quoted>{_QUOTED})|(?P<plain>(?:[^:\n"'`“‘]|(?<=[^\W\d])')++))\s*+:(?!=)"""
)

_NUMBER = re.compile(r"\s*+([0-9]++)\)")
# "2. x1 <= 1" and "(2) -x1 <= 1" are numbered lines, but are arithmetic as well.
_NUMBER_OR_FACTOR = re.compile(rf"\s*+([0-9]++\.|\([0-9]++\))\s++[+{MINUS_SIGNS}-]?[\w(\"'`“‘]")


class Relation(NamedTuple):
    """lower ≤ the sum of coefficient · variable ≤ upper. None is no limit.

    If its only variable is EVERY, it holds for each variable in turn.
    """

    terms: dict[int, Fraction]
    lower: Fraction | None
    upper: Fraction | None
    looks_computed: bool  # it was written with a long decimal
    name: str | None = None


def statements(line: str) -> Iterator[str]:
    """The parts of a text between its semicolons."""
    return (piece for piece in islice(_split(line, _SEPARATOR), 0, None, 2) if piece.strip())


def is_statement(value: object) -> bool:
    if isinstance(value, str):
        return next(_split(value, _SIGN)) != value
    return symbolic.is_symbolic(value) and bool(getattr(value, "is_Relational", False))


def relations_of(
    statement: Any, reader: SideReader, place: str, key: str | None = None
) -> Iterator[Relation]:
    """A chain gives one for each of its signs, unless it holds one sum between two numbers.

    `key` is their name if the statement has none of its own.
    """
    try:
        name, written, signs = _parts(statement, reader)
    except _Misstated as fault:
        raise InputError(f"{place} is {quoted(statement)}, but {fault}") from None
    sides = [reader.side(one, place) for one in written]
    varying = [side for side in sides if not is_constant(side.sums[0])]
    if not _is_one_subject(varying, len(signs)):
        raise InputError(
            f"{place} is {quoted(statement)}, but a list of variables, or an x for every variable, "
            "can be compared only with numbers, at most two; put semicolons between relations"
        )
    name = key if name is None else name
    if name and any((EVERY,) in side.sums[0] for side in varying) and _selects(name, reader):
        raise InputError(
            f"{place} is {quoted(statement)}, where x stands for every variable, but its name "
            f"{quoted(name)} seems to choose some; write those in place of x"
        )
    is_range = len(signs) == 2 and "=" not in signs and len(varying) == 1 and varying[0] is sides[1]
    for k in range(len(varying[0].sums) if varying else 1):
        sums = [side.sums[k % len(side.sums)] for side in sides]
        found = [
            Relation(*_difference(sums[i], signs[i], sums[i + 1]), _is_long(pair), name)
            for i, pair in enumerate(pairwise(sides))
        ]
        if is_range:
            first, second = found if signs[0] == "<=" else found[::-1]
            found = [Relation(first.terms, first.lower, second.upper, _is_long(sides), name)]
        yield from found


class _Misstated(Exception):
    """Says what is wrong with a statement's form."""


def _parts(statement: Any, reader: SideReader) -> tuple[str | None, list[Any], list[str]]:
    """A statement's name, its sides as written, and the signs between them."""
    if not is_statement(statement):
        raise _Misstated("it must be a relation with <=, >= or =, such as 'x1 <= 0.5'")
    if not isinstance(statement, str):
        return None, [statement.lhs, statement.rhs], _plain_signs([statement.rel_op])
    name, chain = _named(statement, reader)
    pieces = list(islice(_split(chain, _SIGN), 2 * LONGEST_CHAIN + 2))
    if len(pieces) > 2 * LONGEST_CHAIN + 1:
        raise _Misstated(f"a chain may have at most {LONGEST_CHAIN:,} signs; part it by semicolons")
    if len(pieces) == 1:
        raise _Misstated("no relation follows the name")
    # The lines "x1 <= 1" and "-x2 <= 0" would otherwise be the chain x1 <= 1 - x2 <= 0.
    if any(len(side.strip().splitlines()) > 1 for side in pieces[2:-1:2]):
        raise _Misstated(
            "a line break does not part relations; put a semicolon between them, "
            "or write a chain on one line"
        )
    if any(sign in ("∈", "in", r"\in") for sign in pieces[1::2]):
        pieces = _as_chain(pieces)
    sides, signs = pieces[::2], _plain_signs(pieces[1::2])
    # An infinite end says nothing, as in "-inf <= x1 <= 0.5".
    for end, towards_upper in ((0, ">="), (-1, "<=")):
        word = sides[end].strip()
        is_open = signs and signs[end] != "=" and is_no_limit(word, signs[end] == towards_upper)
        if word and is_open and reader.find(word.lstrip("+-")) is None:
            del sides[end], signs[end]
    return name, sides, signs


def _named(statement: str, reader: SideReader) -> tuple[str | None, str]:
    """The name before a colon, if there is one, and the rest."""
    if numbered := _NUMBER.match(statement):
        return numbered[1], statement[numbered.end() :]
    match = _NAME.match(statement)
    if match is None or is_statement(match["plain"]):
        if doubtful := _NUMBER_OR_FACTOR.match(statement):
            raise _Misstated(
                f"{quoted(doubtful[1])} may number the line or be a part of the sum; "
                "put a colon after a line's number, and * after a factor"
            )
        return None, statement
    rest = statement[match.end() :]
    if match["quoted"]:
        return match["quoted"][1:-1], rest
    words = re.findall(r"\w+", name := match["plain"])
    is_spaced_evenly = name[-1].isspace() == rest[:1].isspace()
    ends_in_variable = bool(words) and reader.find(tidy(words[-1])) is not None
    is_between_numbers = name.isdecimal() and rest[:1].isdecimal()
    if (is_spaced_evenly and ends_in_variable) or is_between_numbers:
        raise _Misstated("its colon may be a ratio or a range; if it ends a name, quote the name")
    return name, rest


def _selects(name: str, reader: SideReader) -> bool:
    """Whether a name mentions a variable or an index, as "tea" and "for j in 1..2" do."""
    words = [name, *re.findall(r"\w+", name)]
    return any(word in ("i", "j") or reader.find(tidy(word)) is not None for word in words)


def _as_chain(pieces: list[str]) -> list[str]:
    """An interval as two signs. Whatever its brackets, it has its ends."""
    ends = _INTERVAL.fullmatch(pieces[-1].replace(r"\right", "").rstrip())
    if len(pieces) != 3 or ends is None:
        raise _Misstated("it must hold one sum to an interval, such as 'x1 in [0.2, 0.7]'")
    return [ends[1], "<=", pieces[0], "<=", ends[2]]


def _plain_signs(written: list[str]) -> list[str]:
    if refused := [sign for sign in written if sign not in SIGNS]:
        raise _Misstated(f"with {refused[0]} there may be no optimum; use <=, >= or =")
    signs = [SIGNS[sign] for sign in written]
    if {"<=", ">="} <= set(signs):
        raise _Misstated("a chain must run one way")
    return signs


def _is_one_subject(varying: list[Side], n_signs: int) -> bool:
    """Whether a list of variables, or an x for them all, is alone between its limits."""
    for side in varying:
        is_generic = (EVERY,) in side.sums[0]
        if (is_generic or len(side.sums) > 1) and (len(varying) > 1 or n_signs > 2):
            return False
        if is_generic and sum(map(len, side.sums[0])) > 1:
            return False
    return True


def _is_long(sides: Sequence[Side]) -> bool:
    return any(side.looks_computed for side in sides)


def _difference(
    left: Polynomial, sign: str, right: Polynomial
) -> tuple[dict[int, Fraction], Fraction | None, Fraction | None]:
    """The terms and the limits, with the variables moved to one side."""
    if is_constant(left) and not is_constant(right):
        return _difference(right, {"<=": ">=", ">=": "<=", "=": "="}[sign], left)
    net = dict(left)
    for key, value in right.items():
        net[key] = net[key] - value if key in net else -value
    limit = -net.pop((), Fraction(0))
    terms = {key[0]: value for key, value in net.items() if value}
    return terms, None if sign == "<=" else limit, None if sign == ">=" else limit


def _split(line: str, marks: re.Pattern[str]) -> Iterator[str]:
    """Pieces and marks in turn. A mark inside a quoted name is none."""
    begin = 0
    for match in marks.finditer(line):
        if match["mark"]:
            yield from (line[begin : match.start()], match["mark"])
            begin = match.end()
    yield line[begin:]
