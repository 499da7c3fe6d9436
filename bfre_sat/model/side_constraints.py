"""A linear side constraint: its numbers, its widening in computed data, and its text."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from bfre_encoders.models import SideRows
from bfre_encoders.program import Triplets
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.pickles import PickledByName
from bfre_sat.model.computed import is_long_decimal
from bfre_sat.model.labels import Labels
from bfre_sat.model.spelling import as_computed, as_typed, name_in_text, number_in_text
from bfre_sat.model.system import TIE

# Ends a statement whose long decimals have cancelled, so that it still reads back as computed.
COMPUTED_MARK = " + 0*0.3333333333333333"


@dataclass(frozen=True)
class SideConstraint(PickledByName):
    """lower ≤ Σ coefficients[k] · x[variables[k]] ≤ upper.

    A limit of None is no limit. At most one of the two is None.
    """

    variables: tuple[int, ...]
    coefficients: tuple[Fraction, ...]
    lower: Fraction | None
    upper: Fraction | None
    name: str | None = None
    # Whether the user wrote it with a long decimal, which its exact numbers cannot tell.
    looks_computed: bool = field(default=False, compare=False)
    # How far each limit lies outside the one that the user stated.
    widening: Fraction = Fraction(0)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "looks_computed" not in state:  # Earlier releases kept only the values.
            vars(self)["looks_computed"] = self._shows_long_decimal()

    @property
    def size(self) -> Fraction:
        return sum(map(abs, self.coefficients), Fraction(0))

    @property
    def stated(self) -> SideConstraint:
        """The constraint with the user's own limits."""
        return self._widened_by(Fraction(0))

    def widened(self) -> SideConstraint:
        """The constraint as computed data has it: it ties within 1e-12 of its size."""
        return self._widened_by(TIE * self.size)

    def _widened_by(self, widening: Fraction) -> SideConstraint:
        if not (step := widening - self.widening):
            return self
        lower = None if self.lower is None else self.lower - step
        upper = None if self.upper is None else self.upper + step
        return replace(self, lower=lower, upper=upper, widening=widening)

    def level(self, x: Sequence[Fraction]) -> Fraction:
        terms = zip(self.variables, self.coefficients, strict=True)
        return sum((a * x[j] for j, a in terms), Fraction(0))

    def shortfall(self, x: Sequence[Fraction]) -> Fraction:
        level = self.level(x)
        below = 0 if self.lower is None else self.lower - level
        return Fraction(max(0, below, 0 if self.upper is None else level - self.upper))

    def binds(self, x: Sequence[Fraction]) -> bool:
        """Whether x is on a stated limit, or ties with one."""
        level, limits = self.level(x), (self.stated.lower, self.stated.upper)
        return any(abs(level - limit) <= self.widening for limit in limits if limit is not None)

    def statement(self, labels: Labels) -> str:
        """Text that reads back as the stated constraint, and as computed only if this one is."""
        stated = self.stated
        text = stated.text(labels, as_computed if self.looks_computed else as_typed)
        if self.looks_computed and not stated._shows_long_decimal():
            text += COMPUTED_MARK
        return text if self.name is None else f"{name_in_text(self.name)}: {text}"

    def text(self, labels: Labels, spelt: Callable[[Fraction], str] = number_in_text) -> str:
        """The relation alone. Stored checksums cover this text, so its form must not change."""
        total = ""
        for j, a in zip(self.variables, self.coefficients, strict=True):
            factor = "" if abs(a) == 1 else f"{spelt(abs(a))}*"
            total += f" {'-' if a < 0 else '+'} {factor}{name_in_text(labels.variable(j))}"
        total = re.sub(r"^ \+ |^ (-) ", r"\1", total) or "0"
        if self.upper is None:
            return f"{total} >= {spelt(self.lower or Fraction(0))}"
        if self.lower == self.upper:
            return f"{total} = {spelt(self.upper)}"
        opening = "" if self.lower is None else f"{spelt(self.lower)} <= "
        return f"{opening}{total} <= {spelt(self.upper)}"

    def _shows_long_decimal(self) -> bool:
        return any(map(is_long_decimal, filter(None, (*self.coefficients, self.lower, self.upper))))


def constraint_names(constraints: Sequence[SideConstraint]) -> tuple[str, ...]:
    """Each constraint's name, or else its number. It is empty if none has a name."""
    if not any(one.name for one in constraints):
        return ()
    return tuple(one.name or str(k) for k, one in enumerate(constraints, start=1))


def missed_constraints(constraints: Sequence[SideConstraint], x: Ratios) -> list[int]:
    point = x.fractions() if constraints else ()
    return [k for k, one in enumerate(constraints) if one.shortfall(point)]


def side_rows(constraints: Sequence[SideConstraint], is_scaled: bool = False) -> SideRows:
    """For outside solvers: in floats, and with a row for each end of a range.

    They get the rows as stated, so an equation stays one. Their own tolerances exceed any widening.
    """
    sides = []
    for k, one in enumerate(constraint.stated for constraint in constraints):
        scale = max(map(abs, one.coefficients), default=1) if is_scaled else 1
        lower = -np.inf if one.lower is None else float(one.lower / scale)
        upper = np.inf if one.upper is None else float(one.upper / scale)
        is_range = -np.inf < lower < upper < np.inf
        for ends in [(lower, np.inf), (-np.inf, upper)] if is_range else [(lower, upper)]:
            sides.append((k, [float(a / scale) for a in one.coefficients], *ends))
    source = np.array([side[0] for side in sides], dtype=np.int64)
    a = Triplets(
        np.repeat(np.arange(len(sides)), [len(side[1]) for side in sides]),
        np.array([j for k in source for j in constraints[k].variables], dtype=np.int64),
        np.array([value for side in sides for value in side[1]]),
    )
    return SideRows(
        a, np.array([side[2] for side in sides]), np.array([side[3] for side in sides]), source
    )
