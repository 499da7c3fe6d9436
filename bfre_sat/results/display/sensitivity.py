"""How a Sensitivity shows itself: the optimum, a table of rows and a table of coefficients."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from bfre_sat.model.labels import counted
from bfre_sat.results.display.document import Paragraph, Table
from bfre_sat.results.display.html import as_html
from bfre_sat.results.display.summary import Facts, answer_facts, page
from bfre_sat.results.sensitivity import UNPROVED, Sensitivity

Record = dict[str, Any]
MOST_LINES, MOST_CAUSES = 50, 5
REMEDY = "the lists have them all"
NO_VALUE = {"infeasible": "inconsistent", "refused": "refused"}


def sensitivity_text(found: Sensitivity) -> str:
    facts = {"problem": found._outline} | sensitivity_facts(found)
    return page(facts, sensitivity_tables(found, REMEDY))


def sensitivity_html(found: Sensitivity) -> str:
    facts = {"problem": found._outline} | sensitivity_facts(found)
    opening = Table([[[name], [text]] for name, text in facts.items() if text])
    return as_html([opening, *sensitivity_tables(found, REMEDY)])


def sensitivity_facts(found: Sensitivity) -> Facts:
    facts = answer_facts(found.result) | {"method": None}
    open_rows = sum(row["status"] in UNPROVED for row in found["rows"])
    open_intervals = sum(not variable["proved"] for variable in found["variables"])
    counts = ((open_rows, "row"), (open_intervals, "interval"))
    facts["searches"] = f"{found.searches:,} after the first"
    facts["unproved"] = " and ".join(counted(count, noun) for count, noun in counts if count)
    return facts


def sensitivity_tables(found: Sensitivity, remedy: str) -> Iterator[Paragraph | Table]:
    rows = found["rows"]
    if len(rows) > MOST_LINES:
        rows = by_importance(rows)
    yield from _table(["row", "optimum without it", "gain"], rows, _row_cells, remedy)
    for row in [row for row in rows if row["cause"]][:MOST_CAUSES]:
        yield Paragraph([f"without row {row['name']}: {row['cause']}"])
    header = ["variable", "value", "c", "the point stays optimal for c"]
    yield from _table(header, found["variables"], _variable_cells, remedy)


def by_importance(rows: Sequence[Record]) -> list[Record]:
    """The rows that change the answer, by falling gain; then the unproved ones; then the rest."""

    def rank(row: Record) -> tuple[int, float]:
        if row["status"] in UNPROVED:
            return 1, 0
        if row["status"] == "infeasible" or row["gain"] == 0:
            return 2, 0
        return 0, -(math.inf if row["gain"] is None else row["gain"])

    return sorted(rows, key=rank)


def _table(
    header: list[str], records: list[Record], cells: Callable[[Record], list[str]], remedy: str
) -> Iterator[Paragraph | Table]:
    if records:
        lines = [header, *map(cells, records[:MOST_LINES])]
        yield Table([[[cell] for cell in line] for line in lines])
    if len(records) > MOST_LINES:
        yield Paragraph([f"and {len(records) - MOST_LINES:,} more; {remedy}"])


def _row_cells(row: Record) -> list[str]:
    if row["status"] in UNPROVED:
        known = (f"{key} {row[key]:.8g}" for key in ("best", "bound") if row[key] is not None)
        return [row["name"], ", ".join(["not proved", *known]), ""]
    without = NO_VALUE.get(row["status"]) or f"{row['without']:.11g}"
    return [row["name"], without, "" if row["gain"] is None else f"{row['gain']:.11g}"]


def _variable_cells(variable: Record) -> list[str]:
    numbers = (f"{variable[key]:.11g}" for key in ("value", "c"))
    return [variable["name"], *numbers, _interval_text(variable["lower"], variable["upper"])]


def _interval_text(lower: float | None, upper: float | None) -> str:
    if lower is None or upper is None:
        return "not proved"
    if lower == upper:
        return f"only at {lower:.11g}"
    if math.isinf(lower):
        return "of any value" if math.isinf(upper) else f"up to {upper:.11g}"
    return f"from {lower:.11g}" + ("" if math.isinf(upper) else f" to {upper:.11g}")
