"""Functions of one variable each, as a few choices for each variable, with their costs.

A breakpoint meets every literal that the points beside it meet. So between two breakpoints only
the minimum matters, and only if it is below both. It is found by interval branch and bound: a
piece on which the slope has one sign holds no such minimum, and the mean value form bounds
the rest.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.intervals import Intervals
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula.sat import Sat
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.values import Undefined, value_at
from bfre_sat.solver.nonlinear.enclosures import Forest
from bfre_sat.solver.nonlinear.task import Task

# A minimum is found to this share of the gap, and to at least this share of itself.
GAP_SHARE, LEAST_PRECISION = 1e-2, 1e-11
NARROWEST = 1e-16
# A breakpoint's cost is worked out again in balls if floats leave this share of it in doubt.
DOUBTFUL = 1e-11
# A round costs much the same for any number of pieces up to this.
CHEAP_PIECES, MOST_SPLITS = 1500, 32
# A function with more pieces than this in one segment keeps the bound that it has.
MOST_PIECES = 2000
# Both numbers of pieces shrink for trees of more nodes than this, or memory would run out.
USUAL_NODES = 200
LARGEST_COST = 1e290
SHORT_DENOMINATORS = (10**3, 10**6)


class Choices:
    """Every solution costs at least the `low` of some choices that meet the clauses.

    A variable without a function has the cost `idle`. `is_unknown` marks the choices whose cost
    could not be bounded, as where the function is undefined.
    """

    def __init__(
        self,
        functions: Mapping[int, Node],
        task: Task,
        idle: float = 0.0,
        only_largest: bool = False,
    ) -> None:
        """`only_largest` leaves a cost rough if another variable's is sure to be larger."""
        formula, control = task.formula, task.control
        self._precision = min(GAP_SHARE * task.gap, LEAST_PRECISION)
        self._formula, self._forest = formula, Forest(list(functions.values()))
        clauses, points = formula.clauses, formula.points.floats
        tree = np.full(clauses.n_variables, -1)
        tree[list(functions)] = np.arange(len(functions))
        self._tree = tree = tree[clauses.owner]
        low, high = np.full((2, len(points)), float(idle))
        costed = np.flatnonzero(tree >= 0)
        found = self._forest.over(tree[costed], Intervals.around(points[costed])).value
        low[costed], high[costed] = found.low, found.high
        if only_largest:
            floor = self._forest.over_box(formula.lower.floats, formula.upper.floats).low.max()
            costed = costed[(high[costed] >= floor) | (low[costed] < -LARGEST_COST)]
        self._sharpen(functions, costed, low, high, control)

        opens = tree >= 0
        opens[clauses.last] = False
        ends = np.minimum(high, np.roll(high, -1))
        least, best, place = self._minima(np.flatnonzero(opens), low, ends, only_largest, control)
        has_inner = opens & ((best < ends) | ~(least > -LARGEST_COST))
        # What is too little for a choice of its own goes to the cheaper end.
        rest = np.flatnonzero(opens & ~has_inner)
        np.minimum.at(low, rest + (high[rest + 1] < high[rest]), least[rest])

        self.clauses, self._state = clauses.with_points_after(has_inner)
        below, is_inner = self._state >> 1, (self._state & 1) == 1
        self.low = np.where(is_inner, np.minimum(least, best)[below], low[below])
        self.high = np.where(is_inner, best[below], high[below])
        self._x = place[below]
        is_bounded = (self.low > -LARGEST_COST) & (self.high < LARGEST_COST)
        self.is_costed: Bools = tree[below] >= 0
        self.is_unknown: Bools = self.is_costed & ~is_bounded

    def _sharpen(
        self, functions: Mapping[int, Node], at: Ints, low: Floats, high: Floats, control: Control
    ) -> None:
        """A root magnifies the rounding of an argument that is next to 0."""
        with np.errstate(all="ignore"):
            width, reach = high[at] - low[at], np.maximum(-low[at], high[at])
            doubtful = at[~(width <= DOUBTFUL * reach) & ~(reach < 1e-290)]
        for p, j in zip(
            doubtful.tolist(), self._formula.clauses.owner[doubtful].tolist(), strict=True
        ):
            if control.expired:
                raise TimeoutError
            try:
                value = value_at(functions[j], {j: self._formula.points.fraction(p)})
            except Undefined:
                low[p], high[p] = -np.inf, np.inf
            else:
                low[p], high[p] = (
                    Intervals.number(value.low).low,
                    Intervals.number(value.high).high,
                )

    def _minima(
        self, segment: Ints, at_points: Floats, ends: Floats, only_largest: bool, control: Control
    ) -> tuple[Floats, Floats, Floats]:
        """For the segment after each point: a bound on its local minima, a value, and its place."""
        clauses, points = self._formula.clauses, self._formula.points.floats
        least, best, place = np.full(len(points), np.inf), ends.copy(), points.copy()
        a = np.nextafter(points[segment], -1)
        b = np.nextafter(points[segment + 1], 2)
        share = min(USUAL_NODES / self._forest.mean_size, 1)
        while len(segment):
            if control.expired:
                raise TimeoutError
            middle, count = (a + b) / 2, len(a)
            both = Intervals(np.append(a, middle), np.append(b, middle))
            value, slope = self._forest.over(np.tile(self._tree[segment], 2), both)
            may_turn = np.flatnonzero((slope.low[:count] <= 0) & (slope.high[:count] >= 0))
            segment, a, b, middle = (array[may_turn] for array in (segment, a, b, middle))
            slope, centre = (
                Intervals(slope.low[may_turn], slope.high[may_turn]),
                Intervals(middle, middle),
            )
            sample = Intervals(value.low[count + may_turn], value.high[count + may_turn])
            with np.errstate(all="ignore"):
                mean_value_form = sample + slope * (Intervals(a, b) - centre)
                low = np.fmax(value.low[may_turn], mean_value_form.low)
                noise = sample.high - sample.low
                is_better = sample.high + noise < ends[segment]
                np.minimum.at(best, segment[is_better], sample.high[is_better])
                leads = is_better & (sample.high == best[segment])
                place[segment[leads]] = middle[leads]
                enough = best[segment] - self._precision * np.abs(best[segment]) - 4 * noise
            is_done = (low >= enough) | ~np.isfinite(noise) | (b - a <= NARROWEST + 4e-16 * b)
            is_done |= np.bincount(segment)[segment] > max(share * MOST_PIECES, 2)
            if only_largest:
                cheapest = np.minimum(at_points, least)
                np.minimum.at(cheapest, segment, low)
                is_done |= best[segment] <= np.minimum.reduceat(cheapest, clauses.first).max()
            np.minimum.at(least, segment[is_done], low[is_done])
            segment, a, b = _split(segment[~is_done], a[~is_done], b[~is_done], share)
        return least, best, place

    def on_breakpoints(self, points: Ints) -> Ints:
        return np.searchsorted(self._state, 2 * points)

    def literals_against(self, chosen: Ints) -> list[list[int]]:
        """For each choice, the clause of the order encoding that rules it out."""
        clauses = self.clauses
        owner = clauses.owner[chosen]
        below = np.where(chosen > clauses.first[owner], owner - chosen, 0)
        above = np.where(chosen < clauses.last[owner], chosen - owner + 1, 0)
        return [[k for k in pair if k] for pair in zip(below.tolist(), above.tolist(), strict=True)]

    def first_possible(self, chosen: Ints, control: Control) -> tuple[int, Ints] | None:
        """The first of these choices that a solution makes, and all that solution's choices."""
        if not len(chosen):
            return None
        with Sat(self.clauses.order_encoding(), control) as sat:
            for k, clause in enumerate(self.literals_against(chosen)):
                if sat.answer([-literal for literal in clause]):
                    return int(chosen[k]), self.clauses.decode(sat.model())
        return None

    def point(self, chosen: Ints, matters_from: float = -np.inf) -> Ratios:
        """An inner minimum becomes a short fraction if one is as good, and its cost matters."""
        state, points = self._state[chosen], self._formula.points
        x = Numbers(np.where(state & 1, self._x[chosen], 0).clip(0, 1).round(16)).ratios()
        inner = np.flatnonzero((state & 1 == 1) & (self.high[chosen] >= matters_from))
        for most in SHORT_DENOMINATORS:
            if not len(inner):
                break
            near = Ratios.of([Fraction(v).limit_denominator(most) for v in self._x[chosen[inner]]])
            cost = self._forest.over(self._tree[state[inner] >> 1], Intervals.around(near.floats))
            is_good = (cost.value.low <= self.high[chosen[inner]]) & np.isfinite(cost.value.low)
            source = np.arange(len(x))
            source[inner[is_good]] = len(x) + np.flatnonzero(is_good)
            x, inner = Ratios.join([x, near])[source], inner[~is_good]
        return x.maximum(points[state >> 1]).minimum(points[(state + 1) >> 1]).reduced()


def _split(segment: Ints, a: Floats, b: Floats, share: float) -> tuple[Ints, Floats, Floats]:
    count = min(max(int(share * CHEAP_PIECES) // max(len(segment), 1), 2), MOST_SPLITS)
    cuts = np.minimum(a[:, None] + (b - a)[:, None] * np.arange(count + 1) / count, b[:, None])
    cuts[:, -1] = b
    return np.repeat(segment, count), cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
