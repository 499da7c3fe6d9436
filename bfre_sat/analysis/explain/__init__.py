"""The paper's Algorithm 4.1 on a user's problem: trace → narrative → a style of text."""

from bfre_sat.analysis.explain.narrative import narrative
from bfre_sat.analysis.explain.trace import Record, record_of
from bfre_sat.base.pickles import PickledByName
from bfre_sat.model.problem import Problem
from bfre_sat.results import Interrupted, Result
from bfre_sat.results.display.document import Block, Paragraph
from bfre_sat.results.display.html import as_html
from bfre_sat.results.display.latex import as_latex
from bfre_sat.results.display.outline import outline
from bfre_sat.results.display.text import as_markdown, as_text


class Explanation(PickledByName):
    """Prints as text, and displays as HTML in a notebook. `result` is the answer of `solve`."""

    def __init__(self, result: Result, page: list[Block]) -> None:
        self.result = result
        # A page is short whatever the problem's size, and as text it pickles without our classes.
        self._text, self._html = as_text(page), as_html(page)
        self._markdown, self._latex = as_markdown(page), as_latex(page)

    def to_markdown(self) -> str:
        return self._markdown

    def to_latex(self) -> str:
        """A whole document, for pdflatex."""
        return self._latex

    def __str__(self) -> str:
        return self._text

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return self._html


def explain(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    presolve: bool = True,
) -> Explanation:
    """Solve the problem, and show each step of the paper's Algorithm 4.1 on it.

    The arguments and the exceptions are those of `solve`.
    """
    try:
        record = record_of(problem, method, time_limit, presolve)
    except Interrupted as interruption:
        raise Interrupted(interruption.result.result) from None
    return Explanation(record.result, page_of(record, problem))


def page_of(record: Record, problem: Problem) -> list[Block]:
    system = problem.system
    opening = Paragraph([f"The problem: {outline(problem)}."])
    return [opening, *narrative(record, system.labels, system.bounds is not None)]
