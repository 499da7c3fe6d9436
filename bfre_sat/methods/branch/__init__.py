"""The compiled tree search: the tuned path for coupled objectives. See docs/method.md."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace

from bfre_sat.methods.branch.distributed import Cluster
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.branch.select_relaxation import is_convex, relaxation_name
from bfre_sat.methods.branch.subdivision import Subdivision
from bfre_sat.methods.branch.threads import Team
from bfre_sat.methods.interface import WHOLE, Frontier, Outcome, Task
from bfre_sat.methods.termwise_bound import ROUNDING

logger = logging.getLogger("bfre_sat")

# Between rounds the search reports, and can be saved. Threads wait for each other there, so rounds
# grow with the time spent, up to four times this.
ROUND_SECONDS = 0.25
# Most parts are done before other threads or an executor could help.
ALONE_SECONDS = 0.02
# Setting up cannot be interrupted, so it is not begun unless it would end in time.
SET_UP_SECONDS_PER_ENTRY = 7e-8


def solve_by_branching(task: Task) -> Outcome:
    if task.control.remaining <= SET_UP_SECONDS_PER_ENTRY * len(task.part.q_row):
        return Outcome("branch", task.start, -math.inf, frontier=task.frontier)
    part, relaxation = task.part, relaxation_name(task.part)
    wants_subdivision = relaxation == "active_set" and not is_convex(part)
    if not (task.frontier.is_subdivided if task.frontier else wants_subdivision):
        return _search(task, relaxation)

    subdivision = Subdivision.of(part)

    def keep(outcome: Callable[[], Outcome]) -> None:
        task.keep(lambda: subdivision.original_outcome(outcome()))

    start = subdivision.finer_point(task.start)
    finer = replace(task, part=subdivision.part, start=start, keep=keep)
    return subdivision.original_outcome(_search(finer, relaxation))


def _search(task: Task, relaxation: str) -> Outcome:
    control = task.control
    searcher = Searcher(task.part, task.start, task.allowance, relaxation=relaxation)
    frontier = task.frontier or Frontier([WHOLE], math.inf)
    if searcher.can_walk(control):
        searcher.first_walk(control)
    if not searcher.can_search(control):
        logger.info("the time ended while compiling; `bfre-sat compile` does that ahead of time")
        return Outcome("branch", searcher.point, -math.inf, frontier=task.frontier)

    search = _spread(Team([searcher], frontier.subproblems), task)
    try:
        while not search.is_done and not control.expired:
            search.work(control.within(ROUND_SECONDS * min(max(control.elapsed, 1), 4)))
            bound = min(search.open_bound, _floor(search, frontier, task))
            task.report(search.value, bound, search.nodes)
            task.keep(lambda: _outcome(search, frontier, task))
    finally:
        if isinstance(search, Cluster):
            search.withdraw()
    return _outcome(search, frontier, task)


def _spread(alone: Team, task: Task) -> Team | Cluster:
    if task.workers == 1 and task.executor is None:
        return alone
    alone.work(task.control.within(ALONE_SECONDS))
    if alone.is_done:
        return alone
    if task.executor is not None:
        return Cluster(alone, task, task.executor)
    for seed in range(2, task.workers + 1):
        if not task.control.expired:
            alone.searchers.append(Searcher(task.part, alone.point, task.allowance, seed))
    return alone


def _floor(search: Team | Cluster, earlier: Frontier, task: Task) -> float:
    """A bound on all that is no longer open."""
    pruned = search.value - task.allowance - ROUNDING * task.part.size
    return min(pruned, search.unclosed, earlier.floor)


def _outcome(search: Team | Cluster, earlier: Frontier, task: Task) -> Outcome:
    floor = _floor(search, earlier, task)
    statistics = {"nodes": search.nodes}
    if isinstance(search, Cluster):
        statistics["tasks"] = search.tasks
    frontier = None if search.is_done else Frontier(search.open_subproblems(), floor)
    bound = min(floor, search.open_bound)
    return Outcome("branch", search.point, bound, statistics, frontier=frontier)
