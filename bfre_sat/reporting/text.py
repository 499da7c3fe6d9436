"""Answers for people."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from bfre_sat.labels import NUMBERED, Labels, number_text
from bfre_sat.results import Result, Verdict

__all__ = ["Facts", "number_text", "page", "result_facts", "result_text", "verdict_text"]

Facts = dict[str, str | None]

MOST_VARIABLES_SHOWN = 200
HEADLINES = {
    "optimal": "optimal",
    "feasible": "feasible (stopped before the point was proved best)",
    "infeasible": "infeasible (the system is inconsistent)",
    "unknown": "unknown (stopped before any point was found)",
}


def result_text(result: Result, labels: Labels = NUMBERED) -> str:
    return page(result_facts(result), result.exact_x, labels)


def verdict_text(verdict: Verdict, labels: Labels = NUMBERED) -> str:
    return page(verdict_facts(verdict), verdict.exact_x, labels)


def result_facts(result: Result) -> Facts:
    facts = {"status": HEADLINES[result.status], "cause": result.cause}
    if result.exact_objective is not None:
        facts["objective"] = number_text(result.exact_objective)
    if result.bound is not None and (result.status != "optimal" or (result.gap or 0) > 1e-9):
        gap = "" if result.gap is None else f" (gap {result.gap:.2g})"
        facts["bound"] = f"{result.bound:.11g}{gap}"
    if result.residual:
        facts["residual"] = f"{result.residual:.2g}"
    nodes = f", {result.statistics['nodes']:,} nodes" if result.statistics["nodes"] else ""
    facts["method"] = f"{result.method}{nodes}, {result.seconds:.3f} s"
    return facts


def verdict_facts(verdict: Verdict) -> Facts:
    headline = {True: "consistent", False: "inconsistent", None: "unknown (stopped at the limit)"}
    facts = {"status": headline[verdict.consistent], "cause": verdict.cause}
    if verdict.residual:
        facts["residual"] = f"{verdict.residual:.2g}"
    return facts


def page(facts: Facts, x: Sequence[Fraction] | None, labels: Labels) -> str:
    lines = [f"{name:<10} {text}" for name, text in facts.items() if text]
    if x is not None:
        lines += ["", *variable_lines(len(x), lambda j: number_text(x[j]), labels)]
    return "\n".join(lines)


def variable_lines(n: int, text_of: Callable[[int], str], labels: Labels) -> list[str]:
    shown = min(n, MOST_VARIABLES_SHOWN)
    lines = [f"{labels.variable(j):<10} {text_of(j)}" for j in range(shown)]
    if n > shown:
        lines.append(f"and {n - shown:,} more; --json prints them all")
    return lines
