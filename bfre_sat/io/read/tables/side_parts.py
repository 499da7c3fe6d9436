"""Reads the bounds and side constraints in a problem's tables, or refuses them."""

import re
from collections.abc import Sequence
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read import comparisons
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.prose import RELATION_SIGNS
from bfre_sat.io.read.side_names import CAPTIONS, side_called, suggests_side
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.headings import is_count
from bfre_sat.io.read.tables.layout import Layout, Part
from bfre_sat.io.read.tables.limit_positions import Positions
from bfre_sat.io.read.tables.notes import SET_ASIDE, as_note, is_comment, is_datum
from bfre_sat.io.read.tables.numerals import Numerals
from bfre_sat.io.read.tables.side_statements import Statement, Variables, rejoined, statements_of
from bfre_sat.io.read.tables.side_tables import SideTable
from bfre_sat.model.expressions.relations import Relation, is_statement, relations_of
from bfre_sat.model.spelling import name_in_text

FORMS = {
    "bounds": "a bound is a name and two numbers, or text such as 0.2 <= x1 <= 0.8",
    "constraints": "a constraint is text such as x1 + x2 <= 1, or coefficients, a sign and a limit",
}
ADVICE = f"write it under the caption {' or '.join(CAPTIONS.values())}, or delete it"
NOTHING = ("none", "no", "n/a", "-", "[]")

_OPTIONAL = re.compile(r"(?:no|false|off|inactive|disabled|removed|not used|or|either):?", re.I)
_LIST_MARK = re.compile(r"([-–]|\d+) +(?![*/<>=≤≥])")
# The model's messages begin by naming the statement, which ours have done already.
_STATEMENT_NAMED = re.compile(r"(?<=\()it(?:, | is '.*?', but )")


class SideParts:
    """Collects the statements of every table of one problem."""

    def __init__(self, names: Sequence[str], n_rows: int, numerals: Numerals, warn: Warn) -> None:
        self._variables, self._numerals, self._warn = Variables(names), numerals, warn
        self._names, self._n_rows = names, n_rows
        self._positions: dict[int, Positions] = {}
        self._texts: dict[str, list[str]] = {}
        self._refusals: dict[str, InputError] = {}

    def arguments(self, matrices: list[Any]) -> dict[str, Any]:
        """As `Problem` takes them, or a refusal in their place. `matrices` are more constraints."""
        constraints = [*self._texts.get("constraints", []), *matrices]
        return self._texts | ({"constraints": constraints} if constraints else {}) | self._refusals

    def read_part(self, part: Part, layout: Layout) -> list[Row]:
        """What stands under a caption is read or refused. Returns the plain notes after it."""
        table, notes = self._table(layout), []
        rows = [rejoined(row, len(self._names)) for row in part.rows if not is_comment(row)]
        read: list[Row] = []
        titles = [part.title]
        for row in filter(Row.filled, rows):
            try:
                if part.key == "constraints" and self._is_fragment(row):
                    raise InputError("it has no sign; keep each constraint on one row")
                if (found := self._in_row(row, table, layout)) is not None:
                    words = [*map(row.text, row.filled()[1:]), titles[-1]] if found else []
                    if word := next(filter(_OPTIONAL.fullmatch, words), None):
                        raise InputError(f"{quoted(word)} leaves in doubt if it must hold")
                    self._add(found, part.key, layout)
                    read.append(row)
                    continue
                titles.append(row.joined)
                if read and not self._may_restrict(row):
                    notes.append(row)
                else:
                    self._pass_description(row, layout)
            except InputError as error:
                cause = f"that cannot be read ({error}); {FORMS[part.key]}"
                self._refuse(part.key, layout, row, cause)
        self._doubt_marks([row for row in read if is_statement(row.first_text)], part.key, layout)
        try:
            self._add(list(table.bounds_by_position(titles)), "bounds", layout)
        except InputError as error:
            self._refusals.setdefault(part.key, InputError(layout.placed(error)))
        return notes

    def takes_note(self, row: Row, layout: Layout) -> bool:
        """A note that may restrict the variables is read if it plainly does, or else refused."""
        row = rejoined(row, len(self._names))
        if not row.cells or is_comment(row) or _only_gives_relation(row):
            return False
        is_named = not layout.is_main and suggests_side(layout.name) and self._has_amount(row)
        if not (is_named or self._may_restrict(row)):
            return False
        try:
            if not layout.is_main:
                raise InputError(f"it stands apart from the problem; {SET_ASIDE}")
            found = self._in_row(row, self._table(layout), layout, is_captioned=False)
            is_old = comparisons.SUPERSEDED.search(row.joined.partition("=")[0])
            if not found or is_old or row.first_text.startswith(("- ", "– ")):
                raise InputError("it is not a plain relation")
            self._add(found, None, layout)
        except InputError as error:
            cause = f"it may be a bound or a constraint, and is not read ({error}); {ADVICE}"
            self._refuse("constraints", layout, row, cause)
        return True

    def _table(self, layout: Layout) -> SideTable:
        positions = self._positions.setdefault(id(layout), Positions(self._variables, layout.rows))
        return SideTable(self._variables, self._numerals, positions)

    def _in_row(
        self, row: Row, table: SideTable, layout: Layout, is_captioned: bool = True
    ) -> list[Statement] | None:
        """None if the row has neither a relation nor a limit."""
        text = row.joined
        is_relation = is_statement(text) and not table.is_assignment(row)
        if is_captioned and table.has_coefficients(row) and not table.is_assignment(row):
            return [table.constraint(row)]
        if is_captioned and table.takes_header(row):
            return []
        if is_relation and not (self._may_restrict(row) or self._has_amount(row)):
            return None
        if not is_relation:
            # "Constraints, 5" counts the rows.
            is_size = text == str(self._n_rows) and self._n_rows > 1
            return [] if is_size or text.lower() in NOTHING else table.limits(row)
        statements, after = statements_of(row, self._numerals, self._variables)
        for k in after:
            if is_datum(row[k]) or self._may_restrict(row.only(k)):
                raise InputError(f"{row.cell(k)} follows the relation")
        if after:
            self._warn(layout.placed(as_note(row, after[0])))
        return statements

    def _add(self, statements: list[Statement], key: str | None, layout: Layout) -> None:
        """`key` is that of their caption, if they have one."""
        for text, name in filter(lambda statement: statement.text, statements):
            relations = list(relations_of(text, self._variables.reader, "it"))
            if all(map(_is_idle, relations)):
                continue
            require_current(layout)
            is_bound = all(len(relation.terms) == 1 for relation in relations)
            if is_bound and key is None and any(one.lower == one.upper for one in relations):
                raise InputError("it may record a point")
            if is_bound and key != "constraints":
                self._texts.setdefault("bounds", []).append(text)
            else:
                is_named = name and not (relations[0].name or side_called(name))
                label = f"{name_in_text(name)}: " if is_named else ""
                self._texts.setdefault("constraints", []).append(label + text)

    def _pass_description(self, row: Row, layout: Layout) -> None:
        """Under a caption, only a restatement passes in silence."""
        text = row.joined
        if self._may_restrict(row) or self._has_amount(row):
            raise InputError("it has no relation and no limits")
        is_restatement = comparisons.without_restatements(text, self._names) != text
        if not is_restatement and text.rpartition("=")[2].strip("; ").lower() not in NOTHING:
            self._warn(layout.placed(as_note(row, None)))

    def _doubt_marks(self, rows: list[Row], key: str, layout: Layout) -> None:
        """Statements that all begin with dashes, or count from 1, may be the items of a list."""
        marks = [mark and mark[1] for mark in (_LIST_MARK.match(row.first_text) for row in rows)]
        is_dashed = set(marks) <= {"-", "–"}
        cause = "its beginning may mark a list or be a part of the sum; write 1: x1, -x1 or 2*x1"
        if rows[1:] and (is_dashed or (marks[0] == "1" and is_count(marks))):
            self._refuse(key, layout, rows[0], cause)
        elif rows and is_dashed:
            self._warn(layout.placed(f"the dash in {rows[0].cell()} is read as a minus"))

    def _is_fragment(self, row: Row) -> bool:
        """Whether it is a sum or a variable alone, which the next row may go on with."""
        is_alone, text = len(row.filled()) == 1 < len(self._names), row.joined.rstrip("+-−* ")
        return is_alone and self._variables.is_expression(text) and not self._may_restrict(row)

    def _may_restrict(self, row: Row) -> bool:
        text = row.joined
        is_named = suggests_side(row.first_text) and self._has_amount(row)
        return is_named or comparisons.may_restrict(text, self._names)

    def _has_amount(self, row: Row) -> bool:
        return comparisons.has_amount(row.joined, self._names)

    def _refuse(self, key: str, layout: Layout, row: Row, cause: str) -> None:
        fault = row.fault(None, _STATEMENT_NAMED.sub("", cause, count=1))
        self._refusals.setdefault(key, InputError(layout.placed(fault)))


def require_current(layout: Layout) -> None:
    """The constraints of a sheet called "old run" can be neither read nor left out."""
    if comparisons.SUPERSEDED.search(layout.name) and not layout.is_main:
        raise InputError(
            f"its table's name leaves in doubt if it counts; rename it, or {SET_ASIDE}"
        )


def _only_gives_relation(row: Row) -> bool:
    """Whether it is such as "Constraint type, <=", which is about the rows."""
    return row.cells[-1] in RELATION_SIGNS and not re.search(r"\d", row.joined)


def _is_idle(relation: Relation) -> bool:
    """Whether it only says what holds anyway, as 0 <= x1 <= 1 does."""
    factors = relation.terms.values()
    least, most = sum(a for a in factors if a < 0), sum(a for a in factors if a > 0)
    is_above = relation.lower is None or relation.lower <= least
    return len(factors) <= 1 and is_above and (relation.upper is None or relation.upper >= most)
