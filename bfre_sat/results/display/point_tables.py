"""The tables that people see: where each variable stands, and what meets or misses each row."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from bfre_sat.model.labels import Labels, number_text
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.results.display.document import Paragraph, Table
from bfre_sat.results.records import RowRecord, VariableRecord, row_records, variable_records
from bfre_sat.results.snapshot import ProblemSnapshot

MOST_VARIABLES_SHOWN = 200
MOST_ROWS_SHOWN = 40
MOST_TERMS_SHOWN = 6
LONGEST_CONSTRAINT = 60
PLACES = {
    "lower": "lower bound",
    "upper": "upper bound",
    "fixed": "both bounds",
    "inside": "inside",
}


def point_tables(
    snapshot: ProblemSnapshot, x: Sequence[Fraction], remedy: str
) -> Iterator[Paragraph | Table]:
    """`remedy` says how to get what does not fit."""
    variables = variable_records(snapshot, x, MOST_VARIABLES_SHOWN)
    yield _table(("variable", "value", "bounds", "at"), [_variable(item) for item in variables])
    yield from _rest(len(x) - len(variables), "variable", remedy)
    if snapshot.system is None:
        yield Paragraph([f"the rows are not shown; {remedy}"])
    elif snapshot.system.n_rows:
        rows = row_records(snapshot.system, x, MOST_ROWS_SHOWN)
        cells = [_row(item, snapshot.labels) for item in rows]
        yield _table(("row", "needs", "level", "met by"), cells)
        yield from _rest(snapshot.system.n_rows - len(rows), "row", remedy)
    if shown := snapshot.constraints[:MOST_ROWS_SHOWN]:
        cells = [_constraint(k, one, x, snapshot.labels) for k, one in enumerate(shown)]
        yield _table(("constraint", "needs", "level", "binds"), cells)
        yield from _rest(len(snapshot.constraints) - len(shown), "constraint", remedy)


def missed_rows_table(
    cells: Sequence[Sequence[str]], count: int, remedy: str
) -> Iterator[Paragraph | Table]:
    """`cells` are those of the first of `count` rows."""
    yield _table(("row", "needs", "level", "missed by"), cells)
    yield from _rest(count - len(cells), "row", remedy)


def missed_row_cells(name: str, row: RowRecord) -> tuple[str, ...]:
    distance = max(row.lower - row.level, row.level - row.upper)
    side = "short" if row.level < row.lower else "over"
    return name, _needs(row), _brief(row.level), f"{_brief(distance)} {side}"


def met_by_text(row: RowRecord, labels: Labels, most: int) -> str:
    if not row.met_by:
        return "no term is needed"
    text = ", ".join(term.text(labels) for term in row.met_by[:most])
    return f"{text} and {len(row.met_by) - most:,} more" if len(row.met_by) > most else text


def _variable(item: VariableRecord) -> tuple[str, ...]:
    span = f"{_brief(item.lower)} to {_brief(item.upper)}"
    return item.name, number_text(item.value), span, PLACES[item.at]


def _row(item: RowRecord, labels: Labels) -> tuple[str, ...]:
    return item.name, _needs(item), _brief(item.level), met_by_text(item, labels, MOST_TERMS_SHOWN)


def _constraint(
    k: int, one: SideConstraint, x: Sequence[Fraction], labels: Labels
) -> tuple[str, ...]:
    text, level, half = one.stated.text(labels), one.level(x), LONGEST_CONSTRAINT // 2
    text = text if len(text) <= LONGEST_CONSTRAINT else f"{text[:half]}…{text[1 - half :]}"
    return one.name or str(k + 1), text, _brief(level), "yes" if one.binds(x) else "no"


def _needs(item: RowRecord) -> str:
    if item.relation != "=":
        return f"{item.relation} {_brief(item.lower if item.relation == '>=' else item.upper)}"
    is_sharp = item.lower == item.upper
    return f"= {_brief(item.b)}" if is_sharp else f"{_brief(item.lower)} to {_brief(item.upper)}"


def _brief(value: Fraction) -> str:
    return f"{float(value):.6g}"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    return Table([[[cell] for cell in row] for row in (header, *rows)])


def _rest(count: int, noun: str, remedy: str) -> Iterator[Paragraph]:
    if count:
        yield Paragraph([f"and {count:,} more {noun}{'s' * (count > 1)}; {remedy}"])
