"""The least tolerance that makes a system consistent, exactly.

Consistency changes only where two thresholds meet or a level passes an entry. Each such ε is a
quotient of at most four of the system's numbers, so its denominator has a limit D, and it differs
from any other fraction p/q by at least 1/(qD). Hence p/q is the answer if the system is consistent
there and not at p/q − 1/(2qD). Bisection and a guess in floats only choose which p/q to try.

That needs thresholds that are linear in the level. Otherwise ε is irrational, as a rule, and
bisection alone finds a fraction just above it.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.analysis.diagnosis.tolerance_guess import least_for_branch
from bfre_sat.base.deadline import Control
from bfre_sat.base.pickles import PickledByName
from bfre_sat.formula import build_formula
from bfre_sat.formula.sat import decide
from bfre_sat.model.labels import number_text
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.model.system import TIE, System
from bfre_sat.solver.certify import checked_residual
from bfre_sat.solver.check import supervised

# Small tolerances come first: they are the usual answers, and their formulas are the small ones.
FIRST_TRIES = [Fraction(1, 10**places) for places in (6, 4, 3, 2, 1, 0)]
# A guess has a long denominator, which is slow to test, so it must outlast this many halvings.
PATIENCE = 3
NARROWEST = Fraction(1, 10**18)


class ToleranceTimeout(PickledByName, TimeoutError):
    """The least tolerance is from `lower` to `upper`, and the system is consistent at `upper`."""

    lower: Fraction
    upper: Fraction


def min_tolerance(problem: Problem, *, time_limit: float | None = None) -> Fraction:
    """The least tolerance at which the rows have a solution, whatever the problem's own is.

    It is exact if the t-norm's thresholds are linear in the level. Otherwise it is enough, and
    within 3e-12 of the least.

    Raises:
        TimeoutError: its `lower` and `upper` bracket the answer, and `upper` is enough.
        Interrupted: on Ctrl-C. Its `result` has that `lower` and `upper`.
    """
    refuse_side_constraints(problem, "the search for the least tolerance")
    return supervised(_least_tolerance, problem, time_limit, keeps=ToleranceTimeout)


def _least_tolerance(problem: Problem, control: Control) -> Fraction:
    bracket = _Bracket(problem.system, control)
    if bracket.admits(Fraction(0)):
        return Fraction(0)
    if not problem.system.t_norm.has_linear_inverse:
        return _by_bisection(bracket)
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


def _by_bisection(bracket: "_Bracket") -> Fraction:
    """The simplest fraction that may be the answer, so that 0.1 does not come out as 0.0999…"""
    next(filter(bracket.admits, FIRST_TRIES))
    system = bracket.system
    while bracket.upper - bracket.lower > (TIE / 10 if system.computed else NARROWEST):
        bracket.admits(bracket.middle(None))
    if system.computed:
        # Ties make the system consistent a little early.
        return _simplest_between(bracket.upper, bracket.upper + 2 * TIE)
    simplest = _simplest_between(bracket.lower + NARROWEST**2, bracket.upper)
    return simplest if bracket.admits(simplest) else bracket.upper


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    if (whole := math.ceil(low)) <= high:
        return Fraction(whole)
    return whole - 1 + 1 / _simplest_between(1 / (high - whole + 1), 1 / (low - whole + 1))


class _Bracket:
    """`witness` solves the system at `upper`. Nothing does below `lower`."""

    def __init__(self, system: System, control: Control) -> None:
        self.system, self._control = system, control
        self.lower, self.upper = Fraction(0), Fraction(1)
        self.witness = system.box[0]
        self._refuted: ThresholdClauses | None = None

    def admits(self, tolerance: Fraction) -> bool:
        if tolerance >= self.upper or tolerance < self.lower:
            return tolerance >= self.upper
        if self._control.expired:
            raise self._timeout()
        try:
            formula = build_formula(replace(self.system, tolerance=tolerance), self._control)
        except TimeoutError:
            raise self._timeout() from None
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
        cause = "interrupted" if self._control.stop.is_set() else "the time limit ended"
        error = ToleranceTimeout(f"{cause}; the least tolerance is {span}")
        error.lower, error.upper = self.lower, self.upper
        return error


def _are_equal(one: ThresholdClauses, other: ThresholdClauses) -> bool:
    return (
        np.array_equal(one.point_start, other.point_start)
        and np.array_equal(one.clause_start, other.clause_start)
        and np.array_equal(one.literals, other.literals)
    )


def _denominator_limit(system: System) -> int:
    """For the product ε is (±aa′ ± a′b ± ab′) / (a + a′). The others' parameter enters twice."""
    largest, data = 1, [system.plus.values, system.minus.values, system.b]
    data += [system.bounds.lower, system.bounds.upper] if system.bounds else []
    for numbers in data:
        smallest = numbers.floats.min(initial=1, where=numbers.floats > 0)
        # A float's shortest decimal has at most 17 digits.
        largest = max(largest, 10 ** (17 - math.floor(math.log10(smallest))))
        largest = max([largest, *(v.as_integer_ratio()[1] for v in numbers.special.values())])
    of_parameter = sum(map(abs, system.t_norm.p.as_integer_ratio())) if system.t_norm.allowed else 1
    return 2 * (largest * of_parameter**2) ** 4
