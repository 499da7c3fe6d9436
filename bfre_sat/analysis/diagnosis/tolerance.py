"""The least tolerance that makes a system consistent, exactly.

Consistency changes only where two thresholds meet or a level passes an entry. Each such ε is a
quotient of at most four of the system's numbers, so its denominator has a limit D, and it differs
from any other fraction p/q by at least 1/(qD). Hence p/q is the answer if the system is consistent
there and not at p/q − 1/(2qD). Bisection and a guess in floats only choose which p/q to try.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.analysis.diagnosis.tolerance_guess import least_for_branch
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.pickles import PickledByName
from bfre_sat.formula import build_formula
from bfre_sat.formula.sat import decide
from bfre_sat.model.labels import number_text
from bfre_sat.model.problem import Problem
from bfre_sat.model.system import System
from bfre_sat.solver.certify import checked_residual
from bfre_sat.solver.check import supervised

# Small tolerances come first: they are the usual answers, and their formulas are the small ones.
FIRST_TRIES = [Fraction(1, 10**places) for places in (6, 4, 3, 2, 1, 0)]
# A guess has a long denominator, which is slow to test, so it must outlast this many halvings.
PATIENCE = 3


class ToleranceTimeout(PickledByName, TimeoutError):
    """The least tolerance is from `lower` to `upper`, and the system is consistent at `upper`."""

    lower: Fraction
    upper: Fraction


def min_tolerance(problem: Problem, *, time_limit: float | None = None) -> Fraction:
    """The least tolerance at which the rows have a solution, whatever the problem's own is.

    Raises:
        TimeoutError: its `lower` and `upper` bracket the answer, and `upper` is enough.
    """
    return supervised(_least_tolerance, problem, time_limit)


def _least_tolerance(problem: Problem, control: Control) -> Fraction:
    bracket = _Bracket(problem.system, control)
    if bracket.admits(Fraction(0)):
        return Fraction(0)
    # Ties would blur the answer by 1e-12. What is enough without them is enough with them.
    bracket.system = system = replace(problem.system, computed=False)
    next(filter(bracket.admits, FIRST_TRIES))
    limit = _denominator_limit(system)
    while True:
        guess = bracket.guess(limit)
        if any(bracket.admits(bracket.middle(guess)) for _ in range(PATIENCE)) or guess is None:
            continue
        just_below = guess - Fraction(1, 2 * guess.denominator * limit)
        if not bracket.admits(just_below) and bracket.admits(guess):
            checked_residual(replace(system, tolerance=guess), bracket.witness)
            return guess


class _Bracket:
    """`witness` solves the system at `upper`. Nothing does below `lower`."""

    def __init__(self, system: System, control: Control) -> None:
        self.system, self._control = system, control
        self.lower, self.upper = Fraction(0), Fraction(1)
        self.witness = Ratios.whole(np.zeros(system.n_variables))
        self._refuted: ThresholdClauses | None = None

    def admits(self, tolerance: Fraction) -> bool:
        if tolerance >= self.upper or tolerance < self.lower:
            return tolerance >= self.upper
        if self._control.expired:
            raise self._timeout()
        formula = build_formula(replace(self.system, tolerance=tolerance))
        # Nearby tolerances often move the points and leave the clauses as they were.
        is_known = self._refuted is not None and _are_equal(self._refuted, formula.clauses)
        consistent, witness = (False, None) if is_known else decide(formula, self._control)
        if consistent is None:
            raise self._timeout()
        if witness is not None:
            self.upper, self.witness = tolerance, formula.points[witness]
        else:
            self.lower = tolerance
            if not formula.is_plainly_inconsistent:
                self._refuted = formula.clauses
        return consistent

    def guess(self, limit: int) -> Fraction | None:
        """The second one is right once the bracket is narrow enough, so the search always ends."""
        guesses = (
            least_for_branch(replace(self.system, tolerance=self.upper), self.witness.floats),
            self.upper.limit_denominator(limit),
        )
        is_narrow = (self.upper - self.lower) * 2 * limit**2 < 1
        guess = guesses[is_narrow]
        return guess if self.lower < guess <= self.upper else None

    def middle(self, top: Fraction | None) -> Fraction:
        """A short decimal near the middle, which keeps the formula's numbers in 64 bits."""
        width, scale = (self.upper if top is None else top) - self.lower, 1
        while width * scale < 4:
            scale *= 10
        return Fraction(round((self.lower + width / 2) * scale), scale)

    def _timeout(self) -> ToleranceTimeout:
        span = f"from {number_text(self.lower)} to {number_text(self.upper)}"
        error = ToleranceTimeout(f"the time limit ended; the least tolerance is {span}")
        error.lower, error.upper = self.lower, self.upper
        return error


def _are_equal(one: ThresholdClauses, other: ThresholdClauses) -> bool:
    return (
        np.array_equal(one.point_start, other.point_start)
        and np.array_equal(one.clause_start, other.clause_start)
        and np.array_equal(one.literals, other.literals)
    )


def _denominator_limit(system: System) -> int:
    """For the product ε is (±aa′ ± a′b ± ab′) / (a + a′). The other forms are smaller."""
    largest = 1
    for numbers in (system.plus.values, system.minus.values, system.b):
        smallest = numbers.floats.min(initial=1, where=numbers.floats > 0)
        # A float's shortest decimal has at most 17 digits.
        largest = max(largest, 10 ** (17 - math.floor(math.log10(smallest))))
        largest = max([largest, *(v.as_integer_ratio()[1] for v in numbers.special.values())])
    return 2 * largest**4
