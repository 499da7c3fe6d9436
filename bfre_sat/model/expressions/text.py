"""Objective text, by recursive descent. Nothing in it is ever run.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed | power}
    signed  = {"+" | "-"} power
    power   = atom ["^" signed]
    atom    = number | name | quoted name | "(" sum ")" | "{" sum "}" | "\\frac" atom atom

Python's own parser would not do: it reads 0.1 as a float and ^ as exclusive or, knows no "4x1",
and overflows its stack on a long sum.
"""

import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.scalars import MINUS_SIGNS, fraction
from bfre_sat.model.expressions.polynomials import Algebra, Fault, Polynomial, constant, is_constant
from bfre_sat.model.labels import tidy

LONGEST_TEXT = 10_000_000
MINUS_ONE = constant(Fraction(-1))

QUOTED = r""""[^"]*"|'[^']*'|`[^`]*`|“[^”]*”|‘[^’]*’"""
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    rf"""(?P<space>(?:[\s\u200b\ufeff$]|\\(?:left|right)\b|\\[,;! ])*+)(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+{MINUS_SIGNS}-]?[0-9]+)?(?:[^\S\n]?%)?)
      | (?P<raised>[{_RAISED}]+)
      | (?P<indexed>[A-Za-z](?:_\{{\ *[0-9]+\ *\}}|\(\ *[0-9]+\ *\)))
      | (?P<name>[^\W\d](?:[^\W{_RAISED}]|[\u0300-\u036f])*)
      | (?P<quoted>{QUOTED})
      | (?P<sign>\*\*|\.[*^]|\\(?:cdot|times|[dt]?frac)|.)
      | (?P<end>\Z))""",
    re.VERBOSE | re.DOTALL,
)
_SIGNS = {
    **dict.fromkeys(MINUS_SIGNS, "-"),
    **dict.fromkeys([*"·×⋅∗", ".*", r"\cdot", r"\times"], "*"),
    **dict.fromkeys(["**", ".^"], "^"),
    **dict.fromkeys([r"\frac", r"\dfrac", r"\tfrac"], "frac"),
    "÷": "/",
}
CLOSERS = {"(": ")", "{": "}"}
# The first variable of x1x2.
_FIRST_FACTOR = re.compile(r"[xX𝑥]_?[0-9₀-₉]+(?=[xX𝑥][_(0-9₀-₉])")
_DIGITS = str.maketrans(_RAISED, "0123456789")
_HEADING = re.compile(r"\s*(?:[zZfF𝑍𝑧𝑓]\s*(?:\(x\)\s*)?=)?")
_SENSE = re.compile(r"(min|max)(imi[sz]e)?", re.IGNORECASE)
_HINTS = {
    ",": "write decimals with a point, and no thousands separators",
    "=": "give the expression alone",
}


def parse(
    text: str, algebra: Algebra, name: str = "objective", grammar: "type[Parser] | None" = None
) -> Polynomial:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{name} may have at most {LONGEST_TEXT:,} characters")
    parser = (grammar or Parser)(text, algebra)
    try:
        return parser.whole()
    except InputError as error:
        near = quoted(text[max(parser.at - 20, 0) : parser.at + 20].strip())
        raise InputError(f"{name}, at character {parser.at + 1} of {near}: {error}") from None


class Parser:
    """`kind` and `word` are the next token. `at` is where a fault would be reported."""

    def __init__(self, text: str, algebra: Algebra) -> None:
        self.algebra, self.depth = algebra, 0
        heading = _HEADING.match(text)
        self.text, self.end = text, heading.end() if heading else 0
        self.kind = self.word = self.space = ""
        self.start = self.at = 0
        self.take()

    def take(self) -> str:
        taken, self.at = self.word, self.start
        token = next(_TOKEN.finditer(self.text, self.end))
        self.kind, self.space = str(token.lastgroup), token["space"]
        self.word, self.start = token[self.kind], token.start(self.kind)
        if self.kind == "sign":
            self.kind = _SIGNS.get(self.word, self.word)
        elif self.kind == "name" and self.algebra.find(self.word) is None:
            first = _FIRST_FACTOR.match(self.text, self.start)
            self.word = first[0] if first else self.word
        self.end = self.start + len(self.word)
        return taken

    def unexpected(self, expected: str) -> Fault:
        self.at = self.start
        found = "the text ends" if self.kind == "end" else f"found {quoted(self.word)}"
        hint = f"; {_HINTS[self.kind]}" if self.kind in _HINTS else ""
        return Fault(f"expected {expected}, but {found}{hint}")

    def whole(self) -> Polynomial:
        value = self.algebra.total(self.terms())
        if self.kind != "end":
            raise self.unexpected("+, -, *, / or ^")
        return value

    def terms(self) -> Iterator[Polynomial]:
        yield self.product()
        while self.kind in ("+", "-"):
            yield self.product()

    def product(self) -> Polynomial:
        """A tree's factors are counted first, since its work grows with their number squared."""
        value, divides = self.signed(), False
        factors: list[tuple[Polynomial, int]] = []
        varying = 0
        while True:
            if self.kind in ("*", "/"):
                divides = self.kind == "/"
                self.take()
                factor = self.algebra.power(self.signed(), MINUS_ONE) if divides else self.signed()
            elif self.has_implied_factor(follows_division=divides):
                # People disagree on 6/2(3). With a variable after it, only one reading is valid.
                if is_constant(factor := self.power()):
                    raise Fault("write * before this factor")
            else:
                break
            if isinstance(value, dict):
                value = self.algebra.product(value, factor)
            else:
                factors.append((factor, self.at))
                varying += not is_constant(factor)
                self.algebra.limit_factors(varying)
        for factor, at in factors:
            self.at = at
            value = self.algebra.product(value, factor)
        return value

    def has_implied_factor(self, follows_division: bool) -> bool:
        return self.kind in ("name", "indexed", "quoted", "(", "{") and "\n" not in self.space

    def signed(self) -> Polynomial:
        is_negative = False
        while self.kind in ("+", "-"):
            is_negative ^= self.kind == "-"
            self.take()
        value = self.power()
        return self.algebra.product(value, MINUS_ONE) if is_negative else value

    def power(self) -> Polynomial:
        self.depth += 1
        self.algebra.limit_depth(self.depth)
        value = self.atom()
        if self.kind == "raised":
            value = self.algebra.power(value, self.number(self.take().translate(_DIGITS)))
        elif self.kind == "^":
            value = self.algebra.power(value, self.exponent())
        self.depth -= 1
        return value

    def exponent(self) -> Polynomial:
        self.take()
        return self.signed()

    def atom(self) -> Polynomial:
        if self.kind == "number":
            return self.number(self.take())
        if self.kind == "quoted":
            return self.algebra.variable(tidy(self.take()[1:-1]))
        if self.kind == "name":
            return self.variable(tidy(self.take()))
        if self.kind == "indexed":
            return self.indexed(self.take())
        if self.kind == "frac":
            self.take()
            numerator = self.bracketed()
            return self.algebra.product(numerator, self.algebra.power(self.bracketed(), MINUS_ONE))
        return self.bracketed()

    def bracketed(self) -> Polynomial:
        if not (closer := CLOSERS.get(self.kind)):
            raise self.unexpected("a number, a variable or (")
        self.take()
        value = self.algebra.total(self.terms())
        if self.kind != closer:
            raise self.unexpected(closer)
        self.take()
        return value

    def number(self, word: str) -> Polynomial:
        if (tail := re.search(r"[eE]\d*", word)) and self.algebra.find(tail[0]) is not None:
            raise Fault(f"{quoted(word)} may be one number or hold the variable {tail[0]}; use *")
        return constant(fraction(word, "the number"))

    def indexed(self, word: str) -> Polynomial:
        """x_{1} or x(1), which is the variable x_1 or x1."""
        letter, index = word[0], word[1:].strip("_{}() ")
        if "(" in word and self.algebra.find(f"{letter}0") is not None:
            raise Fault(f"{quoted(word)} may count from 0 or from 1; use the variable's name")
        is_joined = self.algebra.find(letter + index) is not None
        return self.algebra.variable(letter + index if is_joined else f"{letter}_{index}")

    def variable(self, name: str) -> Polynomial:
        if self.algebra.find(name) is not None:
            return self.algebra.variable(name)
        if _SENSE.fullmatch(name):
            raise Fault(f"give the expression alone, and {name[:3].lower()!r} as the sense")
        return self.algebra.variable(unicodedata.normalize("NFKC", name))
