"""One side of a relation: a linear sum, or several variables that the relation holds for alike."""

import re
import sys
from fractions import Fraction
from typing import Any, NamedTuple

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.model.computed import is_long_decimal
from bfre_sat.model.expressions import symbolic, text
from bfre_sat.model.expressions.functions import FunctionParser
from bfre_sat.model.expressions.nodes import NO_VARIABLE, Node
from bfre_sat.model.expressions.polynomials import Algebra, Fault, Polynomial, degree_of
from bfre_sat.model.expressions.trees import TreeAlgebra
from bfre_sat.model.labels import Labels

LINEAR_ONLY = "a bound or a side constraint must be linear"
# In place of a variable's index, for the x of "0.2 <= x <= 0.7".
EVERY = -1
_GENERIC = re.compile(r"[xX](?:_?[ij])?")
_BRACKETED_INDEX = re.compile(r"(?<=[xX𝑥])(?:_\{([ij])\}|\(([ij])\))")
_VARIABLE = rf"(?:{text.QUOTED}|[^\W\d]\w*+(?:\{{[0-9]+\}}|\([0-9]+\))?)"
_VARIABLES = re.compile(rf"\s*+{_VARIABLE}(?:\s*+,\s*+{_VARIABLE})++\s*+")


class Side(NamedTuple):
    sums: list[Polynomial]  # several for a list such as "x1, x2, x3", and otherwise one
    looks_computed: bool  # it was written with a long decimal


class SideReader:
    """Reads the sides of one argument's relations, which share one limit on the work."""

    def __init__(self, labels: Labels, n: int) -> None:
        self.labels, self.n = labels, n
        self._algebra = _LinearAlgebra(labels, n, degree=1)
        self._known: dict[Any, Side] = {}

    def find(self, name: str) -> int | None:
        """The index of the variable that has this name."""
        return self._algebra.find(name)

    def side(self, written: Any, place: str) -> Side:
        """`written` is text or a SymPy expression, and `place` names it in a message."""
        if not isinstance(written, str):
            return self._read(written, place)
        if written not in self._known:
            self._known[written] = self._read(written, place)
        return self._known[written]

    def _read(self, written: Any, place: str) -> Side:
        algebra = self._algebra
        algebra.has_long_decimal = algebra.has_generic_name = False
        try:
            sums = self._sums(written, place)
        except InputError:
            if not self._is_nonlinear(written):
                raise
            shown = quoted(str(written).strip())
            raise InputError(
                f"{place} has {shown}, which is nonlinear, but {LINEAR_ONLY}"
            ) from None
        return Side(sums, algebra.has_long_decimal)

    def _sums(self, written: Any, place: str) -> list[Polynomial]:
        algebra = self._algebra
        if isinstance(written, str):
            if self.find("x") is None:
                written = _BRACKETED_INDEX.sub(r"_\1\2", written)
            parts = re.findall(_VARIABLE, written) if _VARIABLES.fullmatch(written) else [written]
            return [text.parse(part, algebra, place, _NumberWatcher) for part in parts]
        terms = symbolic.convert(written, algebra, place)
        for number in written.atoms(sys.modules["sympy"].Float):
            algebra.note(symbolic.convert(number, algebra, place))
        return [terms]

    def _is_nonlinear(self, written: Any) -> bool:
        """Whether a side that is no linear sum is a formula of another kind, and not a slip."""
        algebra = _AnyAlgebra(self.labels, self.n)
        try:
            if isinstance(written, str):
                return _bends(text.parse(written, algebra, grammar=FunctionParser))
            return _bends(symbolic.convert(written, algebra))
        except InputError:
            return not isinstance(written, str) and written.is_polynomial() is not True


class _LinearAlgebra(Algebra):
    """A bare x, xj or x_i that is no variable's name stands for every variable."""

    # What the side that is being read has shown so far.
    has_long_decimal = has_generic_name = False

    def variable(self, name: str) -> Polynomial:
        if not _is_generic(name, self):
            return super().variable(name)
        if self.has_generic_name:
            raise Fault(f"{name} stands for each variable in turn, so it must stand alone")
        self.has_generic_name = True
        return {(EVERY,): Fraction(1)}

    def note(self, number: Polynomial) -> Polynomial:
        self.has_long_decimal |= any(map(is_long_decimal, number.values()))
        return number


class _AnyAlgebra(TreeAlgebra):
    def variable(self, name: str) -> Polynomial:
        return {(0,): Fraction(1)} if _is_generic(name, self) else super().variable(name)


class _NumberWatcher(text.Parser):
    """Sees each number as it is written, before arithmetic lengthens or shortens it."""

    algebra: _LinearAlgebra

    def number(self, word: str) -> Polynomial:
        return self.algebra.note(super().number(word))


def _is_generic(name: str, algebra: Algebra) -> bool:
    return _GENERIC.fullmatch(name) is not None and algebra.find(name) is None


def _bends(value: Polynomial | Node) -> bool:
    """Whether a formula is nonlinear. One such as sqrt(2)*x1 is not, though it is irrational."""
    if not isinstance(value, Node):
        return degree_of(value) > 1
    if value.op == "leaf":
        return degree_of(value.polynomial) > 1
    varying = [arg for arg in value.args if arg.variable != NO_VARIABLE]
    if value.op == "sum" or (value.op == "product" and len(varying) == 1):
        return any(map(_bends, varying))
    return bool(varying)
