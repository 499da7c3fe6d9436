"""Answers for people. Rows and variables count from 1."""

from collections.abc import Sequence
from fractions import Fraction

from bfre_sat.reporting.plain_data import fraction_text
from bfre_sat.results import Result, Verdict

LONGEST_FRACTION = 10**15
MOST_VARIABLES_SHOWN = 200
HEADLINES = {
    "optimal": "optimal",
    "feasible": "feasible (stopped before the point was proved best)",
    "infeasible": "infeasible (the system is inconsistent)",
    "unknown": "unknown (stopped before any point was found)",
}


def number_text(value: Fraction) -> str:
    """The decimal, with the fraction beside it if that is short enough to read."""
    if value.denominator == 1 and abs(value) < LONGEST_FRACTION:
        return str(value)
    decimal = f"{float(value):.11g}"
    is_short = max(abs(value.numerator), value.denominator) < LONGEST_FRACTION
    return f"{decimal} ({fraction_text(value)})" if is_short else decimal


def result_text(result: Result) -> str:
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
    return _page(facts, result.exact_x)


def verdict_text(verdict: Verdict) -> str:
    headline = {True: "consistent", False: "inconsistent", None: "unknown (stopped at the limit)"}
    facts = {"status": headline[verdict.consistent], "cause": verdict.cause}
    if verdict.residual:
        facts["residual"] = f"{verdict.residual:.2g}"
    return _page(facts, verdict.exact_x)


def _page(facts: dict[str, str | None], x: Sequence[Fraction] | None) -> str:
    lines = [f"{name:<10} {text}" for name, text in facts.items() if text]
    if x is not None:
        shown = x[:MOST_VARIABLES_SHOWN]
        lines += ["", *(f"{f'x{j + 1}':<10} {number_text(value)}" for j, value in enumerate(shown))]
        if len(x) > len(shown):
            lines.append(f"and {len(x) - len(shown):,} more; --json prints them all")
    return "\n".join(lines)
