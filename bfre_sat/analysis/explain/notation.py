"""The paper's symbols, numbers and labels as pieces of a line, shortened where they are many."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from bfre_sat.model.labels import NUMBERED, Labels
from bfre_sat.results.display.document import Line, Math, joined

T = TypeVar("T")
MOST_IN_A_LINE = 12
MOST_LINES = 40
LONGEST_DENOMINATOR = 10**6

LOWER, UPPER = Math("x̌", r"\check x"), Math("x̂", r"\hat x")
Q_PLUS, Q_MINUS = Math("Q⁺", "Q^+"), Math("Q⁻", "Q^-")
I_PLUS, I_MINUS = Math("I⁺", "I^+"), Math("I⁻", "I^-")
J_PLUS, J_MINUS = Math("J⁺", "J^+"), Math("J⁻", "J^-")
Z, OR, NOT = Math("Z", "Z"), Math(" ∨ ", r"{}\lor{}"), Math("¬", r"\lnot")
RELATIONS = {
    "=": Math(" = ", "{}={}"),
    ">=": Math(" ≥ ", r"{}\ge{}"),
    "<=": Math(" ≤ ", r"{}\le{}"),
}


def number(value: Fraction) -> Math:
    """The exact decimal or fraction if either is short, and otherwise a decimal with dots."""
    decimal = f"{float(value):.11g}"
    mantissa, e, exponent = decimal.partition("e")
    power = rf"\cdot10^{{{int(exponent)}}}" if exponent else ""
    if Fraction(decimal) == value:
        return Math(decimal, mantissa + power)
    if value.denominator < LONGEST_DENOMINATOR and abs(value) < LONGEST_DENOMINATOR:
        return Math(str(value), str(value))
    return Math(f"{mantissa}…{e}{exponent}", rf"{mantissa}\ldots{power}")


def listed(items: Sequence[T], show: Callable[[T], Line], separator: str | Math = ", ") -> Line:
    line = joined(map(show, items[:MOST_IN_A_LINE]), separator)
    return line + [f" and {len(items) - MOST_IN_A_LINE:,} more"] * (len(items) > MOST_IN_A_LINE)


def first_lines(items: Sequence[T], show: Callable[[T], Line]) -> list[Line]:
    rest = [[f"and {len(items) - MOST_LINES:,} more"]] * (len(items) > MOST_LINES)
    return [*map(show, items[:MOST_LINES]), *rest]


@dataclass(frozen=True)
class Notation:
    labels: Labels

    def variable(self, j: int) -> Line:
        if self._is_numbered(j):
            return [Math(self.labels.variable(j), f"x_{{{j + 1}}}")]
        return [self.labels.variable(j)]

    def boolean(self, j: int) -> Line:
        if self._is_numbered(j):
            return [Math(f"y{j + 1}", f"y_{{{j + 1}}}")]
        return [Math("y", "y"), f"({self.labels.variable(j)})"]

    def row(self, i: int) -> Line:
        """As an index."""
        return [self.labels.row(i).removeprefix("row ")]

    def column(self, j: int) -> Line:
        return [str(j + 1) if self._is_numbered(j) else self.labels.variable(j)]

    def rows(self, rows: Sequence[int]) -> Line:
        return [self.labels.rows(rows, MOST_IN_A_LINE)]

    def variables(self, variables: Sequence[int]) -> Line:
        return listed(variables, self.variable)

    def statement(self, j: int, relation: str, value: Fraction) -> Line:
        return [*self.variable(j), RELATIONS[relation], number(value)]

    def within(self, j: int, lower: Fraction, upper: Fraction) -> Line:
        if lower == upper:
            return self.statement(j, "=", lower)
        return [number(lower), RELATIONS["<="], *self.statement(j, "<=", upper)]

    def _is_numbered(self, j: int) -> bool:
        return self.labels.variable(j) == NUMBERED.variable(j)
