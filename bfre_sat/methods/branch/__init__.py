"""The compiled tree search: the tuned path for coupled objectives. See docs/method.md."""

import math
from dataclasses import replace

from bfre_sat.methods.branch.distributed import DistributedSearch
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.branch.select_relaxation import is_convex, relaxation_name
from bfre_sat.methods.branch.subdivision import Subdivision
from bfre_sat.methods.branch.threads import ThreadedSearch
from bfre_sat.methods.compiled import library
from bfre_sat.methods.interface import WHOLE, Frontier, Outcome, Task
from bfre_sat.methods.shor_bound import shor_bound
from bfre_sat.methods.termwise_bound import ROUNDING_MARGIN
from bfre_sat.presolve.part import Point

Search = ThreadedSearch | DistributedSearch

# Between rounds the search reports, and can be saved. Threads wait for each other there, so rounds
# grow with the time spent, up to four times this.
ROUND_SECONDS = 0.25
# Most parts are done before other threads or an executor could help.
ALONE_SECONDS = 0.02
# Setting up cannot be interrupted, so it is not begun unless it would end in time.
SET_UP_SECONDS_PER_ENTRY = 7e-8
# Of the time that is left. The rest goes to finding better points.
SHOR_SHARE = 0.7


def solve_by_branching(task: Task) -> Outcome:
    waits = not library.is_ready()
    if library.wait(task.control) and has_time_to_set_up(task):
        outcome = TreeSearch(task).run()
    else:
        outcome = Outcome("branch", task.start, -math.inf, frontier=task.frontier)
    return replace(outcome, waited_for_compiler=waits)


def has_time_to_set_up(task: Task) -> bool:
    return task.control.remaining > SET_UP_SECONDS_PER_ENTRY * len(task.part.q_row)


class TreeSearch:
    """A search that can pause for another method, and go on with all that it has learnt."""

    def __init__(self, task: Task, first_work: float = math.inf) -> None:
        """The compiled code must be ready. `first_work` limits the search for a first point."""
        relaxation = relaxation_name(task.part)
        wants_subdivision = relaxation == "active_set" and not is_convex(task.part)
        self._subdivision = None
        if task.frontier.is_subdivided if task.frontier else wants_subdivision:
            self._subdivision = finer = Subdivision.of(task.part)
            task = replace(task, part=finer.part, start=finer.finer_point(task.start))
        searcher = Searcher(task.part, task.start, task.absolute_gap, relaxation=relaxation)
        searcher.find_first_point(task.control, first_work)
        subproblems = task.frontier.subproblems if task.frontier else [WHOLE]
        self._task, self._floor, self._earlier_nodes = task, -math.inf, 0
        self._local = ThreadedSearch([searcher], subproblems, task.control)
        self._search: Search = self._local
        # The tree's own bound is weak on such a part, so one that outlasts a round gets a better.
        self._wants_shor = relaxation == "diagonal_dominance" and not task.part.is_separable

    def run(self, work: float = math.inf) -> Outcome:
        """Work is roughly in nanoseconds. Only a last run, with no limit, uses an executor."""
        task, local, control = self._task, self._local, self._task.control
        local.most_work, self._earlier_nodes = local.work_done + work, local.nodes
        executor = task.executor if work == math.inf else None
        search = self._search = _parallelise(local, replace(task, executor=executor))
        try:
            while not search.is_done and not control.expired and not local.is_spent:
                search.work(control.within(ROUND_SECONDS * min(max(control.elapsed, 1), 4)))
                if self._wants_shor and not search.is_done and work == math.inf:
                    share = control.within(SHOR_SHARE * control.remaining)
                    self._floor, self._wants_shor = shor_bound(task.part, share), False
                task.observer.progress(search.value, self._bound(), self._nodes)
                if task.observer.is_checkpoint_due():
                    task.observer.checkpoint(self._outcome())
        finally:
            if isinstance(search, DistributedSearch):
                search.withdraw()
        return self._outcome()

    def accept(self, point: Point) -> None:
        """A solution that another method found."""
        finer = self._subdivision.finer_point(point) if self._subdivision else point
        self._local.accept(finer, self._task.part.value(finer.x))

    @property
    def _nodes(self) -> int:
        """Of this run."""
        return self._search.nodes - self._earlier_nodes

    def _pruned_bound(self) -> float:
        """A bound on all that is no longer open."""
        task, search = self._task, self._search
        pruned = search.value - task.absolute_gap - ROUNDING_MARGIN * task.part.size
        earlier = task.frontier.pruned_dual_bound if task.frontier else math.inf
        return min(pruned, search.leaf_bound, earlier)

    def _bound(self) -> float:
        return max(self._floor, min(self._pruned_bound(), self._search.open_bound))

    def _outcome(self) -> Outcome:
        search, subdivision, frontier = self._search, self._subdivision, None
        statistics = {"nodes": self._nodes}
        if isinstance(search, DistributedSearch):
            statistics["tasks"] = search.tasks
        if not search.is_done:
            is_subdivided = subdivision is not None
            frontier = Frontier(search.open_subproblems(), self._pruned_bound(), is_subdivided)
        point = subdivision.original_point(search.point) if subdivision else search.point
        return Outcome("branch", point, self._bound(), statistics, frontier=frontier)


def _parallelise(alone: ThreadedSearch, task: Task) -> Search:
    if task.workers == 1 and task.executor is None:
        return alone
    alone.work(task.control.within(ALONE_SECONDS))
    if task.executor is not None:
        # A root cannot be shared, and what it has learnt is not handed on.
        first = alone.searchers[0]
        first.search_to_a_split(task.control)
        alone.accept(first.point, first.value)
    if alone.is_done:
        return alone
    if task.executor is not None:
        return DistributedSearch(alone, task, task.executor)
    for seed in range(len(alone.searchers) + 1, task.workers + 1):
        if not task.control.expired:
            alone.searchers.append(alone.searchers[0].twin(seed))
    return alone
