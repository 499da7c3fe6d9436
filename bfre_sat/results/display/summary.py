"""Answers for people."""

from collections.abc import Iterable
from fractions import Fraction

from bfre_sat.model.labels import number_text
from bfre_sat.results import Answer, Result, Verdict
from bfre_sat.results.display.document import Block, Items
from bfre_sat.results.display.text import as_text
from bfre_sat.results.optimality import SMALLEST_RELATIVE_GAP, percentage

Facts = dict[str, str | None]

HEADLINES = {
    "optimal": "optimal",
    "feasible": "feasible (stopped before the point was proved best)",
    "infeasible": "infeasible (the system is inconsistent)",
    "unknown": "unknown (stopped before any point was found)",
}
VERDICTS = {
    True: "consistent",
    False: "inconsistent",
    None: "unknown (stopped before it was decided)",
}


def answer_facts(answer: Answer) -> Facts:
    residual = f"{answer.residual:.2g}" if answer.residual else None
    if isinstance(answer, Verdict):
        return {"status": VERDICTS[answer.consistent], "cause": answer.cause, "residual": residual}
    facts = {"status": HEADLINES[answer.status], "cause": answer.cause}
    if answer.objective is not None:
        facts["objective"] = objective_text(answer.objective, answer.exact_objective)
    facts |= {"bound": bound_text(answer), "residual": residual}
    nodes = f", {answer.statistics['nodes']:,} nodes" if answer.statistics["nodes"] else ""
    facts["method"] = f"{answer.method}{nodes}, {answer.seconds:.3f} s"
    if answer.status != "optimal" and answer.statistics.get("waited_for_compiler"):
        facts["note"] = "the search was still being compiled, so a later run will get further"
    return facts


def objective_text(rounded: float | None, exact: Fraction | None) -> str:
    if exact is not None:
        return number_text(exact)
    return "undefined at this point" if rounded is None else f"{rounded:.11g}"


def bound_text(result: Result) -> str | None:
    """None where the proof reaches the value, to the digits that people read."""
    if result.bound is None or result.objective is None or result.relative_gap is None:
        return None if result.bound is None else f"{result.bound:.11g}"
    is_short = result.relative_gap > SMALLEST_RELATIVE_GAP or (result.gap or 0) > 1e-9
    if result.status == "optimal" and not is_short:
        return None
    if result.status != "optimal" or result.relative_gap < 1:
        return f"{result.bound:.11g} (gap {percentage(result.relative_gap)})"
    distance = abs(result.objective - result.bound)
    return f"{result.bound:.11g} (proved to within {distance:.2g} of the value)"


def page(facts: Facts, tables: Iterable[Block] = ()) -> str:
    lines = [[f"{name:<10} {text}"] for name, text in facts.items() if text]
    return as_text([Items(lines), *tables], indent="")
