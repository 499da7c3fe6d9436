"""How an answer shows itself in Python: with `print`, or in a notebook."""

from bfre_sat.results import Answer, Evaluation
from bfre_sat.results.display.document import Paragraph, Table
from bfre_sat.results.display.evaluation import evaluation_facts, evaluation_tables
from bfre_sat.results.display.html import as_html
from bfre_sat.results.display.point_tables import point_tables
from bfre_sat.results.display.summary import Facts, answer_facts, page

REMEDY = "bfre_sat.tables gives them all"


def answer_text(answer: Answer | Evaluation) -> str:
    return page(*_content(answer))


def answer_html(answer: Answer | Evaluation) -> str:
    facts, tables = _content(answer)
    return as_html([Table([[[name], [text]] for name, text in facts.items() if text]), *tables])


def _content(answer: Answer | Evaluation) -> tuple[Facts, list[Paragraph | Table]]:
    opening = {"problem": answer._outline}
    if isinstance(answer, Evaluation):
        tables = evaluation_tables(answer, "missed_rows has them all")
        return opening | evaluation_facts(answer), list(tables)
    facts = opening | answer_facts(answer)
    if answer.exact_x is None or answer._snapshot is None:
        return facts, []
    return facts, list(point_tables(answer._snapshot, answer.exact_x, REMEDY))
