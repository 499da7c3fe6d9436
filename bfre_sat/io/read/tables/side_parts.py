"""Reads the bounds and side constraints in a problem's tables, or refuses them."""

import re
from collections.abc import Sequence
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read import comparisons
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.prose import RELATION_SIGNS
from bfre_sat.io.read.side_names import CAPTIONS, side_called, suggests_side
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.layout import Layout, Part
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
NOTHING = ("none", "no", "n/a", "-", "[]")


class SideParts:
    """Collects the statements of every table of one problem."""

    def __init__(self, names: Sequence[str], n_rows: int, numerals: Numerals, warn: Warn) -> None:
        self._variables, self._numerals, self._warn = Variables(names), numerals, warn
        self._names, self._n_rows = names, n_rows
        self._texts: dict[str, list[str]] = {}
        self._refusals: dict[str, InputError] = {}

    def arguments(self, matrices: list[Any]) -> dict[str, Any]:
        """As `Problem` takes them, or a refusal in their place. `matrices` are more constraints."""
        constraints = [*self._texts.get("constraints", []), *matrices]
        return self._texts | ({"constraints": constraints} if constraints else {}) | self._refusals

    def read_part(self, part: Part, layout: Layout) -> list[Row]:
        """What stands under a caption is read or refused. Returns the plain notes after it."""
        table, notes = SideTable(self._variables, self._numerals, layout.rows), []
        rows = [rejoined(row, len(self._names)) for row in part.rows if not is_comment(row)]
        last_read = None
        for row in filter(Row.filled, rows):
            try:
                if (found := self._in_row(row, table, layout)) is not None:
                    self._add(found, part.key, layout)
                    last_read = row
                elif last_read and not self._may_restrict(row):
                    notes.append(row)
                else:
                    self._pass_description(row, layout)
            except InputError as error:
                self._refuse(
                    part.key, layout, row, f"that cannot be read ({error}); {FORMS[part.key]}"
                )
        try:
            self._add(list(table.bounds_by_position()), "bounds", layout)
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
        advice = f"to state it, write it under the caption {' or '.join(CAPTIONS.values())}"
        try:
            if not layout.is_main:
                raise InputError(f"it stands apart from the problem; {SET_ASIDE}")
            table = SideTable(self._variables, self._numerals, layout.rows)
            found = self._in_row(row, table, layout, is_captioned=False)
            if not found or comparisons.SUPERSEDED.search(row.joined.partition("=")[0]):
                raise InputError("it is not a plain relation")
            self._add(found, None, layout)
        except InputError as error:
            self._refuse(
                "constraints",
                layout,
                row,
                f"it may be a bound or a constraint, and is not read ({error}); {advice}",
            )
        return True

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
            is_count = text == str(self._n_rows) and self._n_rows > 1
            return [] if is_count or text.lower() in NOTHING else table.limits(row)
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

    def _may_restrict(self, row: Row) -> bool:
        text = row.joined
        is_named = suggests_side(row.first_text) and self._has_amount(row)
        return is_named or comparisons.may_restrict(text, self._names)

    def _has_amount(self, row: Row) -> bool:
        return comparisons.has_amount(row.joined, self._names)

    def _refuse(self, key: str, layout: Layout, row: Row, cause: str) -> None:
        self._refusals.setdefault(key, InputError(layout.placed(row.fault(None, cause))))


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
