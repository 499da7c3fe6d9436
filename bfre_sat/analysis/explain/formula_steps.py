"""Steps 1 to 4: the bounds, Lemma 2.1, the characteristic matrices and the formula."""

from collections.abc import Callable, Iterator, Sequence

from bfre_sat.analysis.explain import notation as n
from bfre_sat.analysis.explain.trace import Clause, Event, Literal, Record
from bfre_sat.model.labels import counted
from bfre_sat.results.display.document import Block, Heading, Items, Line, Math, Paragraph, Table

LEMMA_2_1 = "Lemma 2.1"
# In characters, with its labels.
WIDEST_MATRIX = 64


def bounds(record: Record, say: n.Notation, has_given_bounds: bool) -> Iterator[Block]:
    yield Heading("Step 1. Bounds")
    given = " The bounds that were given hold as well." * has_given_bounds
    yield Paragraph([f"No term may exceed its row's level, which bounds each variable.{given}"])
    shown = range(min(len(record.lower), n.MOST_LINES))
    rows = [
        [say.variable(j), [n.number(record.lower[j])], [n.number(record.upper[j])]] for j in shown
    ]
    yield Table([[["variable"], [n.LOWER], [n.UPPER]], *rows])
    if len(record.lower) > len(shown):
        yield Paragraph([f"And {len(record.lower) - len(shown):,} more."])


def settled(record: Record, say: n.Notation) -> Iterator[Block]:
    yield Heading("Step 2. Lemma 2.1")
    event = _lemma(record)
    if not event.variables and not event.rows_met:
        yield Paragraph(["No variable has equal bounds, and no row holds throughout the box."])
    if event.variables:
        fixed = list(zip(event.variables, event.lower, strict=True))
        values = n.listed(fixed, lambda pair: say.statement(pair[0], "=", pair[1]))
        yield Paragraph(["Equal bounds fix ", *values, "."])
    if event.rows_met:
        yield Paragraph(
            ["Met throughout the box, and so removed: ", *say.rows(event.rows_met), "."]
        )


def matrices(record: Record, say: n.Notation) -> Iterator[Block]:
    yield Heading("Step 3. Characteristic matrices and index sets")
    if not record.j_plus:
        yield Paragraph(["There are no rows."])
        return
    high: Line = ["at ", n.UPPER]
    low: Line = ["at ", n.LOWER]
    if _has_inner_thresholds(record):
        high, low = ["from a threshold up"], ["from a threshold down"]
    meets = " has a 1 where the variable meets the row "
    yield Paragraph([n.Q_PLUS, meets, *high, ", and ", n.Q_MINUS, " where it does ", *low, "."])
    for name, ones in ((n.Q_PLUS, record.j_plus), (n.Q_MINUS, record.j_minus)):
        yield _matrix(name, ones, len(record.lower), say)
    yield _sets((n.I_PLUS, n.I_MINUS), record.i_plus, record.i_minus, say.column, say.row)
    yield _sets((n.J_PLUS, n.J_MINUS), record.j_plus, record.j_minus, say.row, say.column)


def formula(record: Record, say: n.Notation) -> Iterator[Block]:
    yield Heading("Step 4. The characteristic formula (Theorem 2.3)")
    removed = set(_lemma(record).rows_met)
    clauses = [clause for clause in record.formula if clause.row not in removed]
    has_thresholds = _has_inner_thresholds(record)

    def literal(item: Literal) -> Line:
        if has_thresholds:
            return say.statement(item.variable, item.relation, item.threshold)
        return [*[n.NOT] * (item.relation == "<="), *say.boolean(item.variable)]

    def clause(item: Clause) -> Line:
        body = n.listed(item.literals, literal, n.OR) or ["false, as nothing reaches it"]
        return [*say.rows([item.row]), ": ", *body]

    if not clauses:
        yield Paragraph(["No clause is left."])
        return
    y = Math("y", "y")
    key: Line = [" ", y, " puts a variable at ", n.UPPER, ", and ", n.NOT, y, " at ", n.LOWER, "."]
    yield Paragraph(["Each row needs one of its literals.", *([] if has_thresholds else key)])
    yield Items(n.first_lines(clauses, clause))


def _lemma(record: Record) -> Event:
    found = (event for event in record.steps if event.rule == LEMMA_2_1)
    return next(found, Event(LEMMA_2_1, "confined", []))


def _has_inner_thresholds(record: Record) -> bool:
    """Otherwise this is the paper's case, with one Boolean for each variable."""
    return any(
        item.threshold != (record.upper if item.relation == ">=" else record.lower)[item.variable]
        for clause in record.formula
        for item in clause.literals
    )


def _matrix(name: Math, ones: list[list[int]], n_columns: int, say: n.Notation) -> Block:
    columns = range(n_columns)
    width = sum(2 + len(str(span)) for j in columns for span in say.column(j))
    width += max(len(str(span)) for i in range(len(ones)) for span in say.row(i))
    if len(ones) > n.MOST_LINES or width > WIDEST_MATRIX:
        counts = list(map(len, ones))
        size = f" is {len(ones):,} by {n_columns:,}, with {counted(sum(counts), 'one')}"
        return Paragraph([name, f"{size}: from {min(counts)} to {max(counts)} in a row."])
    rows = [[say.row(i), *([str(int(j in row))] for j in columns)] for i, row in enumerate(ones)]
    return Table([[[name], *map(say.column, columns)], *rows])


def _sets(
    names: tuple[Math, Math],
    plus: Sequence[list[int]],
    minus: Sequence[list[int]],
    owner: Callable[[int], Line],
    member: Callable[[int], Line],
) -> Block:
    def one(name: Math, k: int, members: list[int]) -> Line:
        return [name, "(", *owner(k), ") = {", *n.listed(members, member), "}"]

    def both(k: int) -> Line:
        return [*one(names[0], k, plus[k]), ", ", *one(names[1], k, minus[k])]

    return Items(n.first_lines(range(len(plus)), both))
