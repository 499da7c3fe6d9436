"""A branch and bound whose every step is one of the checker's rules. `prove` and `optima` use it.

Floats only suggest. The checker's own code says what a suggestion proves, in rationals, so a poor
one costs time and nothing else. The node with the least bound goes first.

The search ends: a node with one state for each variable meets every clause, and is either convex,
and then solved exactly, or refuted by its curvature.
"""

import heapq
import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np
from flint import fmpq

from bfre_encoders.arrays import Floats
from bfre_sat.analysis.exact_search import branching
from bfre_sat.analysis.exact_search.box_minimum import (
    ExactMinimum,
    RoughMinimum,
    exact_minimum,
    rough_minimum,
)
from bfre_sat.analysis.exact_search.lines import Line
from bfre_sat.analysis.exact_search.node_qp import NodeQp
from bfre_sat.analysis.exact_search.propagation import Propagator, is_free, open_clauses
from bfre_sat.analysis.exact_search.relaxation import Relaxation, WarmStart
from bfre_sat.analysis.resumable import Pausable
from bfre_sat.base.blas_threads import one_blas_thread
from bfre_sat.base.deadline import Control
from bfre_sat.base.errors import CertificationError
from bfre_sat.checker.bound import Cube
from bfre_sat.checker.fields import Refusal
from bfre_sat.checker.proof import plain_floor
from bfre_sat.checker.statement import Literal, Term, rational, value_at

Point = dict[int, fmpq]
# Of the terms' magnitudes: nearer than this, floats cannot tell two values apart.
DOUBT = 1e-13
# A node with at most two to this power of choices is split sooner than it is relaxed.
FEW_CHOICES = 5
# Further open nodes share their ancestor's warm start, which bounds the memory.
MOST_WARM_STARTS = 2000
# A node that loses this share of its free variables is bounded again before it is split.
PROGRESS = 0.25


@dataclass(eq=False, slots=True)
class Case:
    """A node of the tree. Its proof is its lines, and then that of each child."""

    states: list[tuple[int, ...]]  # of the search's variables, until it is visited
    changed: list[int]  # the variables that are yet to be propagated
    floor: fmpq
    start: WarmStart | None = None
    lines: list[Line] = field(default_factory=list)
    children: list["Case"] = field(default_factory=list)
    is_open: bool = True


class Search:
    """Minimises the terms over some variables, whose other variables and clauses are settled."""

    def __init__(
        self, propagator: Propagator, variables: list[int], terms: list[Term], control: Control
    ) -> None:
        self.variables, self.terms, self._control = variables, terms, control
        self._propagator, self._node = propagator, propagator.node
        self._statement = statement = propagator.statement
        rows = {i for j in variables for i, one in statement.uses[j] if one.is_possible(self._node)}
        self._rows = list(open_clauses(statement, self._node, sorted(rows)))
        self.best: fmpq | None = None
        self.point: Point = {}  # of the variables, and of the fixed ones in the terms
        self.preferred_rows: Collection[int] = ()  # for splitting, while there is no point
        self.nodes = 0
        self.near_misses = 0  # minorants that were convex in floats only
        self.root = Case([self._node[j] for j in variables], [], plain_floor(terms))
        self._order = count()
        self._open = [(self.root.floor, 0, self.root)]
        self._named = sorted({j for term in terms for j in term[:2] if j >= 0}.union(variables))

    @property
    def floor(self) -> fmpq | None:
        """What has been proved. None is infinite."""
        bounds = (self.best, self._open[0][0] if self._open else None)
        return min((bound for bound in bounds if bound is not None), default=None)

    @property
    def is_finished(self) -> bool:
        return not self._open or self._prunes(self._open[0][0])

    def offer(self, x: Point) -> None:
        """Moves x into the box of the node in hand, and keeps it if it is a better solution."""
        boxes = ((j, self._statement.ends(j, self._node[j])) for j in self._named)
        x = {j: min(max(x.get(j, lower), lower), upper) for j, (lower, upper) in boxes}
        clauses = open_clauses(self._statement, self._node, self._rows)
        if all(any(self._meets(one, x[one.variable]) for one in own) for own in clauses.values()):
            value = value_at(self.terms, x)
            if self.best is None or value < self.best:
                self.best, self.point = value, x

    def step(self) -> Pausable[Case]:
        """Visits the next node. If it is left paused, the node stays open and its lines hold."""
        case = self._open[0][2]
        for j, states in zip(self.variables, case.states, strict=True):
            if states != self._node[j]:
                self._propagator.assign(j, states)
        self.nodes += 1
        yield from self._visit(case)
        heapq.heappop(self._open)
        case.states, case.start, case.is_open = [], None, False
        for child in case.children:
            heapq.heappush(self._open, (child.floor, -1 - next(self._order), child))
        return case

    def _prunes(self, bound: fmpq) -> bool:
        return self.best is not None and bound >= self.best

    def _settles(self, qp: NodeQp, minimum: ExactMinimum) -> Pausable[bool]:
        """Whether a subclass has dealt with a node that the minimum's bound does not prune."""
        yield from ()
        return False

    def _visit(self, case: Case) -> Pausable[None]:
        while self._control.expired:
            yield None
        if not (yield from self._propagator.run(case.changed, case.lines, self._control)):
            return
        free = [j for j in self.variables if is_free(self._node[j])]
        if self._propagator.refutes_by_curvature(free, case.lines, surely=False):
            return
        clauses = open_clauses(self._statement, self._node, self._rows)
        if self.best is None and clauses:
            return self._split(case, branching.on_clauses(clauses, self.preferred_rows))
        if self.best is None:
            self.offer({})
        qp = NodeQp(Cube(self._statement, self._node, self.terms), free, clauses)
        rough = rough_minimum(qp, self._guide(qp))
        if (yield from self._closes_as_convex(case, qp, rough)):
            return
        with one_blas_thread():
            fields, split = self._suggestions(case, qp, rough)
        changed: list[int] = []
        if self._closes(case, qp, fields, changed):
            return
        if (yield from self._propagator.run(changed, case.lines, self._control)):
            left = sum(is_free(self._node[j]) for j in free)
            self._split(case, None if left <= (1 - PROGRESS) * len(free) else split)

    def _closes_as_convex(
        self, case: Case, qp: NodeQp, rough: RoughMinimum | None
    ) -> Pausable[bool]:
        """Rationals take over where floats see a tie or a better point, or no split is left."""
        assert self.best is not None
        is_last, is_promising = all(len(states) == 1 for states in qp.states), False
        if rough:
            target, doubt = self._target(qp), DOUBT * qp.magnitude(rough.y) + 1e-290
            if rough.value > target + doubt and self._closes(case, qp, rough.fields(qp, target)):
                return True
            is_better = qp.value(rough.y) < qp.in_floats(self.best) - doubt
            is_promising = rough.value > target - doubt or (is_better and qp.seems_met_by(rough.y))
        if is_last and self._propagator.refutes_by_curvature(qp.variables, case.lines, surely=True):
            return True
        if is_last and rough:
            rough = replace(rough, shift=0 * rough.shift)
        if not (is_last or is_promising):
            return False
        if (minimum := (yield from exact_minimum(qp, rough, self._control))) is None:
            self.near_misses += 1
        else:
            self.offer(self._point_of(qp, list(map(rational, minimum.y))))
            if self._closes(case, qp, minimum.fields(qp)) or (
                yield from self._settles(qp, minimum)
            ):
                return True
        if is_last:
            raise CertificationError("the exact search cannot close a node")
        return False

    def _suggestions(
        self, case: Case, qp: NodeQp, rough: RoughMinimum | None
    ) -> tuple[dict[str, Any], branching.Split]:
        """For a bound, and for a split."""
        is_convex, target = rough is not None and not rough.shift.any(), self._target(qp)
        guide, distance = (rough.y, target - rough.value) if rough else (self._guide(qp), 1.0)
        is_small = sum(math.log2(len(states)) for states in qp.states) <= FEW_CHOICES
        # A relaxation in floats has nothing to add to a tie.
        if rough and (is_small or distance <= DOUBT * qp.magnitude(guide)):
            return rough.fields(qp, target), branching.by_minimum(qp, rough)
        relaxation = Relaxation(qp, guide, distance, case.start)
        relaxation.improve(target, self._control)
        if len(self._open) < MOST_WARM_STARTS:
            case.start = relaxation.warm_start()
        if rough and rough.value >= relaxation.bound:
            return rough.fields(qp, target), branching.by_minimum(qp, rough)
        return relaxation.fields(), branching.by_relaxation(relaxation, is_convex)

    def _closes(
        self, case: Case, qp: NodeQp, fields: dict[str, Any], changed: list[int] | None = None
    ) -> bool:
        """Takes the bound. Given a list for the variables that change, it drops states too."""
        try:
            floor, by_state = qp.cube.bounds(**fields)
        except Refusal:
            return False
        is_closed = self._prunes(max(floor, case.floor))
        if not is_closed and changed is None:
            return False
        dropped = [] if is_closed else [key for key in by_state if self._prunes(by_state[key])]
        if floor > case.floor or dropped:
            case.lines.append(["bound", fields, dropped])
            case.floor = max(case.floor, floor)
        if is_closed:
            case.lines.append(["close"])
        for j, state in dropped:
            self._propagator.assign(j, tuple(kept for kept in self._node[j] if kept != state))
        if changed is not None:
            changed += [j for j, _ in dropped]
        return is_closed

    def _split(self, case: Case, split: branching.Split | None) -> None:
        """If the split no longer divides its variable, the one child is the node as it now is."""
        states = [self._node[j] for j in self.variables]
        if split is None:
            case.children.append(Case(states, [], case.floor, case.start))
            return
        j, lasts = split
        rest, a = self._node[j], self.variables.index(j)
        for last in [*lasts, rest[-1]]:
            own, rest = (tuple(s for s in rest if (s <= last) == side) for side in (True, False))
            if own:
                child = Case([*states[:a], own, *states[a + 1 :]], [j], case.floor, case.start)
                child.lines += [["split", j, last]] if rest else []
                case.children.append(child)

    def _meets(self, literal: Literal, value: fmpq) -> bool:
        threshold = self._statement.points[literal.variable][literal.state // 2]
        return value <= threshold if literal.at_most else value >= threshold

    def _target(self, qp: NodeQp) -> float:
        """The bound that would close the node, once the checker has rounded it up."""
        assert self.best is not None
        if step := qp.cube.step():
            steps = ((self.best - qp.constant) / step).ceil()
            return qp.in_floats(
                qp.constant + step * (steps - self._prunes(qp.constant + step * steps))
            )
        return qp.in_floats(self.best)

    def _guide(self, qp: NodeQp) -> Floats:
        """The point of the node's cube that is nearest to the best solution."""
        boxes = ((self.point[j], *self._statement.ends(j, self._node[j])) for j in qp.variables)
        return np.array([float((min(max(x, a), b) - a) / (b - a)) for x, a, b in boxes])

    def _point_of(self, qp: NodeQp, y: list[fmpq]) -> Point:
        boxes = (self._statement.ends(j, self._node[j]) for j in qp.variables)
        return {j: a + (b - a) * at for j, at, (a, b) in zip(qp.variables, y, boxes, strict=True)}
