"""Branch and bound, where each node's bound is a Lagrangian minimum over its solutions of the rows.

Every node is closed by a valid bound or by an exact test, so no tolerance decides that there is
no solution. Values and bounds are those of the minimised objective, without its constant.
"""

from __future__ import annotations

import contextlib
import heapq
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import count

from bfre_encoders.arrays import Array
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.simplex import ratios_of
from bfre_sat.formula import Formula
from bfre_sat.formula.sat import decide_anew
from bfre_sat.methods.termwise_bound import ROUNDING_MARGIN
from bfre_sat.model.problem import Problem
from bfre_sat.results.optimality import SMALLEST_GAP, promised_distance
from bfre_sat.solver.certify import Findings, Solution
from bfre_sat.solver.refinement import LARGE_DISTANCE
from bfre_sat.solver.schedule import Options
from bfre_sat.solver.side_constraints import branching
from bfre_sat.solver.side_constraints.incumbent import Incumbent
from bfre_sat.solver.side_constraints.lagrangian import Lagrangian
from bfre_sat.solver.side_constraints.master import Mixture, best_mixture
from bfre_sat.solver.side_constraints.node import Column, Node
from bfre_sat.solver.side_constraints.polytope import Box, Polytope, solves

# A node that no multipliers can close is branched once they can gain only this share of its gap.
GOOD_ENOUGH = 0.25
# A relaxed problem is solved to this share of the distance that is in question.
ACCURACY = 0.05
# Under a time limit it gets this share of what is left, as the first multipliers are poor.
TIME_SHARE = 0.2
# Of the size, or of 1 if that is less: where the value is 0, no range is split for less.
LEAST_EXCESS = 1e-12
NODES_PER_DESCENT, SPARE_COLUMNS = 8, 20


class Search:
    def __init__(
        self, problem: Problem, formula: Formula, options: Options, control: Control
    ) -> None:
        objective = problem.objective
        self._quadratic, self._constant = objective.minimised, objective.sign * objective.constant
        self._root, self._control = formula, control
        self._options = replace(options, checkpoint=None)
        self._polytope = Polytope(problem.side_constraints, self._quadratic)
        self.incumbent = Incumbent(self._quadratic, self._polytope, formula, control)
        self.size = self._largest_size = self._quadratic.size(formula.upper.floats)
        self.methods: set[str] = set()
        self.statistics = Counter(nodes=0, outer_nodes=0, relaxed_problems=0)
        self.tolerance = 0.0
        self.closed_bound: Fraction | float = math.inf  # the least of the nodes that are closed
        self._waiting: list[tuple[Fraction | int, int, Node]] = []
        self._order, self._is_diving = count(), True
        self.restart([Node((), -Fraction(self.size * (1 + ROUNDING_MARGIN)))])

    @property
    def open_nodes(self) -> list[Node]:
        return [node for *_, node in self._waiting]

    @property
    def bound(self) -> Fraction | float:
        """Infinite once it is proved that there is no solution."""
        bounds = (node.bound for node in self.open_nodes)
        return min(self.closed_bound, self.incumbent.value, *bounds)

    def restart(self, nodes: list[Node]) -> None:
        """With these as the open nodes."""
        self._waiting = sorted(map(self._entry, nodes))
        self.standing = self.incumbent.value, self.bound

    def run(self, goes_on: Callable[[], bool]) -> None:
        """Depth first until there is a solution, and then best first. Asks before each node."""
        with contextlib.suppress(TimeoutError):
            while self._waiting and goes_on():
                if self._is_diving and self.incumbent.best is not None:
                    self._is_diving = False
                    self.restart(self.open_nodes)
                children = self._children(self._waiting[0][2])
                heapq.heappop(self._waiting)
                for child in children:
                    heapq.heappush(self._waiting, self._entry(child))
                self._publish()

    def findings(self) -> Findings | None:
        if (best := self.incumbent.best) is None:
            return None
        excusable = LARGE_DISTANCE * max(abs(float(self._constant + best.value)), 1)
        floor = 0.0 if self._waiting else min(SMALLEST_GAP * self._largest_size, excusable)
        solution, bound = Solution(best.x, best.value), Fraction(self.bound)
        return Findings(
            solution, bound, self.size, self.tolerance, floor, self.methods, self.statistics
        )

    def closes(self, bound: Fraction | float) -> bool:
        return self.incumbent.best is not None and self.incumbent.value - bound <= self._wanted

    @property
    def _wanted(self) -> float:
        """A little under the promise, so that a slightly better point keeps it."""
        value = self.size if self.incumbent.best is None else self._constant + self.incumbent.value
        return 0.9 * promised_distance(self._options.gap, self.size, float(value), self.tolerance)

    def _entry(self, node: Node) -> tuple[Fraction | int, int, Node]:
        return 0 if self._is_diving else node.bound, -next(self._order), node

    def _publish(self) -> None:
        """The value and the bound, for a reader in another thread."""
        least = self.bound if self._is_diving or not self._waiting else self._waiting[0][2].bound
        self.standing = self.incumbent.value, min(least, self.closed_bound, self.incumbent.value)

    def _children(self, node: Node) -> list[Node]:
        if self.closes(node.bound):
            return self._closed(node)
        if self._control.expired:
            raise TimeoutError
        self.statistics["outer_nodes"] += 1
        box = node.box(self._root)
        if box is None or (box := self._polytope.tightened(box)) is None:
            return []
        formula = node.formula(self._root, box)
        node.columns = [one for one in node.columns if solves(formula, one.x)]
        if not node.columns:
            consistent, witness = decide_anew(formula, self._control)
            if consistent is None:
                raise TimeoutError
            if witness is None:
                return []
            self._add(node, self.incumbent.column(formula.points[witness]))
        while not (
            mixture := best_mixture(node.columns, self._polytope, self._control)
        ).is_feasible:
            if (children := self._towards_constraints(node, formula, box, mixture)) is not None:
                return children
        return self._bounded(node, formula, mixture)

    def _towards_constraints(
        self, node: Node, formula: Formula, box: Box, mixture: Mixture
    ) -> list[Node] | None:
        """Adds a column that is nearer to meeting them, or else gives the node's children."""
        cuts = branching.on_open_clause(formula)
        if cuts is None:
            x = self._polytope.point_in(box, mixture.x, self._control)
            if x is None:
                return []
            self._add(node, self.incumbent.column(x))
            return None
        if self.incumbent.best is None:
            self.incumbent.descend_from(mixture.columns[-1], mixture.multipliers)
            if self.closes(node.bound):
                return self._closed(node)
        excess = Lagrangian.of(self._quadratic, self._polytope, mixture.multipliers, False)
        least = min(map(excess.value, node.columns))
        if least > 0:
            column, bound, _ = self._minimum(excess, node, formula, float(least) / 2)
            if bound > 0:
                return []
            if excess.value(column) < least:
                self._add(node, column)
                return None
        # Rounding hides whether the node has a solution, until its box is one of solutions.
        return node.children(cuts)

    def _bounded(self, node: Node, formula: Formula, mixture: Mixture) -> list[Node]:
        """Column generation, until the node is closed or is better branched."""
        incumbent, tried, rounds = self.incumbent, None, 0
        is_stalled = is_at_rounding = False
        if self._quadratic.is_zero:
            node.bound = Fraction(0)
        while True:
            self._look_for_solutions(mixture, rounds)
            if self.closes(node.bound):
                return self._closed(node)
            # No multipliers give a bound above the mixture's value.
            to_gain, short = mixture.value - node.bound, float(incumbent.value - mixture.value)
            can_close = short <= max(self._wanted / 2, LEAST_EXCESS * min(self.size, 1))
            if can_close and (is_at_rounding or not to_gain):
                return self._closed(node)
            enough = GOOD_ENOUGH * min(short, self.size / 100) if rounds else 0
            if not can_close and (is_stalled or to_gain <= enough):
                return self._branched(node, formula, mixture)

            if can_close and rounds and incumbent.best is not tried:
                # Where the objective is convex, mixtures only approach these multipliers.
                tried = incumbent.best
                self._priced(node, formula, incumbent.multipliers, self._wanted / 4)
            else:
                distance = max(self._wanted / 4, ACCURACY * min(float(to_gain), abs(short)))
                is_stalled = self._priced(node, formula, mixture.multipliers, distance)
                # A stall leaves the bound within about that distance, unless rounding is coarser.
                is_far = mixture.value - node.bound > 4 * distance
                is_at_rounding = is_stalled and (is_far or distance <= self._wanted / 4)
            mixture, rounds = best_mixture(node.columns, self._polytope, self._control), rounds + 1

    def _look_for_solutions(self, mixture: Mixture, rounds: int) -> None:
        """Descents are dear, so they start from the columns in few nodes and few rounds."""
        incumbent = self.incumbent
        incumbent.offer(incumbent.column(ratios_of(mixture.x)))
        is_due = incumbent.best is None or self.statistics["outer_nodes"] % NODES_PER_DESCENT == 1
        for column in mixture.columns if is_due and rounds.bit_count() <= 1 else ():
            incumbent.descend_from(column, mixture.multipliers)

    def _priced(self, node: Node, formula: Formula, multipliers: Array, distance: float) -> bool:
        """Raises the bound and adds a column. True if, time allowing, that is of no use."""
        lagrangian = Lagrangian.of(self._quadratic, self._polytope, multipliers, True)
        least = min(map(lagrangian.value, node.columns))
        column, bound, is_final = self._minimum(lagrangian, node, formula, distance)
        node.bound = max(node.bound, bound)
        noise = max(distance / 2, LEAST_EXCESS * min(self.size, 1) / 100)
        is_useful = lagrangian.value(column) < least - Fraction(noise)
        self._add(node, column)
        self._publish()
        return is_final and not is_useful

    def _minimum(
        self, lagrangian: Lagrangian, node: Node, formula: Formula, distance: float
    ) -> tuple[Column, Fraction, bool]:
        control = self._control.within(TIME_SHARE * self._control.remaining + 0.01)
        start, offset = (
            min(node.columns, key=lagrangian.value),
            self._constant * lagrangian.has_objective,
        )
        found = lagrangian.minimum(formula, start, distance, offset, self._options, control)
        self.methods |= found.methods
        self.statistics.update(nodes=found.statistics["nodes"], relaxed_problems=1)
        if found.statistics["waited_for_compiler"]:
            self.statistics["waited_for_compiler"] = 1
        if lagrangian.has_objective:
            self.tolerance = max(self.tolerance, found.tolerance)
            self._largest_size = max(self._largest_size, found.size)
        return self.incumbent.column(found.best.x), found.bound, not control.expired

    def _add(self, node: Node, column: Column) -> None:
        node.columns.append(column)
        self.incumbent.offer(column)

    def _branched(self, node: Node, formula: Formula, mixture: Mixture) -> list[Node]:
        best = self.incumbent.best
        cuts = branching.on_missed_clause(formula, mixture) or branching.on_range(
            self._quadratic, mixture, best and best.x
        )
        spare = [one for one in node.columns if not any(one is used for used in mixture.columns)]
        node.columns = spare[-SPARE_COLUMNS:] + mixture.columns
        return node.children(cuts)

    def _closed(self, node: Node) -> list[Node]:
        self.closed_bound = min(self.closed_bound, node.bound)
        return []
