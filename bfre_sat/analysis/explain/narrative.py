"""A record in the order of Algorithm 4.1, and its Steps 5 to 8."""

from collections.abc import Iterator
from fractions import Fraction

from bfre_sat.analysis.explain import formula_steps
from bfre_sat.analysis.explain import notation as n
from bfre_sat.analysis.explain.trace import Event, Record, Remainder
from bfre_sat.methods.termwise_bound import UNSEARCHED
from bfre_sat.model.labels import Labels, counted
from bfre_sat.results.display.document import Block, Heading, Items, Line, Paragraph
from bfre_sat.results.display.summary import bound_text
from bfre_sat.solver.certify import BY_SAT_ALONE

REASONS = {
    "Corollary 3.7": "all are monotone one way, and their best bounds meet every row",
    "Lemma 3.9": "all are monotone, and their best bounds meet every row",
    "Lemma 3.10": "the monotone variables' best bounds meet every row",
    "Lemma 3.12": "their lower bounds meet every row that they could meet",
    "Lemma 3.13": "their upper bounds meet every row that they could meet",
    "Lemmas 3.12 and 3.13": "their best bounds meet every row that they could meet",
    "Lemma 3.14": "another row implies each row that would need a higher value",
    "Lemma 3.15": "another row implies each row that would need a lower value",
    "unit propagation": "a row has one literal left",
}


def narrative(record: Record, labels: Labels, has_given_bounds: bool = False) -> Iterator[Block]:
    say = n.Notation(labels)
    if record.consistent is None and not record.lower:
        yield from _answer(record, say)
        return
    yield from formula_steps.bounds(record, say, has_given_bounds)
    if all(lower <= upper for lower, upper in zip(record.lower, record.upper, strict=True)):
        for step in (formula_steps.settled, formula_steps.matrices, formula_steps.formula):
            yield from step(record, say)
        if record.consistent is not None:
            verdict = "satisfiable" if record.consistent else "unsatisfiable"
            yield Paragraph([f"The formula is {verdict}."])
    if record.consistent and record.result.method == BY_SAT_ALONE:
        yield Paragraph([n.Z, " is constant, so any solution is optimal."])
    elif record.consistent:
        yield from _reductions(record, say)
        yield from _remainder(record, say)
    yield from _answer(record, say)


def _reductions(record: Record, say: n.Notation) -> Iterator[Block]:
    yield Heading("Step 5. Reductions")
    events = [event for event in record.steps if event.rule != formula_steps.LEMMA_2_1]
    if not events:
        yield Paragraph(["No rule was applied."])
        return
    if record.sense == "max":
        yield Paragraph(["For a maximum, the theorems are applied to the negated objective."])
    yield Items(n.first_lines(events, lambda event: _event(event, say)))


def _event(event: Event, say: n.Notation) -> Line:
    rule, variables = event.rule[0].upper() + event.rule[1:], say.variables(event.variables)
    if event.finding == "on breakpoints":
        return [f"{rule}: some optimum has ", *variables, " on a bound or a threshold."]
    if event.finding != "confined":
        return [f"{rule}: ", n.Z, f" is {event.finding} in ", *variables, "."]

    def change(k: int) -> Line:
        reason = [" (by ", *say.rows([event.because[k]]), ")"] if event.because else []
        return [*say.within(event.variables[k], event.lower[k], event.upper[k]), *reason]

    why = f", as {REASONS[event.rule]}" if event.rule in REASONS else ""
    met = [" This meets ", *say.rows(event.rows_met), "."] if event.rows_met else []
    return [f"{rule}: ", *n.listed(range(len(event.variables)), change), f"{why}.", *met]


def _remainder(record: Record, say: n.Notation) -> Iterator[Block]:
    yield Heading("Steps 6 and 7. What is left")
    if not record.parts:
        yield Paragraph(["Every variable is fixed, so Step 7 is not reached."])
        return

    def part(item: Remainder) -> Line:
        return [*say.variables(item.variables), f", under {counted(item.n_clauses, 'clause')}"]

    left = counted(sum(len(item.variables) for item in record.parts), "variable")
    yield Paragraph([f"Step 7 has {left}, in {counted(len(record.parts), 'independent part')}."])
    yield Items(n.first_lines(record.parts, part))
    if record.result.method != UNSEARCHED:
        nodes = counted(record.result.statistics["nodes"], "node")
        yield Paragraph([f"The search used {record.result.method}, with {nodes}."])
    elif record.result.status == "optimal":
        yield Paragraph(["No search was needed: each term is at its own best value."])


def _answer(record: Record, say: n.Notation) -> Iterator[Block]:
    result = record.result
    yield Heading("Answer")
    if result.exact_x is None or result.exact_objective is None:
        cause = f": {result.cause}" if result.cause else ""
        inconsistent = f"The system is inconsistent{cause}."
        undecided = "The search stopped before consistency was decided."
        yield Paragraph([undecided if record.consistent is None else inconsistent])
        return
    value = [n.Z, n.RELATIONS["="], n.number(result.exact_objective)]
    if result.status == "optimal":
        yield Paragraph([f"The {record.sense}imum is ", *value, ", at:"])
    else:
        bound = n.number(Fraction(result.bound or 0))
        yield Paragraph(["The search stopped with the bound ", bound, " and ", *value, ", at:"])
    x = result.exact_x
    yield Items(n.first_lines(range(len(x)), lambda j: say.statement(j, "=", x[j])))
    if result.status == "optimal" and (reach := bound_text(result)):
        yield Paragraph([f"The bound is {reach}."])
