"""Solves in passes, until the distance to the bound is small beside the value.

A search in floats resolves only a share of its objective's size. One pass is enough unless that
size dwarfs the value, or dwarfs the costs of some variables. Further passes then make the size
small, in rationals, around the best point:

- If the point is the minimum over the whole box, that is shown exactly (`box_minimum`).
- Large terms that the point avoids are cut down, which leaves a minorant (`minorant`).
- Large terms that it pays, or that cancel, are made constant, by splitting the box (`splitting`).

What is left after that is rounding, and is reported as the gap.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import common_unit
from bfre_sat.formula import Formula
from bfre_sat.model.objective import LEAST_SIZE, Quadratic
from bfre_sat.presolve import Placement, Reduced, Region
from bfre_sat.results.optimality import (
    SMALLEST_GAP,
    SMALLEST_RELATIVE_GAP,
    promised_distance,
)
from bfre_sat.solver.certify import Findings, Solution
from bfre_sat.solver.refinement.box_minimum import is_box_minimum
from bfre_sat.solver.refinement.minorant import minorant_at
from bfre_sat.solver.refinement.passes import TIGHTEST_GAP, Passes
from bfre_sat.solver.refinement.splitting import split_at_paid_terms, split_largest
from bfre_sat.solver.schedule import Options

# A variable's terms dominate if they are this many times those of all smaller variables together.
DOMINANCE = 1e3
# A minorant's terms are first cut to this many times the value, or the dominated terms' size.
CAP_PER_VALUE, CAP_PER_DOMINATED_SIZE = 1e3, 10
# Of the smallest coefficient. Without it, a value of 0 would draw the cap down for ever.
LEAST_CAP = 1e-3
CAP_GROWTH = 100
# A minorant is worth a pass if its size is smaller by this factor.
LEAST_SHRINKAGE = 4
# Splitting stops after this much work, plus this many times the work before it.
SPLITTING_WORK, SPLITTING_EFFORT = 5000, 3
# Of the coefficients' last digit: a smaller distance to the bound is not worth a split.
VISIBLE_SHARE, MOST_SAMPLED_ENTRIES = 1e-3, 10_000
# Nobody would put a larger distance down to rounding, unless the value or the data are large too.
LARGE_DISTANCE = 1e-3


class _Proof(NamedTuple):
    """What the passes over one box have shown."""

    point: Solution
    bound: Fraction
    rounding_floor: float = 0.0
    regions: Sequence[Region] = ()  # those that the box is to be split into


class Refinement:
    """Values and bounds are those of the minimised objective, without its constant."""

    def __init__(
        self,
        quadratic: Quadratic,
        constant: Fraction,
        formula: Formula,
        options: Options,
        control: Control,
    ) -> None:
        self._quadratic, self._constant = quadratic, constant
        self._formula, self._gap, self._control = formula, options.gap, control
        self._passes = Passes(self._quadratic, formula, options, control)
        self._dominated_size = _dominated_size(self._quadratic.variable_sizes(formula.upper.floats))

    def run(self, reduced: Reduced, start: Placement) -> Findings:
        proof = self._search(reduced, start, is_whole=True)
        if proof.regions:
            split = None
            with contextlib.suppress(TimeoutError):
                split = self._search_regions(proof)
            proof = split or self._refine(reduced, proof.point, proof.bound, True, may_split=False)
            self._passes.raise_bound(proof.bound, is_whole=True)
        if not self._control.expired:
            self._passes.findings.rounding_floor = proof.rounding_floor
        return self._passes.findings

    def standing(self) -> tuple[float, float, int]:
        """The best value, the bound and the nodes so far. Any thread may ask."""
        return self._passes.standing()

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

    def _search(self, reduced: Reduced, start: Placement, is_whole: bool) -> _Proof:
        """`is_whole` says that no region has been split off the box."""
        # Half of a gap is kept for rounding.
        absolute_gap = min(self._gap, 1) * reduced.size / 2
        if reduced.size > DOMINANCE * self._dominated_size:
            # Dominated terms are slow to search beside the others, and get a pass of their own.
            absolute_gap = max(absolute_gap, self._dominated_size)
        point, bound = self._passes.run(reduced, start, absolute_gap, is_whole)
        return self._refine(reduced, point, bound, is_whole, may_split=True)

    def _refine(
        self, reduced: Reduced, point: Solution, bound: Fraction, is_whole: bool, may_split: bool
    ) -> _Proof:
        """Each pass finds a better point, halves the distance, raises the cap or is the last."""
        least_cap = 0.0
        while self._is_open(bound):
            if is_box_minimum(self._quadratic, point.x, reduced, self._control):
                self._passes.raise_bound(point.value, is_whole)
                return _Proof(point, point.value)
            # The optimum's magnitude is at most this.
            largest = float(max(abs(self._constant + self._best), abs(self._constant + bound)))
            absolute_gap, searched, offset = self._wanted(largest) / 2, reduced, Fraction(0)
            cap = min(CAP_PER_VALUE * largest, CAP_PER_DOMINATED_SIZE * self._dominated_size)
            cap = max(cap, least_cap, LEAST_CAP * self._smallest_coefficient)
            start, wants_split = Placement.of(self._formula, point.x), False
            if 2 * TIGHTEST_GAP * reduced.size > absolute_gap:
                most_noise = min(LARGE_DISTANCE, self._smallest_coefficient)
                minorant = minorant_at(self._quadratic, point, reduced, cap, most_noise)
                smaller = self._passes.reduce(minorant.quadratic, reduced.region)
                if LEAST_SHRINKAGE * smaller.size < reduced.size and cap < reduced.size:
                    searched, offset = smaller, minorant.offset
                wants_split = may_split and self._is_too_coarse(searched, largest)
            if wants_split and (paid := split_at_paid_terms(reduced, start, minorant.slope, cap)):
                return _Proof(point, bound, regions=paid)
            distance = self._best - bound
            if distance <= 4 * TIGHTEST_GAP * searched.size:
                return self._at_rounding(reduced, searched, point, bound, wants_split)
            absolute_gap = min(absolute_gap, self._gap * searched.size / 2)
            found, proved = self._passes.run(searched, start, absolute_gap, is_whole, offset)
            is_better = found.value < point.value - Fraction(absolute_gap)
            point, bound = found if found.value < point.value else point, max(bound, proved)
            if not is_better and 2 * (self._best - bound) > distance:
                if searched is reduced:
                    return self._at_rounding(reduced, searched, point, bound, wants_split)
                # The cap was too low to keep the minorant's minimum at the point.
                least_cap = max(CAP_GROWTH * cap, float(point.value - proved))
        return _Proof(point, bound)

    def _at_rounding(
        self, reduced: Reduced, searched: Reduced, point: Solution, bound: Fraction, may_split: bool
    ) -> _Proof:
        """Floats can do no more on this box. It is split if they may hide a digit of the data."""
        regions = []
        if may_split and self._is_open(bound) and self._best - bound > self._visible_distance:
            sizes = searched.quadratic.variable_sizes(reduced.box[1].floats)
            regions = split_largest(reduced, Placement.of(self._formula, point.x), sizes)
        # Rounding is no excuse for a large distance that could hide a whole term.
        value = float(abs(self._constant + self._best))
        excusable = max(LARGE_DISTANCE * max(value, 1), self._smallest_coefficient)
        return _Proof(point, bound, min(SMALLEST_GAP * searched.size, excusable), regions)

    def _search_regions(self, whole: _Proof) -> _Proof | None:
        """Depth first. The leaf with the least bound, or None if the effort ends first."""
        work_limit = SPLITTING_WORK + (1 + SPLITTING_EFFORT) * self._passes.work
        waiting = [(region, whole.bound) for region in reversed(whole.regions)]
        leaves = []
        while waiting:
            region, bound = waiting.pop()
            if not self._is_open(bound):
                leaves.append(_Proof(whole.point, bound))
                continue
            if self._passes.work > work_limit and not self._is_plainly_short(bound):
                return None
            if (start := self._passes.solution_in(region)) is not None:
                proof = self._search(self._passes.reduce(self._quadratic, region), start, False)
                bound = max(bound, proof.bound)
                waiting += [(smaller, bound) for smaller in reversed(proof.regions)]
                leaves += [] if proof.regions else [proof._replace(bound=bound)]
        return min(leaves, key=lambda leaf: leaf.bound)

    def _is_plainly_short(self, bound: Fraction) -> bool:
        """If so, splitting goes on whatever it costs."""
        findings, value = self._passes.findings, float(self._constant + self._best)
        promised = promised_distance(self._gap, findings.size, value, findings.tolerance)
        return self._best - bound > max(promised, self._visible_distance, LARGE_DISTANCE)

    @cached_property
    def _visible_distance(self) -> float:
        """From the largest unit of which the coefficients are all multiples."""
        linear, hessian = self._quadratic.linear, self._quadratic.hessian
        step = 1 + len(self._quadratic.row) // MOST_SAMPLED_ENTRIES
        values = [*linear.fractions(), *hessian[np.arange(0, len(hessian), step)].fractions()]
        return VISIBLE_SHARE * float(common_unit(values))

    @cached_property
    def _smallest_coefficient(self) -> float:
        floats = np.abs(np.append(self._quadratic.linear.floats, self._quadratic.hessian.floats))
        return max(float(floats[floats > 0].min(initial=1)), LEAST_SIZE)

    def _is_too_coarse(self, reduced: Reduced, value: float) -> bool:
        """Whether rounding would hide a part of the value, or of the dominated terms."""
        visible = SMALLEST_RELATIVE_GAP * min(value, self._dominated_size)
        return TIGHTEST_GAP * reduced.size > visible


def _dominated_size(variable_sizes: Floats) -> float:
    """The size of the terms of the variables that others dominate; infinity if there are none."""
    sizes = np.sort(variable_sizes)
    smaller = np.cumsum(sizes[:-1])
    return float(smaller[(smaller > 0) & (sizes[1:] > DOMINANCE * smaller)].min(initial=math.inf))
