"""The defining method: PySAT enumerates the characteristic formula, one branch at a time.

Each assignment shrinks to a branch, whose box leaves a QP with no rows. The sufficient conditions
pin what they can, and a bound then closes most boxes; those that survive go to OR-Tools. Blocking
the branch alone would visit them all, so the clause that goes back names only as many variables
as it takes for the bound to rule out every assignment that shares them.
"""

import bisect
import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from bfre_encoders.arrays import Ints, sums_by
from bfre_sat.base.errors import InputError
from bfre_sat.formula.sat import Sat
from bfre_sat.methods.compiled import library
from bfre_sat.methods.enumeration.assignments import Assignments, Region
from bfre_sat.methods.enumeration.box_qp import BoxQp
from bfre_sat.methods.enumeration.box_solvers import BoxSolver, by_faces, with_or_tools
from bfre_sat.methods.interface import Outcome, Subproblem, Task
from bfre_sat.methods.termwise_bound import ROUNDING_MARGIN, parabola_minimum

# Up to this many variables the bound on a box is enough, and nothing need be compiled.
FEW_VARIABLES = 10
# The box QPs are dense, and one factorisation must not outlast the patience for Ctrl-C.
MOST_COUPLED_VARIABLES = 1500
MOST_REMEMBERED_STATES = 10_000_000


def solve_by_enumeration(task: Task) -> Outcome:
    if task.part.n > MOST_COUPLED_VARIABLES and not task.part.is_separable:
        raise InputError(
            f"the method 'enumerate' takes at most {MOST_COUPLED_VARIABLES} coupled variables, "
            f"but this problem has {task.part.n}; use 'auto'"
        )
    return _Enumeration(task, with_or_tools).run()


def solve_without_scip(task: Task) -> Outcome:
    """The same search with no wait for OR-Tools, and none of its tolerances."""
    return _Enumeration(task, by_faces).run()


class _Enumeration:
    def __init__(self, task: Task, solve_box: BoxSolver) -> None:
        part = task.part
        self.task, self.part, self.solve_box = task, part, solve_box
        self.assignments = Assignments(part)
        self.q = None if part.is_separable else part.dense_q()
        self.best, self.value = task.start, part.value(task.start.x)
        self.bound, self.tolerance = math.inf, 0.0  # over the regions that are blocked
        self.counts: Counter[str] = Counter()
        width = part.upper - part.lower
        slope = np.abs(part.gradient((part.lower + part.upper) / 2))
        coupling = sums_by(part.q_row, np.abs(part.q_value) * width[part.q_col], part.n)
        rows = np.bincount(part.clauses.literal_variable, minlength=part.n)
        self.order = np.argsort(-width * (slope + coupling) * (1 + rows), kind="stable")
        self.region_bound: Callable[[Region], float] = self._box_bound
        # For the states of the first variables: a bound, and the cutoff when it was computed.
        self.known: dict[bytes, tuple[float, float]] = {}

    @property
    def cutoff(self) -> float:
        return self.value - self.task.absolute_gap

    def run(self) -> Outcome:
        waits = self.part.n > FEW_VARIABLES and not library.is_ready() and library.is_compiling()
        self._use_compiled_bound()
        with Sat(self.assignments.cnf, self.task.control) as sat:
            sat.prefer(self.assignments.truth(self.best))
            self._rules_out(self.best.state, 0)
            root = self.known.get(b"", (-math.inf,))[0]
            while answer := sat.solve():
                if len(self.known) * self.part.n > MOST_REMEMBERED_STATES:
                    self.known.clear()
                self._use_compiled_bound()
                self.counts["nodes"] += 1
                region = self._settle(self.assignments.states(sat.model()))
                sat.add(self.assignments.blocking_clause(region))
                self.task.observer.progress(self.value, min(root, self.value), self.counts["nodes"])
        if answer is None:
            self.bound = root
        bound = min(self.bound, self.value) - ROUNDING_MARGIN * self.part.size
        return Outcome("enumerate", self.best, bound, self.counts, self.tolerance, None, waits)

    def _use_compiled_bound(self) -> None:
        """As soon as there is one."""
        is_wanted = self.part.n > FEW_VARIABLES and self.region_bound == self._box_bound
        if not is_wanted or not library.is_ready():
            return
        from bfre_sat.methods.branch.searcher import Searcher

        searcher = Searcher(self.part, self.best, self.task.absolute_gap)
        whole = self.assignments.whole

        def bound(region: Region) -> float:
            narrowed = np.flatnonzero((region.low > whole.low) | (region.high < whole.high))
            ranges = np.column_stack([narrowed, region.low[narrowed], region.high[narrowed]])
            searcher.accept(self.best, self.value)
            searcher.load_subproblem(Subproblem(ranges, -math.inf))
            searcher.search_one_node()
            if searcher.value < self.value:
                self.best, self.value = searcher.point, searcher.value
            return min(searcher.open_bound, searcher.leaf_bound, self.cutoff)

        self.region_bound = bound
        self.known = {key: (least, math.inf) for key, (least, _) in self.known.items()}

    def _settle(self, state: Ints) -> Region:
        """A region around the assignment that holds nothing better than the best point."""
        assignments, order = self.assignments, self.order
        depth = assignments.depth_that_meets_all(state, order)
        if not self._rules_out(state, depth):
            branch = assignments.branch(state, order)
            self._solve_branch(branch)
            if not self._rules_out(state, depth):
                return branch
        depth = bisect.bisect_left(range(depth), True, key=lambda k: self._rules_out(state, k))
        self.counts["pruned"] += 1
        self.bound = min(self.bound, self.known[state[order[:depth]].tobytes()][0])
        return Region(state, state).widened(assignments.whole, order[:depth])

    def _rules_out(self, state: Ints, depth: int) -> bool:
        """Whether the bound excludes all that agrees with the first variables' states."""
        kept = self.order[:depth]
        key = state[kept].tobytes()
        bound, cutoff = self.known.get(key, (-math.inf, math.inf))
        if bound < self.cutoff < cutoff and not self.task.control.expired:
            region = Region(state, state).widened(self.assignments.whole, kept)
            bound = max(bound, self.region_bound(region))
            self.known[key] = bound, self.cutoff
        return bound >= self.cutoff

    def _box_bound(self, region: Region) -> float:
        lower, upper = self.assignments.box(region)
        if self.q is None:
            return float(parabola_minimum(self.part.c, self.part.diagonal, lower, upper)[1].sum())
        box = BoxQp(self.part.c, self.q, lower, upper).without_monotone()
        return box.bound(self.best.x, self.task.control)[0]

    def _solve_branch(self, branch: Region) -> None:
        part, control = self.part, self.task.control
        lower, upper = self.assignments.box(branch)
        self.counts["branches"] += 1
        if self.q is None:
            x, least = parabola_minimum(part.c, part.diagonal, lower, upper)
            bound = float(least.sum())
        else:
            box = BoxQp(part.c, self.q, lower, upper).without_monotone()
            bound, p = box.bound(self.best.x, control)
            x = box.descend(p, control)
            if bound < min(self.cutoff, box.value(x) - self.task.absolute_gap):
                self.counts["survivors"] += 1
                x, proved, tolerance = self.solve_box(box, x, self.cutoff, self.task)
                bound = max(bound, proved)
                self.tolerance = max(self.tolerance, tolerance)
        self.bound = min(self.bound, bound)
        if (value := part.value(x)) < self.value:
            self.best, self.value = part.point_within(x, branch.low, branch.high), value
