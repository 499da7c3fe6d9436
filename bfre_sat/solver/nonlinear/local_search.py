"""Good points for any tree, by coordinate descent with restarts. It proves nothing.

Each step tries one variable at values across its whole range, and takes the best that keeps every
clause true. So it can cross a gap between solutions, or leave a plateau of a `max`. Side
constraints enter as an augmented Lagrangian, and the point that a descent ends at is made to meet
them exactly. Work is counted and the seed is fixed, so a search that runs to its end is repeatable.
"""

from __future__ import annotations

import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, run_openings, starts_of
from bfre_encoders.models import box_of
from bfre_sat.base.deadline import in_thread
from bfre_sat.formula import Formula
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import side_rows
from bfre_sat.solver.nonlinear.exact_points import GRACE_SECONDS, solutions_near
from bfre_sat.solver.nonlinear.lines import Lines
from bfre_sat.solver.nonlinear.task import Task

# A variable is tried at this many places across its range, and at these distances from where it is.
SAMPLES = 32
STEPS = np.outer([-1, 1], np.geomspace(1e-7, 0.03, 24)).ravel()
# A descent ends with a sweep that gains less than this share of the value.
LEAST_GAIN = 1e-5
MOST_SWEEPS, MOST_DESCENTS = 100, 20
# In nodes worked out, of which a second has about 100,000. A step costs some besides.
MOST_WORK, WORK_OF_A_STEP = 1_000_000, 10
# The shares of the variables that the restarts draw anew, in turn.
SHAKEN = (0.1, 1.0, 0.3, 0.6)
# The side constraints count as met to within this, and until then their penalty grows by a factor.
NEARLY_MET, PENALTY_GROWTH = 1e-6, 1.3


@contextmanager
def searching_locally(task: Task) -> Iterator[None]:
    """Search in a thread while the caller waits for SCIP, and then take the better point.

    A gap that SCIP closes keeps SCIP's point, so that the answer does not depend on which of the
    two was quicker. Only a solution that refutes SCIP's bound overrules it.
    """
    standing, unwanted = task.standing, threading.Event()
    own, earlier_bound = copy.copy(standing), standing.bound
    own_task = replace(task, standing=own, control=replace(task.control, until=unwanted))
    search, done = in_thread(np.errstate(all="ignore")(lambda: _Search(own_task).run()))
    standing.rival = own
    try:
        yield
        if not standing.is_closed:
            task.control.waits_for(done)
    finally:
        unwanted.set()
    if done.wait(GRACE_SECONDS):
        search.result()
    if standing.bound is not None and own.value.high < standing.bound:
        standing.bound, standing.is_finished, standing.floor = earlier_bound, False, 0.0
    if not standing.is_closed:
        standing.offer(own.x)


class _Search:
    def __init__(self, task: Task) -> None:
        self._task, self._random = task, np.random.default_rng(0)
        self._lines = Lines(task.standing.tree, task.standing.x.floats)
        self._rows, self._penalty = _Rows(task.formula), _Penalty(task.problem)
        self._movable = np.flatnonzero(task.formula.lower.floats < task.formula.upper.floats)

    @property
    def _is_over(self) -> bool:
        return self._task.control.expired or self._lines.work > MOST_WORK

    def run(self) -> None:
        standing, lines = self._task.standing, self._lines
        size = float(standing.size) or 1.0
        for descent in range(MOST_DESCENTS):
            if self._is_over or standing.is_closed:
                return
            lines.go_to(standing.x.floats)
            self._rows.go_to(lines.x)
            # A mild penalty lets the point travel, and a stiff one keeps it near the constraints.
            self._penalty.restart(lines.x, weight=size * 10.0 ** (descent % 3))
            if descent:
                self._sweep(shaken=SHAKEN[descent % len(SHAKEN)])
            self._descend()
            for x in solutions_near(lines.x, self._rows.box_around(lines.x), self._task):
                standing.offer(x)

    def _descend(self) -> None:
        for _ in range(MOST_SWEEPS):
            before = self._lines.value
            self._sweep()
            is_met = self._penalty.update()
            gain = abs(before - self._lines.value)
            if self._is_over or (is_met and not gain > LEAST_GAIN * abs(before)):
                return

    def _sweep(self, shaken: float | None = None) -> None:
        """Move each variable to its best value, or else this share of them to any value."""
        lines = self._lines
        for j in self._random.permutation(self._movable).tolist():
            if self._is_over:
                return
            if shaken is not None and self._random.random() > shaken:
                continue
            here, points = lines.x[j], self._rows.breakpoints(j)
            shift = self._random.random()
            across = points[0] + (points[-1] - points[0]) * (np.arange(SAMPLES) + shift) / SAMPLES
            near = (here + STEPS * (1 + shift)).clip(points[0], points[-1])
            some = self._random.choice(points, SAMPLES) if len(points) > SAMPLES else points
            trials = np.concatenate([[here], some, across, near if shaken is None else []])
            cost = lines.along(j, trials) + self._penalty.along(j, trials - here)
            is_allowed = self._rows.allow(j, trials) & np.isfinite(cost)
            if shaken is not None:
                cost = self._random.random(len(trials))
            lines.work += WORK_OF_A_STEP
            if best := int(np.where(is_allowed, cost, np.inf).argmin()):
                lines.accept(best)
                self._rows.move(j, here, trials[best])
                self._penalty.move(j, trials[best] - here)


class _Rows:
    """The clauses in floats, with a count of each one's true literals."""

    def __init__(self, formula: Formula) -> None:
        self._clauses = clauses = formula.clauses
        self._points = formula.points.floats
        self._sign = np.where(clauses.literals & 1, -1, 1)
        self._threshold = self._points[clauses.literals >> 1]
        self._literals_of = _by_variable(clauses.literal_variable, clauses.n_variables)

    def _margins(self, x: Floats) -> Floats:
        """By how much each literal holds."""
        return np.asarray(self._sign * (x[self._clauses.literal_variable] - self._threshold))

    def _holding(self, j: int, trials: Floats) -> tuple[Ints, Ints]:
        """The clauses that hold the variable, and how many literals each trial makes true there."""
        own = self._literals_of[j]
        holds = self._sign[own, None] * (trials - self._threshold[own, None]) >= 0
        clause = self._clauses.literal_clause[own]
        opens = np.flatnonzero(run_openings(clause))
        return clause[opens], np.add.reduceat(holds, opens, dtype=np.int64)

    def go_to(self, x: Floats) -> None:
        true = self._clauses.literal_clause[self._margins(x) >= 0]
        self._count = np.bincount(true, minlength=self._clauses.n_clauses)

    def breakpoints(self, j: int) -> Floats:
        return self._points[self._clauses.first[j] : self._clauses.last[j] + 1]

    def allow(self, j: int, trials: Floats) -> Bools:
        """Which values keep every clause true. The first is the one that the variable has."""
        clause, true = self._holding(j, trials)
        return np.asarray(true[self._count[clause] == true[:, 0]].all(axis=0))

    def move(self, j: int, old: float, new: float) -> None:
        clause, true = self._holding(j, np.array([old, new]))
        self._count[clause] += true[:, 1] - true[:, 0]

    def box_around(self, x: Floats) -> tuple[Ints, Ints]:
        """A box of solutions: each clause keeps the literal that holds by the widest margin."""
        clauses = self._clauses
        order = np.lexsort((-self._margins(x), clauses.literal_clause))
        return box_of(clauses, clauses.literals[order[clauses.clause_start[:-1]]])


class _Penalty:
    """Half a weight times the squared distance of Ax + shift from the side constraints' limits.

    The shift is the multipliers divided by the weight. Each row of A has length 1.
    """

    def __init__(self, problem: Problem) -> None:
        (row, col, value), lower, upper, _ = side_rows(problem.side_constraints, is_scaled=True)
        length = np.sqrt(np.bincount(row, value**2, len(lower)))
        length[length == 0] = 1
        self._row, self._col, self._value = row, col, value / length[row]
        self._lower, self._upper = (lower / length)[:, None], (upper / length)[:, None]
        self._entries_of = _by_variable(col, problem.n_variables)

    def _excess(self, sums: Floats, rows: Ints | slice = slice(None)) -> Floats:
        return np.asarray(sums - sums.clip(self._lower[rows], self._upper[rows]))

    def _column(self, j: int) -> tuple[Ints, Floats]:
        return self._row[self._entries_of[j]], self._value[self._entries_of[j], None]

    def restart(self, x: Floats, weight: float) -> None:
        self._weight = weight
        self._sums, self._shift = np.zeros((2, *self._lower.shape))
        np.add.at(self._sums[:, 0], self._row, self._value * x[self._col])

    def along(self, j: int, steps: Floats) -> Floats:
        """The part that depends on the j-th variable, after each of these steps."""
        rows, a = self._column(j)
        excess = self._excess(self._sums[rows] + self._shift[rows] + a * steps, rows)
        return np.asarray(self._weight / 2 * (excess**2).sum(axis=0))

    def move(self, j: int, step: float) -> None:
        rows, a = self._column(j)
        self._sums[rows] += a * step

    def update(self) -> bool:
        """Move the multipliers, and say whether the constraints are nearly met."""
        is_met = bool((np.abs(self._excess(self._sums)) <= NEARLY_MET).all())
        growth = 1 if is_met else PENALTY_GROWTH
        self._shift = self._excess(self._sums + self._shift) / growth
        self._weight *= growth
        return is_met


def _by_variable(variables: Ints, n: int) -> list[Ints]:
    """For each variable, the places at which it stands."""
    order = np.argsort(variables, kind="stable")
    return np.split(order, starts_of(variables[order], n)[1:-1])
