"""Reads or refuses what stands outside the tables. Only plain titles and notes pass unnoticed."""

import re
from collections.abc import Collection
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import Warn, within
from bfre_sat.io.read.prose import is_formula
from bfre_sat.io.read.tables import settings, side_statements
from bfre_sat.io.read.tables.captions import sense_and_expression
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.layout import LISTS, Layout, Part
from bfre_sat.io.read.tables.numerals import Numerals, is_number
from bfre_sat.io.read.tables.suspicions import (
    AS_OBJECTIVE,
    FUNCTION,
    NUMBERS,
    Suspicion,
    Weight,
    suspicions,
)
from bfre_sat.io.read.vocabulary import SHOWN, SIDE, folded
from bfre_sat.model.expressions.polynomials import Algebra
from bfre_sat.model.expressions.text import parse
from bfre_sat.model.problem import Problem

OBJECTIVE = ("objective", "c", "Q")
AS_NOTE = "if it is only a note, begin it with #"
SET_ASIDE = "begin its name with _ to leave it out"

_NOTATION = re.compile(r"(?<=[cx])\}?(?:\^?\{?t\}?|['′])|[\\{}()^*·$]|(?<=[cx])\.")
_ARITHMETIC = re.compile(r"\d\s*[*^]|\d\S* [-+−] \d|[a-z]\d[+*^]")
_IN_SYMBOLS = re.compile(r"cx(?P<squares>\+(?:1/2|1⁄2|0?\.5|[dt]?frac12)xqx|\+xqx/2)?[.,]?")


class _Contradiction(InputError):
    """The text is an objective, and so no title."""


class _NotQuadratic(InputError):
    """The text is an objective only where functions are read."""


class Remarks:
    """Adds to `given`, which has the tables. `doubts` has a refusal for each argument in doubt."""

    def __init__(
        self, given: dict[str, Any], numerals: Numerals, warn: Warn, with_functions: bool
    ) -> None:
        """`with_functions` says whether a line such as "min sqrt(x1)" may be the objective."""
        self._with_functions = with_functions
        self._given, self._numerals, self._warn = given, numerals, warn
        self._names = given.get("variable_names", ())
        self._n = len(given["a_plus"][0])
        self._found: list[tuple[Suspicion, Layout]] = []
        self.doubts: dict[str, InputError] = {}
        self.refusals: dict[str, InputError] = {}  # these count even beside what was read

    def read(self, layout: Layout, taken: Collection[Part]) -> None:
        """The parts that are not `taken` yet. Call this for every layout before `judge`."""
        notes, parts = list(layout.notes), [part for part in layout.parts if part not in taken]
        # Another sheet's settings may be those of an old run, unless it adds to the problem.
        counts = layout.is_main or layout.has_settings or len(parts) < len(layout.parts)
        for part in sorted(parts, key=lambda part: part.key != "objective"):
            is_lacking = self._lacks(part.key)
            if part.is_table:
                notes += part.rows
            elif layout.is_main or (
                is_lacking and part.key not in LISTS and (counts or part.key == "objective")
            ):
                if not self._add_if_meant(part, layout):
                    notes += part.rows
                counts |= is_lacking and not self._lacks(part.key)
            elif part.key not in self._given or part.key == "objective":
                self._warn(f"{layout.place}: its {part.key} is not read; name the table settings")
        self._read_statements(layout, notes)
        layout.notes = notes
        self._found += [(suspicion, layout) for suspicion in suspicions(notes, self._names)]

    def _read_statements(self, layout: Layout, notes: list[Row]) -> None:
        """Those of a mere extra sheet may be an old run's, as its settings may."""
        names = self._names or [f"x{j + 1}" for j in range(self._n)]
        start = f"{layout.place}: " if layout.place else ""
        if not (layout.is_main or layout.has_settings or layout.side_key):
            for key in sorted({statement.key for statement in layout.statements}):
                self._warn(f"{start}its {key} are not read; name the table {SIDE[key]}")
            return
        faults = []
        for statement in layout.statements:
            try:
                if texts := side_statements.texts_of(statement, names, self._numerals):
                    self._given.setdefault(statement.key, []).extend(texts)
            except InputError as error:
                faults.append((statement.key, error))
        if layout.side_key and not layout.is_main:
            key = layout.side_key
            meant = filter(side_statements.may_be_meant, notes)
            faults += [(key, row.fault(None, side_statements.FORMS[key])) for row in meant]
        for key, fault in faults:
            self.refusals.setdefault(key, InputError(f"{start}{fault}; {AS_NOTE}"))

    def judge(self) -> None:
        for (key, weight, row, column, advice), layout in self._found:
            start = f"{layout.place}: " if layout.place else ""
            refusal = InputError(f"{start}{row.fault(column, f'{advice}; {AS_NOTE}')}")
            if key == NUMBERS and not layout.is_main:
                continue
            if weight in (Weight.MENTION, Weight.HINT):
                if self._lacks(key) and (weight is Weight.HINT or not self._lacks("objective")):
                    cell = f"{row.cell(column)}, {quoted(row[column])}"
                    self._warn(f"{start}{cell}, is read as a note; {advice}")
            elif key != NUMBERS and self._lacks(key):
                self.doubts.setdefault(key, refusal)
            elif weight is Weight.FAULT and layout.is_main:
                raise refusal

    def judge_numbers(self, layout: Layout, has_equations: bool) -> None:
        """A table of numbers under another name may be one that the problem lacks."""
        cells = [cell for row in layout.notes for cell in row.cells if cell]
        count, n = sum(map(is_number, cells)), self._n
        is_numeric = 3 * count > len(cells)
        lacking = [key for key in ("a_minus", "c", "Q") if self._lacks(key)]
        if has_equations or not is_numeric:
            fitting = {"c": (n, n + n * n), "Q": (n * n,)}
            lacking = [key for key in lacking if count in fitting.get(key, ()) and n > 1]
        # In prose, numbers are costs only beside the variables' names.
        if not is_numeric and not set(self._names) <= set(cells):
            lacking = []
        for key in lacking:
            self.doubts[key] = InputError(
                f"{layout.place} holds numbers, and there is no table "
                f"{' or '.join(SHOWN.get(key, key) for key in lacking)}; rename it, or {SET_ASIDE}"
            )
        if is_numeric and not lacking:
            names = "A+, A-, b, c, Q and settings"
            self._warn(f"{layout.place} has numbers that are not read; the tables are {names}")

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
            elif isinstance(error, _NotQuadratic):
                key, advice = FUNCTION, AS_OBJECTIVE
            self._found.append((Suspicion(key, weight, row, column, advice), layout))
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
        names = self._names or [f"x{j + 1}" for j in range(self._n)]
        stated = Problem([], None, [], objective=expression, variable_names=names)
        if not self._with_functions:
            try:
                parse(expression, Algebra(stated.system.labels, len(names)))
            except InputError:
                raise _NotQuadratic("it is not quadratic") from None
        if is_number(expression.rpartition("=")[2].strip()):
            raise InputError("it has no variable")
        if self._lacks("objective"):
            return read | {"objective": expression}
        known = {key: given[key] for key in (*OBJECTIVE, "constant") if key in given}
        if stated != Problem([], None, [], variable_names=names, **known):
            raise _Contradiction("the file gives another objective too")
        return read


def _in_symbols(text: str) -> str:
    """c'x, cᵀx and c^{T} x all become cx."""
    return _NOTATION.sub("", folded(re.sub(r"\\(?![dt]?frac)[a-z]+", "", text[:200])))
