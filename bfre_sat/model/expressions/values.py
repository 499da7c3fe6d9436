"""A tree's value at a point: in rationals as far as they go, and then in FLINT's balls."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.balls import working_precision
from bfre_sat.model.expressions.identities import Point, is_identity
from bfre_sat.model.expressions.nodes import NO_VARIABLE, Node
from bfre_sat.model.expressions.polynomials import bits_of

BITS = 320
# A longer power or product is computed as a ball, though it is rational.
LONGEST_POWER_BITS = 200_000
# A value may be below 2 to the first power, and counts as next to 0 below 2 to the second.
LARGEST_BITS, SMALLEST_BITS = 1000, -100_000
# A ball that holds so short a fraction is hardly ever a coincidence.
LONGEST_GUESS = 1 << 100
_RATIONAL_AT = {"exp": (0, 1), "log": (1, 0), "xlog": (1, 0), "sin": (0, 0), "cos": (0, 1)}


class Undefined(InputError):
    """Says what the objective does there, such as "divides by 0"."""


class Value(NamedTuple):
    """It lies from `low` to `high`, which are equal only if it is known to be rational."""

    low: Fraction
    high: Fraction

    @property
    def exact(self) -> Fraction | None:
        return self.low if self.low == self.high else None

    @property
    def middle(self) -> Fraction:
        return (self.low + self.high) / 2

    def times(self, sign: int) -> Value:
        return self if sign > 0 else Value(-self.high, -self.low)


def value_at(node: Node, x: Point, seeks_identities: bool = False) -> Value:
    """`seeks_identities` finds a rational value of irrational parts, as in √2 · √2.

    Raises:
        Undefined: also if the value is too large for a float.
    """
    with working_precision(BITS) as flint:
        evaluator = _Evaluator(x, flint)
        value = evaluator.value(node)
        found = _ends(evaluator.settled(node, value) if seeks_identities else value)
    if max(-found.low, found.high) >= 1 << LARGEST_BITS:
        raise Undefined("is beyond 1e300")
    return found


def _ends(value: Any) -> Value:
    if type(value) is Fraction:
        return Value(value, value)
    if not abs(value) < 1 << LARGEST_BITS:
        raise Undefined("is beyond 1e300")
    (middle, power), (radius, scale) = (map(int, v.man_exp()) for v in (value.mid(), value.rad()))
    if min(power, scale) < SMALLEST_BITS:
        reach = Fraction(2) ** max(power + middle.bit_length(), scale + 32, SMALLEST_BITS)
        return Value(-2 * reach, 2 * reach)
    centre, reach = middle * Fraction(2) ** power, radius * Fraction(2) ** scale
    return Value(centre - reach, centre + reach)


class _Evaluator:
    """Its numbers are Fractions or balls."""

    def __init__(self, x: Point, flint: Any) -> None:
        self._x, self._flint = x, flint

    def value(self, node: Node) -> Any:
        op, x = node.op, self._x
        if op == "leaf":
            num, den = 0, 1
            for key, weight in zip(node.monomials, node.weights, strict=True):
                p, q = weight.as_integer_ratio()
                for j in key:
                    p, q = p * x[j].numerator, q * x[j].denominator
                common = math.gcd(den, q)
                num, den = num * (q // common) + p * (den // common), den * (q // common)
            return Fraction(num, den)
        if op == "pi":
            return self._flint.arb.pi()
        args = list(map(self.value, node.args))
        if op == "sum":
            pairs = zip(node.weights, args, strict=True)
            return self._sum([self._times(weight, arg) for weight, arg in pairs])
        if op == "product":
            return self._product(args)
        if op in ("max", "min"):
            return self._extreme(op, args)
        if op == "abs":
            return abs(args[0])
        if op == "power":
            return self._power(node, *args)
        is_logarithm = op in ("log", "xlog")
        arg = self._signed(node.args[0], args[0]) if is_logarithm else args[0]
        if op == "xlog" and arg == 0:
            return arg
        if is_logarithm and not arg > 0:
            raise Undefined(f"takes the logarithm of {'a negative number' if arg < 0 else 0}")
        if isinstance(arg, Fraction) and arg == _RATIONAL_AT[op][0]:
            return Fraction(_RATIONAL_AT[op][1])
        ball = self._ball(arg)
        return ball * ball.log() if op == "xlog" else getattr(ball, op)()

    def settled(self, node: Node, value: Any) -> Any:
        """The Fraction that a ball can be proved to be, or else the ball."""
        if type(value) is Fraction:
            return value
        ends = _ends(value)
        guess = ends.middle.limit_denominator(LONGEST_GUESS)
        is_proved = ends.low <= guess <= ends.high and is_identity(node, self._x, guess)
        return guess if is_proved else value

    def _signed(self, node: Node, value: Any) -> Any:
        """With a sign that is certain."""
        if not (value > 0 or value < 0 or isinstance(value := self.settled(node, value), Fraction)):
            raise Undefined("has a root, a logarithm or a divisor that cannot be told from 0")
        return value

    def _ball(self, value: Any) -> Any:
        if type(value) is Fraction:
            return self._flint.arb(value.numerator) / value.denominator
        return value

    def _times(self, weight: Fraction, value: Any) -> Any:
        if type(value) is Fraction:
            return weight * value
        return value * weight.numerator / weight.denominator if weight else weight

    def _sum(self, values: Sequence[Any]) -> Any:
        exact = sum((value for value in values if type(value) is Fraction), Fraction(0))
        balls = [value for value in values if type(value) is not Fraction]
        return sum(balls, self._ball(exact)) if balls else exact

    def _product(self, values: Sequence[Any]) -> Any:
        exact = [value for value in values if type(value) is Fraction]
        if not all(exact):
            return Fraction(0)
        if len(exact) < len(values) or sum(map(bits_of, exact)) > LONGEST_POWER_BITS:
            return math.prod(map(self._ball, values))
        tops, bottoms = zip(*map(Fraction.as_integer_ratio, exact), strict=True)
        return Fraction(math.prod(tops), math.prod(bottoms))

    def _extreme(self, op: str, values: Sequence[Any]) -> Any:
        exact, ball = [value for value in values if type(value) is Fraction], None
        for value in values:
            if type(value) is not Fraction:
                ball = value if ball is None else getattr(ball, op)(value)
        if not exact:
            return ball
        best = max(exact) if op == "max" else min(exact)
        if ball is None or (self._ball(best) >= ball if op == "max" else self._ball(best) <= ball):
            return best
        return getattr(ball, op)(self._ball(best))

    def _power(self, node: Node, base: Any, exponent: Any) -> Any:
        is_rational, varies = isinstance(exponent, Fraction), node.args[1].variable != NO_VARIABLE
        is_whole = is_rational and exponent.denominator == 1 and not varies
        if is_whole and exponent >= 0 and not isinstance(base, Fraction) and base.contains(0):
            # FLINT's power of a ball around 0 is not finite.
            return base * abs(base).upper() ** (int(exponent) - 1) if exponent else Fraction(1)
        base = self._signed(node.args[0], base)
        # Next to such a point the power jumps, or is not real.
        if varies and not base > 0 and (base < 0 or not exponent > 0):
            raise Undefined("has a variable exponent and a base that is not positive")
        if isinstance(base, Fraction):
            if not base and not exponent >= 0:
                raise Undefined("divides by 0")
            if base in (0, 1):
                return Fraction(1) if exponent == 0 else base
            root = self._root(base, exponent.denominator) if is_rational else None
            if root is not None and bits_of(root) * abs(exponent.numerator) <= LONGEST_POWER_BITS:
                return root**exponent.numerator
        if base < 0 and not is_whole:
            raise Undefined("takes a root or a real power of a negative number")
        return self._ball(base) ** (exponent.numerator if is_whole else self._ball(exponent))

    def _root(self, base: Fraction, degree: int) -> Fraction | None:
        if degree == 1:
            return base
        parts = base.as_integer_ratio()
        if base < 0 or degree > max(parts).bit_length():
            return None
        num, den = (int(self._flint.fmpz(part).root(degree)) for part in parts)
        return Fraction(num, den) if (num**degree, den**degree) == parts else None
