"""Accounts for what stands outside the tables.

Each note is read, refused or warned of. Only comments and titles pass in silence.
"""

import re
from collections.abc import Collection
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.comparisons import OF_AN_ANSWER
from bfre_sat.io.read.file_bytes import Warn, within
from bfre_sat.io.read.prose import is_formula
from bfre_sat.io.read.side_names import SIDE, suggests_side
from bfre_sat.io.read.tables import settings
from bfre_sat.io.read.tables.captions import sense_and_expression
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.layout import LISTS, Layout, Part
from bfre_sat.io.read.tables.notes import SET_ASIDE, as_note, is_comment, is_relation, is_title
from bfre_sat.io.read.tables.numerals import Numerals, is_number
from bfre_sat.io.read.tables.side_parts import SideParts
from bfre_sat.io.read.tables.suspicions import FUNCTION, UNCAPTIONED, Suspicion, Weight, suspicions
from bfre_sat.io.read.vocabulary import SHOWN, folded
from bfre_sat.model.nonlinear_objective import NonlinearObjective
from bfre_sat.model.problem import Problem

OBJECTIVE = ("objective", "c", "Q")
AS_NOTE = "if it is only a note, begin it with #"

_NOTATION = re.compile(r"(?<=[cx])\}?(?:\^?\{?t\}?|['′])|[\\{}()^*·$]|(?<=[cx])\.")
_ARITHMETIC = re.compile(r"\d\s*[*^]|\d\S* [-+−] \d|[a-z]\d[+*^]")
_IN_SYMBOLS = re.compile(r"cx(?P<squares>\+(?:1/2|1⁄2|0?\.5|[dt]?frac12)xqx|\+xqx/2)?[.,]?")


class _Contradiction(InputError):
    """The text is an objective, and so no title."""


class _Rival(InputError):
    """The text has a function and cannot be the objective, so it may only describe something."""


def with_remarks(
    given: dict[str, Any],
    layouts: list[Layout],
    taken: Collection[Part],
    numerals: Numerals,
    warn: Warn,
) -> dict[str, Any]:
    """`given` has the parts that are `taken`. An argument that is in doubt gets a refusal."""
    remarks = _Remarks(given, any(part.key == "equations" for part in taken), numerals, warn)
    for layout in layouts:
        remarks.read(layout, taken)
    for layout in layouts:
        remarks.judge(layout)
    return remarks.doubts | given | remarks.side.arguments(given.get("constraints", []))


class _Remarks:
    """Adds to `given` what it can read, and keeps the rest as each layout's notes."""

    def __init__(
        self, given: dict[str, Any], has_equations: bool, numerals: Numerals, warn: Warn
    ) -> None:
        self._given, self._numerals, self._warn = given, numerals, warn
        self._has_equations = has_equations
        numbered = [f"x{j + 1}" for j in range(len(given["a_plus"][0]))]
        self._names = given.get("variable_names") or numbered
        # By the id of a row that failed to give a setting: why it did.
        self._unmeant: dict[int, list[Suspicion]] = {}
        self.side = SideParts(self._names, len(given["b"]), numerals, warn)
        self.doubts: dict[str, InputError] = {}

    def read(self, layout: Layout, taken: Collection[Part]) -> None:
        notes, parts = list(layout.notes), [part for part in layout.parts if part not in taken]
        # Another sheet's settings may be those of an old run, unless it adds to the problem.
        counts = layout.is_main or layout.has_settings or len(parts) < len(layout.parts)
        is_answer = not layout.is_main and _records_an_answer(layout)
        for part in sorted(parts, key=lambda part: part.key != "objective"):
            is_lacking = self._lacks(part.key)
            if part.key in SIDE and not is_answer:
                notes += self.side.read_part(part, layout)
            elif part.is_table or part.key in SIDE:
                notes += part.rows
            elif layout.is_main or (
                is_lacking and part.key not in LISTS and (counts or part.key == "objective")
            ):
                if not self._add_if_meant(part, layout):
                    notes += part.rows
                counts |= is_lacking and not self._lacks(part.key)
            else:
                self._warn(layout.placed(f"its {part.key} is not read; name the table settings"))
                notes += filter(is_relation, part.rows)
        layout.notes = [row for row in notes if is_answer or not self.side.takes_note(row, layout)]

    def judge(self, layout: Layout) -> None:
        """Each note is refused or gets a warning, unless it is a comment or a mere title."""
        unexplained = []
        for row, found in suspicions(layout.notes, self._names):
            found = self._unmeant.get(id(row), []) + found
            is_said = [self._acts_on(suspicion, row, layout) for suspicion in found]
            if not (any(is_said) or is_comment(row) or is_title(row, self._names)):
                unexplained.append(row)
        if not layout.is_main and not self._doubts_table(layout) and unexplained:
            names = "A+, A-, b, c, Q, settings, bounds and constraints"
            self._warn(f"{layout.place} has numbers that are not read; the tables are {names}")
        for row in unexplained if layout.is_main else ():
            self._warn(layout.placed(as_note(row, None)))

    def _acts_on(self, suspicion: Suspicion, row: Row, layout: Layout) -> bool:
        key, weight, column, advice = suspicion
        # Numbers with no caption may be bounds or a constraint, which a # would lose.
        cause = advice if advice == UNCAPTIONED else f"{advice}; {AS_NOTE}"
        refusal = InputError(layout.placed(row.fault(column, cause)))
        if weight is Weight.FAULT and layout.is_main and (key is None or not self._lacks(key)):
            raise refusal
        if key is None or not self._lacks(key):
            return False
        if weight in (Weight.DOUBT, Weight.FAULT):
            self.doubts.setdefault(key, refusal)
        elif weight is Weight.HINT or not self._lacks("objective"):
            self._warn(layout.placed(f"{as_note(row, column)}; {advice}"))
        else:
            return False
        return True

    def _doubts_table(self, layout: Layout) -> bool:
        """A table of numbers under another name may be one that the problem lacks."""
        cells = [cell for row in layout.notes for cell in row.cells if cell]
        count, n = sum(map(is_number, cells)), len(self._names)
        is_numeric = 3 * count > len(cells)
        lacking = [key for key in ("a_minus", "c", "Q") if self._lacks(key)]
        if self._has_equations or not is_numeric:
            fitting = {"c": (n, n + n * n), "Q": (n * n,)}
            lacking = [key for key in lacking if count in fitting.get(key, ()) and n > 1]
        # In prose, numbers are costs only beside the variables' names.
        if not is_numeric and not set(self._given.get("variable_names", ())) <= set(cells):
            return False
        for key in lacking:
            self.doubts[key] = InputError(
                f"{layout.place} holds numbers, and there is no table "
                f"{' or '.join(SHOWN.get(key, key) for key in lacking)}; rename it, or {SET_ASIDE}"
            )
        return bool(lacking)

    def _lacks(self, key: str) -> bool:
        covering = {"objective": OBJECTIVE, "c": ("c", "objective"), "Q": ("Q", "objective")}
        return not self._given.keys() & covering.get(key, (key,))

    def _add_if_meant(self, part: Part, layout: Layout) -> bool:
        """For "sense: max" or "min Z = ...", which are titles unless their values make sense."""
        key, row = part.key, part.rows[0]
        column = row.filled()[0]
        try:
            value = settings.value_of(key, row, column, self._numerals)
            read = self._objective(value) if key == "objective" else {key: value}
        except InputError as error:
            weight, advice = Weight.HINT, f"it does not set the {key}"
            is_meant = isinstance(error, _Contradiction) or self._is_mathematics(row.first_text)
            if key == "objective" and is_meant:
                weight, advice = Weight.FAULT, f"it is no objective for these rows ({error})"
            elif isinstance(error, _Rival):
                key, advice = FUNCTION, str(error)
            self._unmeant[id(row)] = [Suspicion(key, weight, column, advice)]
            return False
        with within(layout.place):
            settings.add(self._given, read)
        return True

    def _is_mathematics(self, text: str) -> bool:
        is_symbolic = re.search("cx|xqx", _in_symbols(text)) or _ARITHMETIC.search(text[:200])
        return bool(is_symbolic) or is_formula(text, self._names)

    def _objective(self, text: str) -> dict[str, Any]:
        """What "max Z = ..." adds. If it repeats the tables' objective, that is only the sense."""
        given, (sense, expression) = self._given, sense_and_expression(text)
        read = {"sense": sense} if sense else {}
        if sense and not expression:
            return read
        symbols = _IN_SYMBOLS.fullmatch(_in_symbols(expression.rpartition("=")[2]))
        if symbols and "c" in given and (symbols["squares"] or "Q" not in given):
            return read
        stated = Problem([], None, [], objective=expression, variable_names=self._names)
        value = expression.rpartition("=")[2].strip()
        if is_number(re.sub(r"\w+\(|\)", "", value)):
            raise (InputError if is_number(value) else _Rival)("it has no variable")
        if self._lacks("objective"):
            return read | {"objective": expression}
        known = {key: given[key] for key in (*OBJECTIVE, "constant") if key in given}
        if stated != Problem([], None, [], variable_names=self._names, **known):
            fault = _Rival if isinstance(stated.objective, NonlinearObjective) else _Contradiction
            raise fault("the file gives another objective too")
        return read


def _records_an_answer(layout: Layout) -> bool:
    """Whether it is a table of results, such as one that we wrote, whose limits state nothing."""
    is_ours = any(row.cells[:3] == ["kind", "name", "value"] for row in layout.rows[:1])
    title = layout.place.removeprefix("sheet '").split(",")[0]
    is_demand = suggests_side(title) or re.search("rule|requir|condition", title, re.IGNORECASE)
    return is_ours or (bool(OF_AN_ANSWER.match(title)) and not is_demand)


def _in_symbols(text: str) -> str:
    """c'x, cᵀx and c^{T} x all become cx."""
    return _NOTATION.sub("", folded(re.sub(r"\\(?![dt]?frac)[a-z]+", "", text[:200])))
