"""Tables of bounds and of constraints, turned into statements.

Every number in such a table is a coefficient or a limit. Its column's heading says which, or else
the label of its row, or its place in a pair. What a limit holds is named in its row or at the head
of its column, or else follows from its position.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.comparisons import has_amount, has_inequality, may_restrict
from bfre_sat.io.read.prose import RELATION_SIGNS, any_variable, plain
from bfre_sat.io.read.side_names import LIMITS, limit_called
from bfre_sat.io.read.tables import headings
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.limit_positions import Limit, Positions
from bfre_sat.io.read.tables.numerals import Numerals, is_limit, is_number
from bfre_sat.io.read.tables.side_statements import Statement, Variables
from bfre_sat.io.read.vocabulary import folded
from bfre_sat.model.spelling import name_in_text

SIGN_OF = {"lb": ">=", "ub": "<="}
EVERY_VARIABLE = ("x", "xj", "xi", "x_j", "x_i", "all", "allvariables", "each")
# A spreadsheet's solver keeps these beside a constraint. They are computed from a point.
COMPUTED = ("lhs", "lefthandside", "left-handside", "used", "slack", "total")

_END = r"[-+−]?(?:inf(?:inity)?|∞|none|(?:\d+{0}\d*|{0}?\d+)(?:e-?\d+|/\d+| ?%)?)"
_INTERVALS = [
    re.compile(
        r"(?:(?P<subject>.{1,200}?)\s*(?::|(?:\bis )?(?=\bbetween|\bfrom)|\s(?=[\[(]))\s*)?"
        rf"(?:between |from )?[\[(\]]?\s*(?P<lb>{_END.format(mark)})"
        rf"(?:\s*(?:{comma}|;|to|and|\.\.\.?|…|[-–])\s*|\s+)(?P<ub>{_END.format(mark)})"
        r"\s*[\])\[]?[.;]?",
        re.IGNORECASE,
    )
    for mark, comma in ((r"(?:\.(?!\.))", ","), (",", ", "))
]
_LISTED = re.compile(r"(?<=[\])])\s*[,;]\s*(?=[\[(])")
_ASSIGNED = re.compile(r"([^=:]{1,24}?)\s*[=:]\s*(.*)")


@dataclass
class Header:
    """The columns of the variables, the limits and a right-hand side. `side` is every row's."""

    row: Row = field(default_factory=lambda: Row(0, ()))
    variables: dict[int, str] = field(default_factory=dict)
    limits: dict[int, str] = field(default_factory=dict)
    right_side: int | None = None
    side: str | None = None


class SideTable:
    """Reads one table row by row, and then gives the bounds that only their positions place.

    Its methods raise an InputError with the cause alone, for the caller to add the place.
    """

    def __init__(self, variables: Variables, numerals: Numerals, positions: Positions) -> None:
        self._variables, self._numerals, self._positions = variables, numerals, positions
        self._header = Header()
        self._unplaced: dict[str | None, list[Limit]] = {}

    def takes_header(self, row: Row) -> bool:
        """Whether the row only says what the next rows hold."""
        cells = {k: row.text(k) for k in row.filled()}
        if not all(map(self._may_be_heading, cells.values())):
            return False
        named = {k: cell for k, cell in cells.items() if self._variables.has(cell)}
        limits = {k: key for k, cell in cells.items() if (key := limit_called(cell))}
        right = [k for k, cell in cells.items() if folded(cell) in headings.RIGHT_SIDES]
        if len(cells) == 1 and limits:
            self._header = Header(row, side=limits[row.filled()[0]])
            return True
        if list(named) == row.filled()[:1] and self._header.limits:
            return False
        side = None if limits else self._header.side
        # A limit in the corner above the names, as in "lb, x1, x2", is that of the next row.
        if named and limits and min(limits) < min(named) and len(limits) == 1:
            side, limits = limits.popitem()[1], {}
        right = [k for k in right if k not in named]
        if named and self._unplaced:
            raise InputError("the limits above it name no variable")
        is_titled = len(cells) > 1 and folded(row.first_text) in headings.LABEL_TITLES
        if is_header := bool(named or limits or right or is_titled):
            self._header = Header(row, named, limits, right[-1] if right else None, side)
        return is_header

    def is_assignment(self, row: Row) -> bool:
        """Whether it is such as "lb = 0.2", whose = compares nothing."""
        name = re.split("[=:]", row.first_text)[0]
        return bool(self._side_called(name)) and not has_inequality(row.joined)

    def has_coefficients(self, row: Row) -> bool:
        """Whether the row gives a constraint by its numbers, and not as text."""
        header, signs = self._header, self._signs(row)
        if header.variables and (header.limits or header.right_side is not None or signs):
            return any(is_number(row[k]) for k in header.variables)
        return len(signs) == 1 and not any(self._is_subject(row.text(k)) for k in row.filled())

    def constraint(self, row: Row) -> Statement:
        """Of coefficients, and then a sign and a right-hand side, or a lower and an upper limit."""
        header, signs, names = self._header, self._signs(row), self._variables.names
        limits = [(SIGN_OF[side], k) for k, side in header.limits.items()]
        if len(signs) == 1:
            after = [k for k in row.filled() if k > signs[0]][:1] or [signs[0] + 1]
            right = after[0] if header.right_side is None else header.right_side
            limits = [(RELATION_SIGNS[folded(row.text(signs[0]))], right)]
            self._numerals.coefficients(row, [right])
        elif not limits or signs:
            raise InputError("a constraint needs one sign: <=, >= or =")
        rest = [k for k in row.filled() if k not in (*signs, *(k for _, k in limits))]
        columns = header.variables
        if not columns:
            numbers = [k for k in rest if is_number(row[k])]
            if len(numbers) != len(names):
                raise InputError(
                    f"it has {len(numbers)} coefficients, and there are {len(names)} variables"
                )
            titles = [header.row.text(k) for k in numbers]
            if all(titles) and len(set(titles)) > 1 and not headings.is_numbering(titles):
                raise InputError(f"its heading {quoted(titles[0])} is no variable")
            above, _ = self._positions.names_above(row, numbers)
            columns = dict(zip(numbers, above or names, strict=True))
        terms = " + ".join(
            f"{self._numerals.formula(row, k)}*{self._named(name)}"
            for k, name in columns.items()
            if row[k] and self._numerals.coefficients(row, [k])[0]
        )
        rest = [k for k in rest if k not in columns and folded(header.row.text(k)) not in COMPUTED]
        ends = [(sign, self._numerals.limit(row, k, sign == "<=")) for sign, k in limits]
        return _within(terms or "0", ends, self._label(row, rest))

    def limits(self, row: Row) -> list[Statement] | None:
        """Those of the row that say what they hold, or None if the row has no limit at all."""
        side, found = self._header.side, []
        texts: dict[int, str] = {}
        for k, cell in self._words(row):
            if k not in self._header.limits and (key := self._side_called(cell)):
                side = key
            elif k in self._header.limits or (is_limit(cell) and not self._is_label(row, k)):
                found.append(self._limit(row, k, cell, side))
            elif intervals := self._intervals(cell):
                if any(match["subject"] for match in intervals[1:]):
                    raise InputError("each variable's interval needs a cell of its own")
                texts |= {k: intervals[0]["subject"]} if intervals[0]["subject"] else {}
                for match, end in product(intervals, LIMITS):
                    limit = self._limit(row, k, match[end], end)
                    found.append(limit._replace(is_attached=True))
            else:
                texts[k] = cell
        if self._header.limits and (found or any(map(self._is_subject, texts.values()))):
            blank = (k for k in self._header.limits if not row[k])
            found += [self._limit(row, k, "", None) for k in blank]
        elif not found:
            return None
        if [limit.side for limit in found] == [None, None] and not self._header.variables:
            pairs = zip(found, LIMITS, strict=True)
            found = [limit._replace(side=end, is_attached=True) for limit, end in pairs]
        return self._placed(row, found, texts)

    def bounds_by_position(self, titles: list[str]) -> Iterator[Statement]:
        """`titles` are the caption and the notes among the limits."""
        names = list(self._header.variables.values()) or self._variables.names
        for title in titles if self._unplaced else ():
            if re.search(rf"(?<!\w){any_variable(names)}", plain(title), re.IGNORECASE):
                raise InputError(f"{quoted(title)} may choose variables; name each by its limits")
        for name, limit in self._positions.placed(self._unplaced, names):
            yield _within(self._named(name), [(SIGN_OF[str(limit.side)], limit.text)])

    def _placed(self, row: Row, found: list[Limit], texts: dict[int, str]) -> list[Statement]:
        held = [k for k, text in texts.items() if self._is_subject(text)]
        worded = [k for k, text in texts.items() if not is_number(text)]
        subject = texts[(held or worded)[0]] if held or worded else ""
        rest = [k for k in texts if texts[k] != subject]
        label, sides = self._label(row, rest), [limit.side for limit in found]
        if held[1:] and not all(map(self._variables.has, map(texts.__getitem__, held))):
            raise InputError("it names more than one thing to hold within its limits")
        if subject and (None in sides or len(set(sides)) < len(sides)):
            raise InputError("it must have one lower and one upper limit, or say which it has")
        if subject:
            is_every = folded(subject) in EVERY_VARIABLE and not self._variables.has(subject)
            subjects = self._variables.names if is_every else [texts[k] for k in held] or [subject]
            ends = [(SIGN_OF[str(limit.side)], limit.text) for limit in found]
            return [_within(self._named(one), ends, label) for one in subjects]
        headed, statements = self._header.variables, []
        for limit in found:
            if limit.side and limit.column in headed:
                ends = [(SIGN_OF[limit.side], limit.text)]
                statements.append(_within(self._named(headed[limit.column]), ends))
            elif headed and len(headed) != len(found):
                raise InputError(f"no variable heads {row.cell(limit.column)}")
            else:
                (same_side := self._unplaced.setdefault(limit.side, [])).append(limit)
                if label not in ("", str(len(same_side))):
                    raise InputError(f"the number {label} is out of order; name the variable")
        return statements

    def _words(self, row: Row) -> Iterator[tuple[int, str]]:
        """The cells, with one such as "lb = 0.2 0.3" taken apart."""
        for k in row.filled():
            if not (cell := row.text(k)):
                raise InputError(f"{row.cell(k)} has no usable value")
            assigned = _ASSIGNED.fullmatch(cell)
            if assigned and self._side_called(assigned[1]):
                yield k, assigned[1]
                yield from ((k, word) for word in assigned[2].rstrip(";").split())
            elif cell != "=":
                yield k, cell

    def _limit(self, row: Row, column: int, word: str, side: str | None) -> Limit:
        """`word` is the part of the cell that holds the limit."""
        header = self._header
        side = header.limits.get(column, side)
        is_known = column in header.limits or column in header.variables or header.side
        if "%" in (heading := header.row.text(column)) and is_number(word) and "%" not in word:
            raise InputError(f"its column {quoted(heading)} has percentages; write % after each")
        if heading and not is_known and (header.limits or header.variables or header.right_side):
            raise InputError(f"its column {quoted(heading)} holds neither lower nor upper limits")
        is_upper = side == "ub" if side else "-" not in word
        text = self._numerals.limit(row.with_cells([*[""] * column, word]), column, is_upper)
        is_below = bool(heading) and header.row.number + 1 == row.number
        is_beside = bool(self._side_called(row.text(column - 1))) or not is_limit(row.text(column))
        return Limit(side, text, row, column, is_below or is_beside)

    def _intervals(self, cell: str) -> list[re.Match[str]]:
        is_nested = _LISTED.search(cell) and cell[1] in "[("
        pieces = _LISTED.split(cell[1:-1] if is_nested else cell)
        found = [
            _INTERVALS[0].fullmatch(piece) or _INTERVALS[1].fullmatch(piece) for piece in pieces
        ]
        return [match for match in found if match] if all(found) else []

    def _label(self, row: Row, columns: list[int]) -> str:
        """The first of the cells that are left. The others may only be remarks."""
        for k in columns:
            cell = row.text(k)
            if (
                not cell
                or (is_number(cell) and not self._is_label(row, k))
                or may_restrict(cell, self._variables.names)
            ):
                raise InputError(f"{row.cell(k)} is neither a label, a coefficient nor a limit")
        return row.text(columns[0]) if columns else ""

    def _is_label(self, row: Row, column: int) -> bool:
        """Whether a number stands first in its row, in a column that has no numbers to hold."""
        if not row.text(column).isdigit() or column != row.filled()[0]:
            return False
        header = self._header
        is_before = column < min((*header.variables, *header.limits), default=0)
        is_before |= self._is_subject(row.text(column + 1)) and len(row.filled()) > 3
        return is_before

    def _signs(self, row: Row) -> list[int]:
        return [k for k in row.filled() if folded(row.text(k)) in RELATION_SIGNS]

    def _side_called(self, cell: str) -> str | None:
        return None if self._variables.has(cell) else limit_called(cell)

    def _may_be_heading(self, cell: str) -> bool:
        if self._variables.has(cell):
            return not is_limit(cell)
        is_data = is_limit(cell) or re.search(r"[=:]\s*\S", cell) or self._is_subject(cell)
        return cell in EVERY_VARIABLE or not (is_data or has_amount(cell, ()))

    def _is_subject(self, cell: str) -> bool:
        is_variable = not is_number(cell) and self._variables.is_expression(cell)
        return is_variable or folded(cell) in EVERY_VARIABLE[:5]

    def _named(self, subject: str) -> str:
        j = self._variables.index(subject)
        return subject if j is None else name_in_text(self._variables.names[j])


def _within(subject: str, ends: list[tuple[str, str | None]], name: str = "") -> Statement:
    """`ends` has a sign and a number for each limit."""
    given = {sign: number for sign, number in ends if number is not None}
    if len(given) == 2:
        return Statement(f"{given['>=']} <= {subject} <= {given['<=']}", name)
    return Statement("".join(f"{subject} {sign} {number}" for sign, number in given.items()), name)
