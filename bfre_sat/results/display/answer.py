"""How a Result or a Verdict shows itself in Python: with `print`, or in a notebook."""

from bfre_sat.results import Answer
from bfre_sat.results.display.document import Paragraph, Table
from bfre_sat.results.display.html import as_html
from bfre_sat.results.display.point_tables import point_tables
from bfre_sat.results.display.summary import answer_facts, page

REMEDY = "bfre_sat.tables gives them all"


def answer_text(answer: Answer) -> str:
    return page(answer_facts(answer), _tables(answer))


def answer_html(answer: Answer) -> str:
    facts = [[[name], [text]] for name, text in answer_facts(answer).items() if text]
    return as_html([Table(facts), *_tables(answer)])


def _tables(answer: Answer) -> list[Paragraph | Table]:
    if answer.exact_x is None or answer._snapshot is None:
        return []
    return list(point_tables(answer._snapshot, answer.exact_x, REMEDY))
