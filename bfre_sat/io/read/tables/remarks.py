"""Reads or refuses what stands outside the tables. Only plain titles and notes pass unnoticed."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.prose import HINTS, is_formula, setting_meant
from bfre_sat.io.read.tables import settings
from bfre_sat.io.read.tables.captions import sense_and_expression
from bfre_sat.io.read.tables.grid import Row
from bfre_sat.io.read.tables.notes import is_comment, is_datum
from bfre_sat.io.read.tables.numerals import Numerals, is_number
from bfre_sat.io.read.vocabulary import NUMERIC, SETTINGS, argument_called
from bfre_sat.model.problem import Problem

OBJECTIVE = ("objective", "c", "Q")
NUMBERS = "numbers"
AS_NOTE = "if it is only a note, begin it with #"
SIGNS = {*"+-−*=≤≥<>", "<=", ">="}
EXAMPLES = {"sense": "sense, max", "composition": "composition, min"}

_PAIR = re.compile(r"([^\W\d][\w -]{0,30}?)\s*[:=]\s*'?([^\s']+)'?;?")
_IN_SYMBOLS = re.compile(r"\bc\s*(?:['′ᵀ·*.]|\^\W*\w+\}?)*\s*x\b", re.IGNORECASE)
_COMMAND = re.compile(r"(?:^|[:=]\s*(?:to )?)maximi[sz]e\b", re.IGNORECASE)
_PACKED_NUMBERS = re.compile(
    r"(?:(?:^|[=:*])\s*\[+|^\w[+-]?\s*=)\s*[-−]?[\d.]+[\s,;]+[-−]?[\d.]|^\W*\\d?frac[{}\d]+$"
)
_ASSIGNMENT = re.compile(r"([A-Za-z]\w*[+-]?)\s*(?:\([\d,: ]+\)\s*=|=\s*(?=\S*[-+*/(']\S*$))")


class Suspicion(NamedTuple):
    """What a cell may state: an argument of `Problem`, or NUMBERS."""

    key: str
    column: int
    advice: str
    is_grave: bool = True


def has_objective(given: dict[str, Any]) -> bool:
    return any(not isinstance(given[key], InputError) for key in OBJECTIVE if key in given)


def read_objective(text: str, given: dict[str, Any]) -> dict[str, Any]:
    """What "max Z = ..." adds. If it repeats the tables' objective, that is only the sense."""
    sense, expression = sense_and_expression(text)
    read = {"sense": sense} if sense else {}
    if has_objective(given) and _IN_SYMBOLS.search(expression):
        return read
    names = given.get("variable_names") or [f"x{j + 1}" for j in range(len(given["a_plus"][0]))]
    stated = Problem([], None, [], objective=expression, variable_names=names)
    if is_number(expression.rpartition("=")[2].strip()):
        raise InputError("it has no variable")
    if not has_objective(given):
        return read | {"objective": expression}
    known = {key: given[key] for key in (*OBJECTIVE, "constant") if key in given}
    if stated != Problem([], None, [], variable_names=names, **known):
        raise InputError("the file gives another objective too")
    return read


def add_if_meant(key: str, row: Row, given: dict[str, Any], numerals: Numerals) -> Suspicion | None:
    """For "sense: max" or "min Z = ...", which are titles unless their values make sense."""
    column = row.filled()[0]
    try:
        value = settings.value_of(key, row, column, numerals)
        read = read_objective(value, given) if key == "objective" else {key: value}
    except InputError as error:
        if key == "objective" and is_formula(row.first_text, given.get("variable_names", ())):
            return Suspicion(key, column, f"it is no objective for these rows ({error})")
        return Suspicion(key, column, f"it does not set the {key}", is_grave=False)
    settings.add(given, read)
    return None


def suspicions(notes: Sequence[Row], names: Sequence[str]) -> Iterator[tuple[Row, Suspicion]]:
    """`names` are the variables'."""
    known, lone_numbers = {name.casefold() for name in names}, 0
    for row in notes:
        found = list(_in_text(row, names))
        numbers = [k for k in row.filled() if is_number(row[k])]
        is_lone = numbers == row.filled()
        lone_numbers += is_lone
        is_cost = row.first_text.casefold() in known or re.fullmatch(r"[xc]\d+", row.first_text)
        is_data = bool(numbers[1:] or is_cost or (is_lone and lone_numbers > 1))
        if is_comment(row):
            found = [one._replace(is_grave=False) for one in found if one.key != NUMBERS]
        elif numbers and (is_data or (is_datum(row[numbers[0]]) and not found)):
            advice = "numbers beside or above the header need a caption such as c or Q"
            found.append(Suspicion(NUMBERS, numbers[0], advice, is_data))
        yield from ((row, suspicion) for suspicion in found)


def _in_text(row: Row, names: Sequence[str]) -> Iterator[Suspicion]:
    filled = row.filled()
    texts = [row.text(k).lstrip("#% ") for k in filled]
    pair = _PAIR.fullmatch(texts[0])
    name, value = pair.groups() if pair else (*texts, "")[:2]
    if value and (key := setting_meant(name.rstrip(":="), value)):
        advice = f"did you mean {key}? the settings are {', '.join(SETTINGS)}"
        yield Suspicion(key, filled[0], f"that is no setting; {advice}")
        return
    # A statement may be spread over several cells, as when spaces part them.
    cells = list(zip(filled, texts, strict=True))
    is_spread = any(text in SIGNS for text in texts)
    for k, text in [(filled[0], " ".join(texts))] if is_spread else cells:
        assignment = _ASSIGNMENT.match(text)
        if _PACKED_NUMBERS.search(text) or (
            assignment and argument_called(assignment[1]) in NUMERIC
        ):
            yield Suspicion(NUMBERS, k, "a matrix must be plain, with a cell for each number")
        elif is_formula(text, names):
            advice = "only an objective, after min or max, can be a formula"
            yield Suspicion("objective", k, advice)
        for key, hint in HINTS.items():
            if hint.search(text):
                is_grave = key == "sense" and bool(_COMMAND.search(text))
                yield Suspicion(key, k, f"the {key} needs a row such as {EXAMPLES[key]}", is_grave)


def act_on(
    suspicion: Suspicion, row: Row, place: str, is_main: bool, given: dict[str, Any], warn: Warn
) -> None:
    """Outside the main grids, only what the problem lacks matters."""
    key, column, advice, is_grave = suspicion
    start = f"{place}: " if place else ""
    is_lacking = not has_objective(given) if key == "objective" else key not in given
    refusal = InputError(f"{start}{row.fault(column, f'{advice}; {AS_NOTE}')}")
    if key == NUMBERS and not is_main:
        return
    if not is_grave:
        if is_lacking:
            warn(f"{start}{row.cell(column)}, {quoted(row[column])}, is read as a note; {advice}")
    elif key != NUMBERS and is_lacking:
        given.setdefault(key, refusal)
    elif is_main and key in (NUMBERS, "objective"):
        raise refusal
