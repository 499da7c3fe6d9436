"""Solves in passes, until the distance to the bound is small beside the value.

A search in floats resolves only a share of its objective's size. One pass is enough unless that
size dwarfs the value, or dwarfs the costs of some variables. Further passes then make the size
small, in rationals, around the best point:

- If the point is the minimum over the whole box, that is shown exactly (`box_minimum`).
- Large terms that the point avoids are cut down, which leaves a minorant (`minorant`).
- Large terms that it pays are made constant, by splitting the box (`splitting`).

What is left after that is rounding, and is reported as the gap.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.base.deadline import Control
from bfre_sat.formula import Formula
from bfre_sat.model.objective import LEAST_SIZE
from bfre_sat.model.problem import Problem
from bfre_sat.presolve import Placement, Reduced, Region
from bfre_sat.results import Progress
from bfre_sat.results.optimality import (
    SMALLEST_GAP,
    SMALLEST_RELATIVE_GAP,
    promised_distance,
    relative_gap,
)
from bfre_sat.solver.certify import Findings, Solution
from bfre_sat.solver.refinement.box_minimum import is_box_minimum
from bfre_sat.solver.refinement.minorant import minorant_at
from bfre_sat.solver.refinement.passes import TIGHTEST_GAP, Passes
from bfre_sat.solver.refinement.splitting import Split, split_at_paid_terms
from bfre_sat.solver.schedule import Options

# A variable's terms dominate if they are this many times those of all smaller variables together.
DOMINANCE = 1e3
# A minorant's terms are first cut to this many times the value, or the dominated terms' size.
CAP_PER_VALUE, CAP_PER_DOMINATED_SIZE = 1e3, 10
# Of the smallest coefficient. Without it, a value of 0 would draw the cap down for ever.
LEAST_CAP = 1e-3
CAP_GROWTH = 100
# A minorant is worth a pass if its size is smaller by this factor.
LEAST_SHRINKAGE = 30
# Splitting stops after this much work, plus this many times the work before it.
SPLITTING_WORK, SPLITTING_EFFORT = 5000, 3


class Refinement:
    """Values and bounds are those of the minimised objective, without its constant."""

    def __init__(
        self, problem: Problem, formula: Formula, options: Options, control: Control
    ) -> None:
        objective = problem.objective
        self._quadratic, self._constant = objective.minimised, objective.sign * objective.constant
        self._sign = objective.sign
        self._formula, self._gap, self._control = formula, options.gap, control
        self._passes = Passes(self._quadratic, formula, options, control)
        self._dominated_size = _dominated_size(self._quadratic.variable_sizes(formula.upper.floats))
        self._work_limit = math.inf

    def run(self, reduced: Reduced, witness: Ints) -> Findings:
        self._search(reduced, Placement.on_points(self._formula, witness), is_whole=True)
        return self._passes.findings

    def progress(self, seconds: float) -> Progress:
        """Any thread may ask."""
        value, bound, nodes = self._passes.standing()
        if value == math.inf:
            return Progress(seconds=seconds)
        constant = float(self._constant)
        return Progress(
            objective=self._sign * (constant + value),
            bound=self._sign * (constant + bound),
            gap=(value - bound) / self._passes.size if value > bound else 0.0,
            relative_gap=relative_gap(constant + value, value - bound),
            nodes=nodes,
            seconds=seconds,
        )

    @property
    def _best(self) -> Fraction:
        return self._passes.findings.best.value

    def _wanted(self, value: float) -> float:
        """Beyond the promise, a fine gap is also to hold for the dominated terms alone."""
        gap, findings = self._gap, self._passes.findings
        promised = promised_distance(gap, findings.size, value, findings.tolerance)
        return (
            promised if gap > SMALLEST_RELATIVE_GAP else min(promised, gap * self._dominated_size)
        )

    def _is_open(self, bound: Fraction) -> bool:
        wanted = self._wanted(float(self._constant + self._best))
        return self._best - bound > wanted and not self._control.expired

    def _search(self, reduced: Reduced, start: Placement, is_whole: bool = False) -> Fraction:
        """A bound over the reduced box. `is_whole` says that no region has been split off it."""
        # Half of a gap is kept for rounding.
        absolute_gap = min(self._gap, 1) * reduced.size / 2
        if reduced.size > DOMINANCE * self._dominated_size:
            # Dominated terms are slow to search beside the others, and get a pass of their own.
            absolute_gap = max(absolute_gap, self._dominated_size)
        point, bound = self._passes.run(reduced, start, absolute_gap, is_whole)
        if not self._is_open(bound):
            return bound
        return self._refine(reduced, point, bound, is_whole)

    def _refine(
        self, reduced: Reduced, point: Solution, bound: Fraction, is_whole: bool
    ) -> Fraction:
        """From the box's best point and bound so far."""
        least_cap, may_split = LEAST_CAP * self._smallest_coefficient, True
        while self._is_open(bound):
            if is_box_minimum(self._quadratic, point.x, reduced, self._control):
                self._passes.raise_bound(point.value, is_whole)
                return point.value
            # The optimum's magnitude is at most this.
            largest = float(max(abs(self._constant + self._best), abs(self._constant + bound)))
            absolute_gap, searched, offset = self._wanted(largest) / 2, reduced, Fraction(0)
            cap = min(CAP_PER_VALUE * largest, CAP_PER_DOMINATED_SIZE * self._dominated_size)
            cap = max(cap, least_cap)
            if TIGHTEST_GAP * reduced.size > absolute_gap:
                minorant = minorant_at(self._quadratic, point, reduced, cap)
                smaller = self._passes.reduce(minorant.quadratic, reduced.region)
                if LEAST_SHRINKAGE * smaller.size < reduced.size and cap < reduced.size:
                    searched, offset = smaller, minorant.offset
                if may_split and self._is_too_coarse(searched, largest):
                    split = split_at_paid_terms(reduced, point, minorant.slope, cap)
                    bound, may_split = Fraction(max(bound, self._search_split(split))), False
                    self._passes.raise_bound(bound, is_whole)
                    continue
            distance = self._best - bound
            if distance <= 4 * TIGHTEST_GAP * searched.size:
                return self._settle(bound, searched, is_whole)
            absolute_gap = min(absolute_gap, self._gap * searched.size / 2)
            start = Placement.of(self._formula, point.x)
            found, proved = self._passes.run(searched, start, absolute_gap, is_whole, offset)
            is_better = found.value < point.value - Fraction(absolute_gap)
            point, bound = found if found.value < point.value else point, max(bound, proved)
            if not is_better and 2 * (self._best - bound) > distance:
                if searched is reduced:
                    return self._settle(bound, searched, is_whole)
                # The cap was too low to keep the minorant's minimum at the point.
                least_cap = CAP_GROWTH * cap
        return bound

    @cached_property
    def _smallest_coefficient(self) -> float:
        floats = np.abs(np.append(self._quadratic.linear.floats, self._quadratic.hessian.floats))
        return max(float(floats[floats > 0].min(initial=1)), LEAST_SIZE)

    def _is_too_coarse(self, reduced: Reduced, value: float) -> bool:
        """Whether rounding would hide a part of the value, or of the dominated terms."""
        visible = SMALLEST_RELATIVE_GAP * min(value, self._dominated_size)
        return TIGHTEST_GAP * reduced.size > visible

    def _search_split(self, split: Split) -> Fraction | float:
        """The first region is searched for its points even where the others prove nothing."""
        if not split.regions:
            return -math.inf
        self._work_limit = min(
            self._work_limit, SPLITTING_WORK + (1 + SPLITTING_EFFORT) * self._passes.work
        )
        bound: Fraction | float = math.inf
        for region in split.regions:
            if self._passes.work > self._work_limit or self._control.expired:
                return -math.inf
            bound = min(bound, self._search_region(region))
        return bound if split.is_complete else -math.inf

    def _search_region(self, region: Region) -> Fraction | float:
        try:
            start = self._passes.solution_in(region)
        except TimeoutError:
            return -math.inf
        if start is None:
            return math.inf
        return self._search(self._passes.reduce(self._quadratic, region), start)

    def _settle(self, bound: Fraction, searched: Reduced, is_whole: bool) -> Fraction:
        """Floats can do no more here."""
        if is_whole and not self._control.expired:
            self._passes.findings.rounding_floor = SMALLEST_GAP * searched.size
        return bound


def _dominated_size(variable_sizes: Floats) -> float:
    """The size of the terms of the variables that others dominate; infinity if there are none."""
    sizes = np.sort(variable_sizes)
    smaller = np.cumsum(sizes[:-1])
    return float(smaller[(smaller > 0) & (sizes[1:] > DOMINANCE * smaller)].min(initial=math.inf))
