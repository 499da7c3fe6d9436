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
    return replace(_search(task), waited_for_compiler=waits)


def _search(task: Task) -> Outcome:
    set_up_seconds = SET_UP_SECONDS_PER_ENTRY * len(task.part.q_row)
    if not library.wait(task.control) or task.control.remaining <= set_up_seconds:
        return Outcome("branch", task.start, -math.inf, frontier=task.frontier)
    control, observer, relaxation = task.control, task.observer, relaxation_name(task.part)
    wants_subdivision = relaxation == "active_set" and not is_convex(task.part)
    subdivision = None
    if task.frontier.is_subdivided if task.frontier else wants_subdivision:
        subdivision = Subdivision.of(task.part)
        task = replace(task, part=subdivision.part, start=subdivision.finer_point(task.start))
    searcher = Searcher(task.part, task.start, task.absolute_gap, relaxation=relaxation)
    searcher.find_first_point(control, task.most_work)
    subproblems = task.frontier.subproblems if task.frontier else [WHOLE]
    local = ThreadedSearch([searcher], subproblems, control, task.most_work)
    search = _parallelise(local, task)
    # The tree's own bound is weak on such a part, so one that outlasts a round gets a better.
    wants_shor = relaxation == "diagonal_dominance" and not task.part.is_separable
    floor = -math.inf
    try:
        while not search.is_done and not control.expired and not local.is_spent:
            search.work(control.within(ROUND_SECONDS * min(max(control.elapsed, 1), 4)))
            if wants_shor and not search.is_done and task.most_work == math.inf:
                floor = shor_bound(task.part, control.within(SHOR_SHARE * control.remaining))
                wants_shor = False
            bound = max(floor, min(search.open_bound, _pruned_bound(search, task)))
            observer.progress(search.value, bound, search.nodes)
            if observer.is_checkpoint_due():
                observer.checkpoint(_outcome(search, task, subdivision, floor))
    finally:
        if isinstance(search, DistributedSearch):
            search.withdraw()
    return _outcome(search, task, subdivision, floor)


def _parallelise(alone: ThreadedSearch, task: Task) -> Search:
    if task.workers == 1 and task.executor is None:
        return alone
    alone.work(task.control.within(ALONE_SECONDS))
    if alone.is_done:
        return alone
    if task.executor is not None:
        return DistributedSearch(alone, task, task.executor)
    for seed in range(2, task.workers + 1):
        if not task.control.expired:
            alone.searchers.append(alone.searchers[0].twin(seed))
    return alone


def _pruned_bound(search: Search, task: Task) -> float:
    """A bound on all that is no longer open."""
    pruned = search.value - task.absolute_gap - ROUNDING_MARGIN * task.part.size
    earlier = task.frontier.pruned_dual_bound if task.frontier else math.inf
    return min(pruned, search.leaf_bound, earlier)


def _outcome(search: Search, task: Task, subdivision: Subdivision | None, floor: float) -> Outcome:
    closed, frontier = _pruned_bound(search, task), None
    statistics = {"nodes": search.nodes}
    if isinstance(search, DistributedSearch):
        statistics["tasks"] = search.tasks
    if not search.is_done:
        frontier = Frontier(search.open_subproblems(), closed, subdivision is not None)
    point = subdivision.original_point(search.point) if subdivision else search.point
    bound = max(floor, min(closed, search.open_bound))
    return Outcome("branch", point, bound, statistics, frontier=frontier)
