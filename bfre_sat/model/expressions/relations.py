"""Linear relations as people write them: "x1 + 2*x2 <= 1", "0.2 <= x1 <= 0.8", or in SymPy."""

import re
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.model.computed import is_long_decimal
from bfre_sat.model.expressions import symbolic, text
from bfre_sat.model.expressions.polynomials import Algebra, Polynomial, is_constant
from bfre_sat.model.labels import Labels

SIGNS = {
    **dict.fromkeys(("<=", "=<", "≤", "⩽", "≦", r"\leq", r"\le"), "<="),
    **dict.fromkeys((">=", "=>", "≥", "⩾", "≧", r"\geq", r"\ge"), ">="),
    **dict.fromkeys(("==", "="), "="),
}
_REFUSED = ("!=", "~=", "<>", "≠", "<", ">")
_SIGN = re.compile(f"{text.QUOTED}|({'|'.join(map(re.escape, [*SIGNS, *_REFUSED]))})")
_SEPARATOR = re.compile(rf"{text.QUOTED}|((?<!\\);)")


class Relation(NamedTuple):
    """lower ≤ the sum of coefficient · variable ≤ upper. None is no limit."""

    terms: dict[int, Fraction]
    lower: Fraction | None
    upper: Fraction | None
    looks_computed: bool  # it was written with a long decimal


class LinearAlgebra(Algebra):
    """Arithmetic on linear sums. It also counts the long decimals that are read into it."""

    def __init__(self, labels: Labels, n: int) -> None:
        super().__init__(labels, n, degree=1)
        self.long_decimals = 0

    def note(self, number: Polynomial) -> Polynomial:
        self.long_decimals += any(map(is_long_decimal, number.values()))
        return number


class _SideParser(text.Parser):
    algebra: LinearAlgebra

    def number(self, word: str) -> Polynomial:
        return self.algebra.note(super().number(word))


class _Side(NamedTuple):
    """What stands on one side of a sign."""

    terms: Polynomial
    looks_computed: bool


def statements(line: str) -> list[str]:
    """Semicolons part them."""
    return [piece for piece in _split(line, _SEPARATOR)[::2] if piece.strip()]


def is_statement(value: object) -> bool:
    if isinstance(value, str):
        return len(_split(value, _SIGN)) > 1
    return symbolic.is_symbolic(value) and bool(getattr(value, "is_Relational", False))


def relations_of(statement: Any, algebra: LinearAlgebra, name: str) -> Iterator[Relation]:
    """A chain gives one for each of its signs, unless it holds one sum between two numbers."""
    opening = f"{name} is {quoted(statement)}, but"
    if not is_statement(statement):
        raise InputError(f"{opening} it must be a relation with <=, >= or =, such as 'x1 <= 0.5'")
    if isinstance(statement, str):
        pieces = _split(statement, _SIGN)
        # The lines "x1 <= 1" and "-x2 <= 0" would otherwise be the chain x1 <= 1 - x2 <= 0.
        if any(len(side.strip().splitlines()) > 1 for side in pieces[2:-1:2]):
            raise InputError(
                f"{opening} a line break does not part relations; put a semicolon between them, "
                "or write a chain on one line"
            )
        sides, signs = [_side(side, algebra, name) for side in pieces[::2]], pieces[1::2]
    else:
        sides = [_side(side, algebra, name) for side in (statement.lhs, statement.rhs)]
        signs = [statement.rel_op]
    if refused := [sign for sign in signs if sign not in SIGNS]:
        raise InputError(f"{opening} with {refused[0]} there may be no optimum; use <=, >= or =")
    signs = [SIGNS[sign] for sign in signs]
    if {"<=", ">="} <= set(signs):
        raise InputError(f"{opening} a chain must run one way")
    found = list(map(_relation, sides, signs, sides[1:]))
    if len(found) == 2 and "=" not in signs and all(is_constant(end.terms) for end in sides[::2]):
        first, second = found if signs[0] == "<=" else found[::-1]
        if first.terms:
            is_long = first.looks_computed or second.looks_computed
            found = [Relation(first.terms, first.lower, second.upper, is_long)]
    yield from found


def _side(written: Any, algebra: LinearAlgebra, name: str) -> _Side:
    before = algebra.long_decimals
    if isinstance(written, str):
        terms = text.parse(written, algebra, name, _SideParser)
    else:
        terms = symbolic.convert(written, algebra, name)
        for number in written.atoms(sys.modules["sympy"].Float):
            algebra.note(symbolic.convert(number, algebra, name))
    return _Side(terms, algebra.long_decimals > before)


def _relation(first: _Side, sign: str, second: _Side) -> Relation:
    left, right = first.terms, second.terms
    if is_constant(left) and not is_constant(right):
        return _relation(second, {"<=": ">=", ">=": "<=", "=": "="}[sign], first)
    zero = Fraction(0)
    net = {key: left.get(key, zero) - right.get(key, zero) for key in sorted({(), *left, *right})}
    limit = -net.pop(())
    terms = {key[0]: value for key, value in net.items() if value}
    lower, upper = None if sign == "<=" else limit, None if sign == ">=" else limit
    return Relation(terms, lower, upper, first.looks_computed or second.looks_computed)


def _split(line: str, marks: re.Pattern[str]) -> list[str]:
    """Pieces and marks in turn. A mark inside a quoted name is none."""
    pieces, begin = [], 0
    for match in marks.finditer(line):
        if match[1]:
            pieces += [line[begin : match.start()], match[1]]
            begin = match.end()
    return [*pieces, line[begin:]]
