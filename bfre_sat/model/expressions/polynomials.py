"""Exact arithmetic on polynomials of degree at most two, with a limit on the work."""

import re
from collections.abc import Iterable
from fractions import Fraction

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.scalars import MOST_BITS, MOST_DIGITS
from bfre_sat.model.labels import Labels

# Sorted variables, none for the constant term, and their coefficient, which is never zero.
Polynomial = dict[tuple[int, ...], Fraction]

MOST_TERMS = 2_000_000
DEEPEST = 100
# Multiplying so many in one by one uses up all the work that a formula may take.
LONGEST_PRODUCT = 64_000
_TOO_LONG = f"a number may have at most {MOST_DIGITS} digits"
_NUMBERED = re.compile(r"[xX]_?([0-9]{1,9})")


class Fault(InputError):
    """Says what is wrong. The caller knows where it stood."""


def constant(value: Fraction) -> Polynomial:
    return {(): value} if value else {}


def is_constant(p: Polynomial) -> bool:
    return not any(p)


def degree_of(p: Polynomial) -> int:
    return max(map(len, p), default=0)


class Algebra:
    def __init__(self, labels: Labels, n: int, degree: int = 2) -> None:
        """`degree` is the most that a term may have: 2 in an objective, and 1 in a relation."""
        self._labels, self._n, self._work, self.degree = labels, n, 0, degree
        self._rule = "the objective must be quadratic" if degree == 2 else "it must be linear"
        self._by_name = {name: j for j, name in enumerate(labels.variable_names)}
        self._by_folded: dict[str, list[int]] = {}
        for name, j in self._by_name.items():
            self._by_folded.setdefault(name.casefold(), []).append(j)
        # Beside variables that are called x0, x1 and x2, "x3" is a mistake and not the third.
        self._by_number: dict[int, list[int]] = {}
        for name, j in self._by_name.items():
            if match := _NUMBERED.fullmatch(name):
                self._by_number.setdefault(int(match[1]), []).append(j)

    def find(self, name: str) -> int | None:
        if name in self._by_name:
            return self._by_name[name]
        if alike := self._by_folded.get(name.casefold()):
            return alike[0] if len(alike) == 1 else None
        match = _NUMBERED.fullmatch(name)
        if match and self._by_number:
            alike = self._by_number.get(int(match[1]), [])
            return alike[0] if len(alike) == 1 else None
        return int(match[1]) - 1 if match and 1 <= int(match[1]) <= self._n else None

    def variable(self, name: str) -> Polynomial:
        if (j := self.find(name)) is not None:
            return {(j,): Fraction(1)}
        shown = [self._labels.variable(j) for j in range(min(self._n, 6))]
        shown += [f"... {self._labels.variable(self._n - 1)}"] * (self._n > len(shown))
        known = ", ".join(text if text.isidentifier() else f'"{text}"' for text in shown[:6])
        raise Fault(
            f"no variable is called {name[:60]!r}; they are {' '.join([known, *shown[6:]])}"
        )

    def total(self, terms: Iterable[Polynomial]) -> Polynomial:
        total: Polynomial = {}
        for term in terms:
            self._spend(len(term))
            for key, value in term.items():
                total[key] = _short(total[key] + value) if key in total else value
        return {key: value for key, value in total.items() if value}

    def product(self, p: Polynomial, q: Polynomial) -> Polynomial:
        if (degree := degree_of(p) + degree_of(q)) > self.degree:
            raise Fault(f"this term has degree {degree}, but {self._rule}")
        self._spend(len(p) * len(q))
        product: Polynomial = {}
        for left, a in p.items():
            for right, b in q.items():
                key = tuple(sorted(left + right))
                product[key] = _short(product[key] + a * b if key in product else a * b)
        return {key: value for key, value in product.items() if value}

    def power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        value = exponent.get((), Fraction(0))
        if not is_constant(exponent) or value.denominator != 1:
            raise Fault("an exponent must be a whole number")
        k = value.numerator
        if is_constant(base):
            return constant(_constant_power(base.get((), Fraction(0)), k))
        if k < 0:
            raise Fault(f"this divides by a variable, but {self._rule}")
        if k > 2:
            raise Fault(f"this term has a degree above 2, but {self._rule}")
        return self.product(base, base) if k == 2 else base if k else constant(Fraction(1))

    def limit_depth(self, depth: int) -> None:
        if depth > DEEPEST:
            raise Fault(f"an objective may be nested at most {DEEPEST} deep")

    def limit_factors(self, count: int) -> None:
        if count > LONGEST_PRODUCT:
            raise Fault(f"a product may have at most {LONGEST_PRODUCT:,} factors; use powers")

    def _spend(self, terms: int) -> None:
        self._work += max(terms, 1)
        if self._work > MOST_TERMS:
            raise Fault(f"it takes over {MOST_TERMS:,} terms to expand; give c and Q instead")


def _constant_power(base: Fraction, k: int) -> Fraction:
    if not base and k < 0:
        raise Fault("this divides by zero")
    if max((bits_of(base) - 1) * abs(k), k.bit_length()) > MOST_BITS:
        raise Fault(_TOO_LONG)
    return _short(base**k)


def bits_of(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _short(value: Fraction) -> Fraction:
    if bits_of(value) > MOST_BITS:
        raise Fault(_TOO_LONG)
    return value
