"""A Python file whose `solve(data)` gives (proved, value, nodes, seconds of search)."""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.dense import Data
from bfre_sat import Problem
from bfre_sat.comparison.records import Run
from bfre_sat.model.nonlinear_objective import NonlinearObjective

# Of the objective's size: what summing in floats may take off a value, and what a proof may miss.
ROUNDING, SLACK = 1e-13, 1e-9


def run(problem: Problem, path: Path, time_limit: float, on_start: Callable[[], None]) -> Run:
    """It gives no point to check, so its value is held against the other solvers' claims only."""
    data = data_of(problem)
    if data is None:
        return Run("skipped", note="it takes only square, separable, one-direction inequalities")
    solve = _solve_in(path)
    on_start()
    proved, value, nodes, seconds = solve(data)
    size = max(float(np.abs(data["c"]).sum() + np.sum(data["Q"])), 1)
    is_proved = proved and seconds <= time_limit
    return Run(
        "optimal" if is_proved else "feasible",
        float(value) + ROUNDING * size,
        float(value) if proved else None,
        float(seconds),
        int(nodes),
        slack=SLACK * size,
    )


def data_of(problem: Problem) -> Data | None:
    """The problem as a file's content, or None if the yardstick would misread it."""
    if isinstance(problem.objective, NonlinearObjective) or problem.n_rows != problem.n_variables:
        return None
    plus, minus, q = problem.a_plus, problem.a_minus, problem.Q
    if not all(isinstance(matrix, np.ndarray) for matrix in (plus, minus, q)):
        return None  # large and sparse
    b, c, earns = problem.b, problem.c, problem.c < 0
    is_separable = np.array_equal(q, np.diag(np.abs(q.diagonal()) * ~earns))
    if not is_separable or plus[:, earns].any() or minus[:, ~earns].any() or not b.all():
        return None
    arrays = {"a_plus": plus, "a_minus": minus, "b": b, "c": c, "Q": q}
    data: Data = {name: array.tolist() for name, array in arrays.items()} | {"relation": ">="}
    # Bounds, side constraints, another relation or another sense all make these differ.
    readings: list[Data] = [data | {"composition": name} for name in ("product", "min")]
    return next((reading for reading in readings if Problem(**reading) == problem), None)


@cache
def _solve_in(path: Path) -> Any:
    """The file may import its neighbours, and its folder is left as it was."""
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(path.parent))
    return import_module(path.stem).solve
