"""Answers for people."""

from collections.abc import Callable, Iterable

from bfre_sat.model.labels import Labels, number_text
from bfre_sat.results import Answer, Result, Verdict
from bfre_sat.results.display.document import Block, Items
from bfre_sat.results.display.point_tables import MOST_VARIABLES_SHOWN
from bfre_sat.results.display.text import as_text, padded, printable
from bfre_sat.results.optimality import SMALLEST_RELATIVE_GAP, percentage

Facts = dict[str, str | None]

HEADLINES = {
    "optimal": "optimal",
    "feasible": "feasible (stopped before the point was proved best)",
    "infeasible": "infeasible (the system is inconsistent)",
    "unknown": "unknown (stopped before any point was found)",
}


def answer_facts(answer: Answer) -> Facts:
    return result_facts(answer) if isinstance(answer, Result) else verdict_facts(answer)


def result_facts(result: Result) -> Facts:
    facts = {"status": HEADLINES[result.status], "cause": result.cause}
    if result.exact_objective is not None:
        facts["objective"] = number_text(result.exact_objective)
    facts["bound"] = bound_text(result)
    if result.residual:
        facts["residual"] = f"{result.residual:.2g}"
    nodes = f", {result.statistics['nodes']:,} nodes" if result.statistics["nodes"] else ""
    facts["method"] = f"{result.method}{nodes}, {result.seconds:.3f} s"
    return facts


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


def verdict_facts(verdict: Verdict) -> Facts:
    headline = {True: "consistent", False: "inconsistent", None: "unknown (stopped at the limit)"}
    facts = {"status": headline[verdict.consistent], "cause": verdict.cause}
    if verdict.residual:
        facts["residual"] = f"{verdict.residual:.2g}"
    return facts


def page(facts: Facts, tables: Iterable[Block] = ()) -> str:
    lines = [[f"{name:<10} {text}"] for name, text in facts.items() if text]
    return as_text([Items(lines), *tables], indent="")


def variable_lines(n: int, text_of: Callable[[int], str], labels: Labels) -> list[str]:
    shown = min(n, MOST_VARIABLES_SHOWN)
    names = [printable(labels.variable(j)) for j in range(shown)]
    width = max(10, *map(len, names))
    lines = [f"{padded(name, width)} {text_of(j)}" for j, name in enumerate(names)]
    if n > shown:
        lines.append(f"and {n - shown:,} more; --json prints them all")
    return lines
