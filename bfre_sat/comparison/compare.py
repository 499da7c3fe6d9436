"""Every entrant on every problem, for Python and for the command."""

import math
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Generic, TypeVar

from bfre_sat.base.deadline import non_negative
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.comparison.agreement import disagreements
from bfre_sat.comparison.records import (
    NO_PRESOLVE,
    Entrant,
    Rules,
    Run,
    entrants_named,
    installed_peers,
)
from bfre_sat.comparison.run_all import run_all
from bfre_sat.methods import METHODS
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.results import Interrupted
from bfre_sat.solver.solve import require_valid_options

Key = TypeVar("Key", bound=Hashable)


def compare(
    problems: Problem | Iterable[Problem] | Mapping[Any, Problem],
    *,
    methods: str | Sequence[str] | None = None,
    time_limit: float | None = 60,
    gap: float = 1e-9,
    presolve: bool = True,
    workers: int = 1,
    executor: Executor | None = None,
) -> list[dict[str, Any]]:
    """Run methods and outside solvers side by side, each run in a process of its own.

    It gives one record a run, fit for a DataFrame: problem (its index, or its key in a mapping),
    method, status, value, bound, seconds, nodes and note.

    Args:
        methods: such as ["auto", "branch:no-presolve", "scip:paper"]. By default, every method and
            every installed solver.
        time_limit: seconds for each run.
        executor: shares the runs out. The other arguments are those of `solve`.

    Raises:
        Interrupted: on Ctrl-C. Its `result` holds the records of the runs that had ended.

    Warns:
        RuntimeWarning: of two runs whose claims cannot both be true.
    """
    require_valid_options(presolve, executor=executor)
    race = Race(_by_key(problems), entrants_of(methods, presolve))
    records: list[dict[str, Any]] = []
    try:
        for key, method, run in race.run(rules_of(time_limit, gap, workers), executor):
            records.append({"problem": key, "method": method} | run.shown())
    except KeyboardInterrupt:
        raise Interrupted(records) from None
    for conflict in race.disagreements():
        warnings.warn(f"the runs disagree on problem {conflict}", RuntimeWarning, stacklevel=2)
    return records


class Race(Generic[Key]):
    """`runs` has those that have ended, by problem and by entrant."""

    def __init__(self, problems: Mapping[Key, Problem], entrants: Sequence[Entrant]) -> None:
        self._problems, self._entrants = problems, entrants
        self.runs: dict[Key, dict[str, Run]] = {key: {} for key in problems}

    def run(self, rules: Rules, executor: Executor | None) -> Iterator[tuple[Key, str, Run]]:
        named = [(key, entrant) for key in self._problems for entrant in self._entrants]
        ended = run_all([(self._problems[key], one) for key, one in named], rules, executor)
        for (key, entrant), run in zip(named, ended, strict=True):
            self.runs[key][str(entrant)] = run
            yield key, str(entrant), run

    def disagreements(self) -> list[str]:
        return [
            f"{key}: {conflict}"
            for key, problem in self._problems.items()
            for conflict in disagreements(self.runs[key], problem.objective.sign)
        ]


def entrants_of(methods: Any, presolve: bool) -> list[Entrant]:
    """Each text may hold several names, with commas between."""
    if methods is None:
        methods = [*METHODS, *installed_peers()]
    is_several = isinstance(methods, Iterable) and not isinstance(methods, str)
    texts = list(methods) if is_several else [methods]
    if not texts or not all(isinstance(text, str) for text in texts):
        raise InputError(f"methods is {quoted(methods)}, but it must be names such as 'auto'")
    named = [one for name in ",".join(texts).split(",") for one in entrants_named(name.strip())]
    if not presolve:
        named = [one if one.is_peer else Entrant(one.solver, NO_PRESOLVE) for one in named]
    return list(dict.fromkeys(named))


def rules_of(time_limit: object, gap: object, workers: int) -> Rules:
    require_valid_options(True, workers)
    limit = math.inf if time_limit is None else non_negative(time_limit, "time_limit")
    return Rules(limit, non_negative(gap, "gap"), int(workers))


def _by_key(problems: Any) -> dict[Any, Problem]:
    if isinstance(problems, str) or not isinstance(problems, Iterable):
        problems = [problems]
    keyed = dict(problems if isinstance(problems, Mapping) else enumerate(problems))
    for problem in keyed.values():
        require_problem(problem)
    return keyed
