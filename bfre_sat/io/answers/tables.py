"""An answer as lists of plain records, for programs."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.model.side_constraints import constraint_names, missed_constraints
from bfre_sat.model.system import TIE
from bfre_sat.results import Answer, Result, Verdict
from bfre_sat.results.records import RowRecord, VariableRecord, row_records, variable_records
from bfre_sat.results.snapshot import ProblemSnapshot
from bfre_sat.solver.certify.residual import residual


def tables(problem: Problem, answer: Answer) -> dict[str, list[dict[str, Any]]]:
    """The answer of `solve` or `check` as "variables" and "rows", each fit for a DataFrame.

    A variable has name, value, lower, upper and at: "lower", "upper", "fixed" or "inside". A row
    has name, relation, b, level, lower, upper and met_by, a list of each variable's index and side,
    "+" or "-". Numbers are floats. The lists are empty if the answer has no point.

    With side constraints there is also "constraints", where each has text, level, lower and upper,
    and a name if any of them was given one.
    """
    variables, rows = records_of(problem, answer)
    found = {
        "variables": list(map(_variable, variables, answer.x or ())),
        "rows": list(map(_row, rows)),
    }
    if problem.side_constraints:
        found["constraints"] = constraint_records(problem, answer.exact_x)
    return found


def records_of(problem: Problem, answer: Answer) -> tuple[list[VariableRecord], list[RowRecord]]:
    require_answer(problem, answer)
    if answer.exact_x is None:
        return [], []
    snapshot = ProblemSnapshot.with_rows(problem)
    return variable_records(snapshot, answer.exact_x), row_records(problem.system, answer.exact_x)


def require_answer(problem: Problem, answer: object) -> None:
    require_problem(problem)
    if not isinstance(answer, Result | Verdict):
        raise InputError(f"answer is {quoted(answer)}, but it must come from solve or check")
    x, system = answer.exact_x, problem.system
    if x is not None and (
        len(x) != system.n_variables
        or residual(system, Ratios.of(x)) > (TIE if system.computed else 0)
        or missed_constraints(problem.side_constraints, Ratios.of(x))
    ):
        raise InputError("the answer's point does not solve this problem; is it another's answer?")


def constraint_records(problem: Problem, x: Sequence[Fraction] | None) -> list[dict[str, Any]]:
    names = constraint_names(problem.side_constraints)
    return [
        ({"name": names[k]} if names else {})
        | {
            "text": replace(one, name=None).statement(problem.system.labels),
            "level": float(one.level(x)),
            "lower": None if one.lower is None else float(one.lower),
            "upper": None if one.upper is None else float(one.upper),
        }
        for k, one in enumerate(problem.stated_constraints)
        if x is not None
    ]


def _variable(item: VariableRecord, value: float) -> dict[str, Any]:
    """`value` is the answer's own float, which is rounded towards the rows."""
    numbers = {"value": value, "lower": float(item.lower), "upper": float(item.upper)}
    return {"name": item.name, **numbers, "at": item.at}


def _row(item: RowRecord) -> dict[str, Any]:
    numbers = {name: float(getattr(item, name)) for name in ("b", "level", "lower", "upper")}
    met_by = [{"variable": term.variable, "side": term.side} for term in item.met_by]
    return {"name": item.name, "relation": item.relation, **numbers, "met_by": met_by}
