"""An answer as lists of plain records, for programs."""

from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.model.system import TIE
from bfre_sat.results import Answer, Result, Verdict
from bfre_sat.results.records import RowRecord, VariableRecord, row_records, variable_records
from bfre_sat.results.snapshot import ProblemSnapshot
from bfre_sat.solver.certify.residual import residual


def tables(problem: Problem, answer: Answer) -> dict[str, list[dict[str, Any]]]:
    """The answer of `solve` or `check` as "variables" and "rows", each fit for a DataFrame.

    A variable has name, value, lower, upper and at: "lower", "upper", "fixed" or "inside". A row
    has name, relation, b, level, lower, upper and met_by, a list of each variable's index and side,
    "+" or "-". Numbers are floats. Both lists are empty if the answer has no point.
    """
    variables, rows = records_of(problem, answer)
    return {"variables": list(map(_variable, variables)), "rows": list(map(_row, rows))}


def records_of(problem: Problem, answer: Answer) -> tuple[list[VariableRecord], list[RowRecord]]:
    require_answer(problem, answer)
    if answer.exact_x is None:
        return [], []
    snapshot = ProblemSnapshot.with_rows(problem.system)
    return variable_records(snapshot, answer.exact_x), row_records(problem.system, answer.exact_x)


def require_answer(problem: Problem, answer: object) -> None:
    require_problem(problem)
    if not isinstance(answer, Result | Verdict):
        raise InputError(f"answer is {quoted(answer)}, but it must come from solve or check")
    x, system = answer.exact_x, problem.system
    if x is not None and (
        len(x) != system.n_variables
        or residual(system, Ratios.of(x)) > (TIE if system.computed else 0)
    ):
        raise InputError("the answer's point does not solve this problem; is it another's answer?")


def _variable(item: VariableRecord) -> dict[str, Any]:
    numbers = {name: float(getattr(item, name)) for name in ("value", "lower", "upper")}
    return {"name": item.name, **numbers, "at": item.at}


def _row(item: RowRecord) -> dict[str, Any]:
    numbers = {name: float(getattr(item, name)) for name in ("b", "level", "lower", "upper")}
    met_by = [{"variable": term.variable, "side": term.side} for term in item.met_by]
    return {"name": item.name, "relation": item.relation, **numbers, "met_by": met_by}
