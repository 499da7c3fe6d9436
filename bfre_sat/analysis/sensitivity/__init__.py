"""How the optimum depends on the data: on each row, and on each linear coefficient."""

import math
from typing import Any

from bfre_sat.analysis.sensitivity.coefficients import CoefficientRanging
from bfre_sat.analysis.sensitivity.rows import Finding, RowRemoval
from bfre_sat.analysis.sensitivity.searches import Searches, exact_value, is_quadratic
from bfre_sat.base.deadline import Control
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.results import Interrupted, Result
from bfre_sat.results.display.outline import outline
from bfre_sat.results.sensitivity import Sensitivity
from bfre_sat.solver.solve import solve


def sensitivity(problem: Problem, *, time_limit: float | None = None) -> Sensitivity:
    """What each row costs, and how far each c_j can move before another point is better.

    The answer is a dict of two lists, each fit for a DataFrame, and prints as tables. Its
    attribute `result` is that of `solve`, and `complete` says whether all was proved.

    A record of "rows" has:
        name, status: the status of the problem without that row, as in `Result`, or "refused".
        cause: why `solve` refused it, such as an objective that is undefined there.
        without: its optimum, or None unless the status is "optimal".
        gain: by how much that is better than the problem's own optimum, if both are proved.
        best, bound: the best value found without the row, and one that no point beats.

    "variables" is empty unless the objective is quadratic and there is a point. A record has:
        name, value, c: the variable's value at the point, and its linear coefficient.
        lower, upper: the point stays optimal while c, changed alone, is between these. An end may
            be infinite. Both are None unless `proved`.

    Args:
        time_limit: seconds for the whole call. What is not proved by then is None.

    Raises:
        Interrupted: on Ctrl-C. Its `sensitivity` holds what was proved so far.
    """
    control = Control.starting_now(time_limit)
    require_problem(problem)
    try:
        result = solve(problem, time_limit=time_limit)
    except Interrupted as interruption:
        result = interruption.result
        control.stop.set()
    searches = Searches(control, result.seconds)
    removal = RowRemoval(problem, result, searches)
    has_ranges = result.exact_x is not None and is_quadratic(problem)
    ranging = CoefficientRanging(problem, result, searches) if has_ranges else None
    try:
        removal.screen()
        # Under a time limit the quick searches go first, so that a hard one cannot starve them.
        for seconds in [searches.patience] * (time_limit is not None) + [math.inf]:
            removal.run(seconds)
            if ranging is not None and result.status == "optimal":
                ranging.run(seconds)
    except KeyboardInterrupt:
        control.stop.set()
    found = Sensitivity(
        rows=[
            _row_record(name, finding, result)
            for name, finding in zip(problem.row_names, removal.findings, strict=True)
        ],
        variables=[] if ranging is None else _variable_records(problem, result, ranging),
    )
    found.result, found.searches, found._outline = result, searches.count, outline(problem)
    if control.stop.is_set():
        stopped = Interrupted(result)
        stopped.sensitivity = found
        raise stopped
    return found


def _row_record(name: str, finding: Finding, result: Result) -> dict[str, Any]:
    best = None if finding.value is None else float(finding.value)
    gain, value = None, exact_value(result)
    if finding.status == result.status == "optimal":
        assert finding.value is not None and value is not None
        gain = float(abs(finding.value - value))
    return {
        "name": name,
        "without": best if finding.status == "optimal" else None,
        "gain": gain,
        "status": finding.status,
        "best": best,
        "bound": finding.bound,
        "cause": finding.cause,
    }


def _variable_records(
    problem: Problem, result: Result, ranging: CoefficientRanging
) -> list[dict[str, Any]]:
    records = []
    for j, (name, value) in enumerate(zip(problem.variable_names, result.x or (), strict=True)):
        interval = ranging.interval(j)
        lower, upper = interval or (None, None)
        record = {"name": name, "value": value, "c": float(problem.objective.c.floats[j])}
        records.append(record | {"lower": lower, "upper": upper, "proved": interval is not None})
    return records
