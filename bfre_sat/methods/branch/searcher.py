"""One thread's search of one part: the Python side of the kernels."""

import math

import numpy as np

from bfre_encoders.arrays import Ints, run_openings
from bfre_sat.base.deadline import Control
from bfre_sat.methods.branch.incumbent import adopt, new_incumbent
from bfre_sat.methods.branch.local_search import new_tabu_search, run_tabu_search
from bfre_sat.methods.branch.node import ROUGHLY, new_node
from bfre_sat.methods.branch.objective_step import value_step
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.branch.select_relaxation import new_relaxation, relaxation_name
from bfre_sat.methods.branch.tree import DEPTH, TRAIL_SIZE, advance, load_subproblem, new_tree
from bfre_sat.methods.interface import Subproblem
from bfre_sat.methods.termwise_bound import ROUNDING_MARGIN
from bfre_sat.presolve.part import Part, Point

# Slices double from the first to the last amount of work, which is roughly in nanoseconds.
FIRST_SLICE, LAST_SLICE = 300_000, 10_000_000
FIRST_WORK_PER_SQUARED_VARIABLE, MOST_FIRST_WORK = 200, 150_000_000
SEPARABLE_STEPS = 20
# The local search's share of the work starts here, and fades while it finds nothing.
TABU_SHARE, LEAST_TABU_SHARE = 0.2, 0.02
# Open nodes deeper than this many are handed over as their common ancestor.
MOST_LISTED = 400


class Searcher:
    def __init__(
        self, part: Part, start: Point, absolute_gap: float, seed: int = 1, relaxation: str = ""
    ) -> None:
        self.part, self.absolute_gap = part, absolute_gap
        self._scaled = scaled = ScaledPart.of(part)
        step = max(absolute_gap, value_step(part, absolute_gap))
        self._best = new_incumbent(part.n, absolute_gap / scaled.unit, step / scaled.unit)
        self.accept(start, part.value(start.x))
        self._node = new_node(scaled.model, self._best, part.breakpoints_only)
        self._tree = new_tree(self._node)
        self._relaxation_name = relaxation or relaxation_name(part)
        self._relaxation = new_relaxation(self._relaxation_name, scaled)
        self._tabu = new_tabu_search(scaled.model, self._best, part.breakpoints_only, seed)
        # Propagation and the tabu search read every clause, which is slow beside its short lists.
        is_cover = self._relaxation_name == "cover"
        self._node.tracks_clauses = not is_cover
        self._slice, self._tabu_share = FIRST_SLICE, LEAST_TABU_SHARE if is_cover else TABU_SHARE

    @property
    def value(self) -> float:
        return self._scaled.to_part(self._best.value)

    @property
    def point(self) -> Point:
        return self._scaled.point(self._best.state, self._best.position)

    @property
    def nodes(self) -> int:
        return self._tree.nodes

    @property
    def work(self) -> int:
        return self._node.work

    @property
    def n_open(self) -> int:
        return self._tree.size

    @property
    def leaf_bound(self) -> float:
        """The least bound of the leaves that neither closed nor could be split."""
        return self._unscaled_bound(self._tree.leaf_bound)

    @property
    def open_bound(self) -> float:
        return self._unscaled_bound(self._tree.bounds[: self.n_open].min(initial=math.inf))

    def _unscaled_bound(self, bound: float) -> float:
        return self._scaled.to_part(float(bound)) - ROUNDING_MARGIN * self.part.size

    def accept(self, point: Point, value: float) -> None:
        """Take a solution that was found elsewhere, if it is better."""
        if value < self.value:
            scaled = self._scaled
            adopt(self._best, point.state, scaled.position(point), scaled.from_part(value))

    def find_first_point(self, control: Control, most_work: float = math.inf) -> None:
        n = self.part.n
        # A separable part's relaxation soon finds better points than a long tabu search would.
        steps = min(n, SEPARABLE_STEPS) if self.part.is_separable else n
        work = min(FIRST_WORK_PER_SQUARED_VARIABLE * n * steps, MOST_FIRST_WORK)
        seconds_worth = min(control.remaining, 1) * 3e8
        run_tabu_search(self._tabu, int(min(work, seconds_worth, most_work)))

    def load_subproblem(self, subproblem: Subproblem, for_its_bound: bool = False) -> None:
        """Make this the only open node. It is solved in full if its bound is wanted or missing."""
        ranges, bound = subproblem
        self._node.root_rounds = 0 if for_its_bound or bound == -math.inf else ROUGHLY
        self._tree.path[: len(ranges)] = ranges
        load_subproblem(self._tree, len(ranges), self._scaled.from_part(bound))

    def search_one_node(self) -> None:
        advance(self._tree, self._relaxation, 1)

    def search_to_a_split(self, control: Control | None = None) -> None:
        """Open subproblems list decisions alone, so all that is learnt before a split is lost.

        A dive is no split: its node lies within the open root, and would be searched twice.
        """
        while self.n_open == 1 or (self.n_open and self._node.is_diving):
            if control and control.expired:
                break
            self.search_one_node()

    def search_slice(self) -> None:
        """A few milliseconds of the tree, and then of local search from where it stands."""
        before = self._node.work
        advance(self._tree, self._relaxation, self._slice)
        self._slice = min(2 * self._slice, LAST_SLICE)
        if self.n_open:
            value, work = self._best.value, self._node.work - before
            self._tabu.start[:] = self._node.relaxed
            run_tabu_search(self._tabu, int(work * self._tabu_share))
            faded = max(self._tabu_share * 0.99, LEAST_TABU_SHARE)
            self._tabu_share = TABU_SHARE if self._best.value < value else faded

    def open_subproblems(self) -> list[Subproblem]:
        """The open nodes, the next to be searched last."""
        listed = [self._subproblem(k) for k in range(min(self.n_open, MOST_LISTED))]
        if self.n_open > MOST_LISTED:
            ancestor = self._tree.path[: self._tree.stack[MOST_LISTED, DEPTH]]
            bound = self._tree.bounds[MOST_LISTED : self.n_open].min()
            listed.append(Subproblem(_merged(ancestor), self._unscaled_bound(bound)))
        return listed

    def twin(self, seed: int) -> "Searcher":
        """Another for the same part, with the same best point and no open node."""
        return Searcher(self.part, self.point, self.absolute_gap, seed, self._relaxation_name)

    def donate_subproblem(self) -> Subproblem:
        """Remove the shallowest open node, which is likely the largest."""
        tree, subproblem = self._tree, self._subproblem(0)
        tree.size -= 1
        tree.stack[: tree.size] = tree.stack[1 : tree.size + 1]
        tree.bounds[: tree.size] = tree.bounds[1 : tree.size + 1]
        return subproblem

    def _subproblem(self, k: int) -> Subproblem:
        entry = self._tree.stack[k]
        decisions = np.vstack([self._tree.path[: entry[DEPTH]], entry[:TRAIL_SIZE]])
        return Subproblem(_merged(decisions), self._unscaled_bound(self._tree.bounds[k]))


def _merged(decisions: Ints) -> Ints:
    """One row for each variable. Its last decision lies within its earlier ones."""
    latest_first = decisions[::-1]
    ordered = latest_first[np.argsort(latest_first[:, 0], kind="stable")]
    return np.asarray(ordered[run_openings(ordered[:, 0])])
