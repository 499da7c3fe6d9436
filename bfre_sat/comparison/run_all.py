"""A comparison's runs, one after another here or all at once on an executor."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

from bfre_sat.comparison.dask_client import task_is_cancelled
from bfre_sat.comparison.parent import run_alone
from bfre_sat.comparison.records import Entrant, Rules, Run
from bfre_sat.model.problem import Problem


def run_all(
    pairs: Sequence[tuple[Problem, Entrant]], rules: Rules, executor: Executor | None
) -> Iterator[Run]:
    """The runs in order. On a cluster too, each has a process of its own."""
    if executor is None:
        yield from (run_alone(problem, entrant, rules) for problem, entrant in pairs)
        return
    futures = [executor.submit(run_alone, *pair, rules, task_is_cancelled) for pair in pairs]
    for future in futures:
        error = future.exception()
        yield future.result() if error is None else Run("failed", note=f"on the cluster: {error!r}")
