"""A comparison's runs, one after another here or all at once on an executor."""

import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import replace

from bfre_sat.base.deadline import POLL_SECONDS
from bfre_sat.base.executors import SILENCE_SECONDS, submitted
from bfre_sat.comparison.dask_client import task_is_cancelled
from bfre_sat.comparison.parent import longest_run, run_alone
from bfre_sat.comparison.records import Entrant, Rules, Run
from bfre_sat.model.problem import Problem

logger = logging.getLogger("bfre_sat")

Pairs = Sequence[tuple[Problem, Entrant]]
LOCAL_NOTE = "run here, not on the cluster"


def run_all(pairs: Pairs, rules: Rules, executor: Executor | None) -> Iterator[Run]:
    """The runs in order. On a cluster too, each has a process of its own."""
    if executor is None:
        return (run_alone(problem, entrant, rules) for problem, entrant in pairs)
    return _shared_out(pairs, rules, executor)


def _shared_out(pairs: Pairs, rules: Rules, executor: Executor) -> Iterator[Run]:
    """A run that the executor cancels is made here. So is each while it is silent."""
    patience = longest_run(rules.time_limit) + SILENCE_SECONDS
    last_answer, has_warned = time.monotonic(), False

    def note_answer(future: Future[Run]) -> None:
        nonlocal last_answer
        if not future.cancelled():
            last_answer = time.monotonic()

    futures = [submitted(executor, run_alone, *pair, rules, task_is_cancelled) for pair in pairs]
    for future in futures:
        future.add_done_callback(note_answer)
    for pair, future in zip(pairs, futures, strict=True):
        while not future.done() and time.monotonic() - last_answer < patience:
            wait([future], POLL_SECONDS)
        if future.done() and not future.cancelled():
            error = future.exception()
            yield Run("failed", note=f"on the cluster: {error!r}") if error else future.result()
            continue
        if not has_warned:
            cause = "has dropped its tasks" if future.done() else "seems to have no workers"
            logger.warning("the executor %s; the runs go on here", cause)
            has_warned = True
        future.cancel()
        run = run_alone(*pair, rules)
        yield replace(run, note="; ".join(filter(None, [run.note, LOCAL_NOTE])))
