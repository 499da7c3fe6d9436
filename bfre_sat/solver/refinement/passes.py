"""One pass of presolve, methods and certification, and what all passes so far have shown."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfre_sat.base.deadline import Control
from bfre_sat.formula import Formula
from bfre_sat.formula.sat import Sat
from bfre_sat.methods import AUTOMATIC
from bfre_sat.methods.interface import Outcome
from bfre_sat.model.objective import Quadratic
from bfre_sat.presolve import Placement, Reduced, Region, reduce_within
from bfre_sat.solver.certify import Findings, Solution, exact_solution, proved_bound
from bfre_sat.solver.schedule import Options, Schedule

# Of a size: the least distance to its bound that a method is asked for.
TIGHTEST_GAP = 2e-13
# What setting up a pass counts as, in nodes, beside one for each variable.
WORK_PER_PASS = 20


class _Running(NamedTuple):
    schedule: Schedule
    offset: float
    has_true_values: bool
    is_whole: bool


class Passes:
    findings: Findings  # once the first pass has ended

    def __init__(
        self, quadratic: Quadratic, formula: Formula, options: Options, control: Control
    ) -> None:
        self._quadratic, self._formula = quadratic, formula
        self._options, self._control = options, control
        self.size = quadratic.size(formula.upper.floats)
        self.work, self._is_first = 0, True
        # The value, the bound, the nodes and the pass under way, for a reader in another thread.
        self._news: tuple[float, float, int, _Running | None] = math.inf, -math.inf, 0, None

    def reduce(self, quadratic: Quadratic, region: Region) -> Reduced:
        presolve = self._options.presolve
        return reduce_within(quadratic, self._formula, region, self._control, presolve)

    def solution_in(self, region: Region) -> Placement | None:
        """Raises TimeoutError if the time ends first."""
        best, clauses = Placement.of(self._formula, self.findings.best.x), self._formula.clauses
        if region.holds(best):
            return best
        low, high = region.low[region.low > clauses.first], region.high[region.high < clauses.last]
        with Sat(clauses.order_encoding(), self._control) as sat:
            if not sat.answer(clauses.dimacs(np.concatenate([2 * low, 2 * high + 1])).tolist()):
                return None
            return Placement.on_points(self._formula, clauses.decode(sat.model()))

    def run(
        self,
        reduced: Reduced,
        start: Placement,
        absolute_gap: float,
        is_whole: bool,
        offset: Fraction = Fraction(0),
    ) -> tuple[Solution, Fraction]:
        """A solution and a bound. offset + `reduced.quadratic` is the objective or a minorant."""
        share = max(absolute_gap / reduced.size if reduced.size else 0, TIGHTEST_GAP)
        schedule = Schedule(reduced, start, share, self._options, is_first=self._is_first)
        is_exact = reduced.quadratic is self._quadratic
        self._news = *self._news[:3], _Running(schedule, float(offset), is_exact, is_whole)
        outcomes = schedule.run(self._control)
        found = exact_solution(self._quadratic, reduced, outcomes, self._control)
        value = found.value if is_exact else offset + reduced.quadratic.value(found.x)
        bound = proved_bound(reduced, outcomes, found.x, value)
        self._record(reduced, outcomes, found, bound)
        if schedule.waited_for_compiler:
            self.findings.statistics["waited_for_compiler"] = 1
        self.raise_bound(bound, is_whole)
        return found, bound

    def _record(
        self, reduced: Reduced, outcomes: list[Outcome], found: Solution, bound: Fraction
    ) -> None:
        tolerance = sum(outcome.tolerance for outcome in outcomes)
        if self._is_first:
            self._is_first = False
            counts = Counter(nodes=0, parts=len(outcomes), fixed_by_presolve=reduced.n_fixed)
            self.findings = Findings(found, bound, self.size, tolerance, statistics=counts)
        elif found.value < self.findings.best.value:
            self.findings.best = found
        if tolerance:
            # An outside solver would get no closer in another pass.
            self._options = replace(self._options, method=AUTOMATIC)
        self.work += WORK_PER_PASS + len(found.x)
        for outcome in outcomes:
            self.findings.methods.add(outcome.method)
            self.findings.statistics.update(outcome.statistics)
            self.work += outcome.statistics.get("nodes", 0)

    def raise_bound(self, bound: Fraction, is_whole: bool) -> None:
        """`is_whole` says that it covers the whole box."""
        findings = self.findings
        if is_whole:
            findings.bound = max(findings.bound, bound)
        nodes = findings.statistics["nodes"]
        self._news = float(findings.best.value), float(findings.bound), nodes, None

    def standing(self) -> tuple[float, float, int]:
        """The best value, the bound and the nodes so far. Any thread may ask."""
        value, bound, nodes, running = self._news
        if running is not None:
            own_value, own_bound, own_nodes = running.schedule.standing()
            nodes += own_nodes
            if running.has_true_values:
                value = min(value, own_value)
            if running.is_whole:
                bound = max(bound, running.offset + own_bound)
        return value, min(bound, value), nodes
