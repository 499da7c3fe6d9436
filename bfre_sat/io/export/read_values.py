"""The values that LP and MIP solvers write for a model's columns, in each solver's own layout.

A layout is known by its content. In most of them a column that is left out is 0.
"""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.base.errors import InputError, quoted

_COLUMN = re.compile(r"(x|y|up|dn)\d+(_\d+)?", re.ASCII)
_INFEASIBLE = re.compile(
    r"^[ \t]*((solution|model) status:\s*|integer )?infeasible\b", re.IGNORECASE | re.MULTILINE
)
# What SCIP, CBC and HiGHS still write when every column is 0 and so is left out.
_ALL_ZERO = re.compile(
    r"^(objective value:|Optimal - objective value|# Columns -?[01]\b)", re.MULTILINE
)
_CBC_STATUS = re.compile(r"[A-Z].* - objective value ")
_GLPK_PLAIN = re.compile(r"^s (mip|bas|ipt) \d+ (\d+) (\w)", re.MULTILINE)
_GLPK_REPORT = re.compile(r"^Non-zeros:.*\nStatus: +(.*\S)", re.MULTILINE)
# A long name has a line to itself. Before the value may stand a star or the status in the basis.
_GLPK_COLUMN = re.compile(r"^ *\d+ (\S+)\s+(?:(?:\*|B|N[LUFS]) +)?(\S+)", re.MULTILINE)
_GLPK_FEASIBLE = ("o", "f", "OPTIMAL", "FEASIBLE", "INTEGER OPTIMAL", "INTEGER NON-OPTIMAL")
_GLPK_INFEASIBLE = ("n", "INFEASIBLE (FINAL)", "INTEGER EMPTY")
_HIGHS_TABLE = re.compile(r"Columns\n +Index Status +Lower +Upper +Primal ")
# The index, any status in the basis, the bounds, the value, and at the end the name.
_HIGHS_COLUMN = re.compile(r" *\d+ +(?:[A-Z]{2} +)?\S+ +\S+ +([-+\d]\S*) (?:.* )?(\S+) *")
# Each program's own code for "infeasible".
_GUROBI_INFEASIBLE, _PULP_INFEASIBLE = 3, -1


class NoVerdictError(Exception):
    """The solver gives no solution, and does not say that there is none."""


class _Entry(NamedTuple):
    place: str
    name: str
    value: str


def read_values(text: str, names: Sequence[str]) -> Floats | None:
    """A value for each of `names`, or None if the solver says that there is no solution."""
    if plain := _GLPK_PLAIN.search(text):
        entries = _glpk_plain(text, plain[1], int(plain[2]), names)
        return _all_values(entries, names) if _glpk_has_solution(plain[3]) else None
    if report := _GLPK_REPORT.search(text):
        return _all_values(_glpk_report(text), names) if _glpk_has_solution(report[1]) else None
    if text.lstrip().startswith("{"):
        return _json_values(text, names)
    if _INFEASIBLE.search(text):
        return None
    if _HIGHS_TABLE.match(text):
        return _all_values(_highs_table(text), names)
    if text.startswith("# MIP start"):
        # Gurobi leaves the continuous columns out of it, though they need not be 0.
        return _all_values(_names_and_values(text), names)
    found = _by_column(_names_and_values(text), names)
    if not found and not _ALL_ZERO.search(text):
        raise InputError(f"there is no assignment in it, such as '{names[0]} 1'")
    return _filled(found, names)


def is_from_cbc(text: str) -> bool:
    return bool(_CBC_STATUS.match(text))


def _names_and_values(text: str) -> Iterator[_Entry]:
    """Lines with a name and then its value, as SCIP, Gurobi, HiGHS and CBC write them."""
    separator = "," if text.startswith("name,solution") else "="
    # HiGHS goes on to list dual values under the same names.
    for number, line in enumerate(text.partition("# Dual solution")[0].splitlines(), 1):
        # CBC numbers its lines, and stars a value that is just outside its bounds.
        words = line.partition("#")[0].removeprefix("**").replace(separator, " ").split()
        name, value = [*words[1 if words and words[0].isdecimal() else 0 :], "", ""][:2]
        yield _Entry(f"line {number}", name, value)


def _glpk_has_solution(status: str) -> bool:
    if status not in (*_GLPK_FEASIBLE, *_GLPK_INFEASIBLE):
        raise NoVerdictError("glpsol stopped with no solution, and does not say that there is none")
    return status in _GLPK_FEASIBLE


def _glpk_plain(text: str, kind: str, n_columns: int, names: Sequence[str]) -> Iterator[_Entry]:
    """The file of `glpsol -w`, which numbers the columns in the order of the model's file."""
    # The model's file may end with one more column, for the objective's constant.
    if n_columns - len(names) not in (0, 1):
        raise InputError(f"it has {n_columns} columns, but the model has {len(names)}")
    numbered = {str(k): name for k, name in enumerate(names, 1)}
    for number, line in enumerate(text.splitlines(), 1):
        words = [*line.split(), "", "", ""]
        if words[0] == "j" and words[1] in numbered:
            yield _Entry(f"line {number}", numbered[words[1]], words[3 if kind == "bas" else 2])


def _glpk_report(text: str) -> Iterator[_Entry]:
    """The file of `glpsol -o`."""
    table = text.partition("No. Column name")[2].partition("\n\n")[0]
    return (_Entry("the table of columns", *found) for found in _GLPK_COLUMN.findall(table))


def _highs_table(text: str) -> Iterator[_Entry]:
    """The style that HiGHS calls pretty."""
    for number, line in enumerate(text.partition("\nRows\n")[0].splitlines(), 1):
        if found := _HIGHS_COLUMN.fullmatch(line):
            yield _Entry(f"line {number}", found[2], found[1])


def _json_values(text: str, names: Sequence[str]) -> Floats | None:
    """Gurobi's JSON solution, or the JSON that PuLP writes of a solved model."""
    try:
        whole = json.loads(text)
        if "SolutionInfo" in whole:
            is_infeasible = whole["SolutionInfo"]["Status"] == _GUROBI_INFEASIBLE
            is_solved = whole["SolutionInfo"].get("ObjVal") is not None
            pairs = [(one["VarName"], one["X"]) for one in whole.get("Vars", ())]
        else:
            is_infeasible = whole["parameters"]["status"] == _PULP_INFEASIBLE
            is_solved = whole["parameters"]["sol_status"] > 0
            pairs = [(one["name"], one["varValue"]) for one in whole["variables"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("it is not the JSON that Gurobi or PuLP writes of a solution") from None
    if is_infeasible:
        return None
    if not is_solved:
        raise NoVerdictError("the solver has no solution, and does not say that there is none")
    entries = (_Entry("the list of variables", str(name), str(value)) for name, value in pairs)
    return _filled(_by_column(entries, names), names)


def _all_values(entries: Iterable[_Entry], names: Sequence[str]) -> Floats:
    """For a layout in which a column that is left out does not mean 0."""
    found = _by_column(entries, names)
    if missing := [name for k, name in enumerate(names) if k not in found]:
        raise InputError(f"it has no value for {missing[0]}, so it is not a whole solution")
    return _filled(found, names)


def _by_column(entries: Iterable[_Entry], names: Sequence[str]) -> dict[int, float]:
    """Entries that name no column of ours are passed over: rows, and the solver's own columns."""
    column = {name: k for k, name in enumerate(names)}
    found: dict[int, float] = {}
    for place, name, value in entries:
        if not _COLUMN.match(name):
            continue
        if name not in column:
            raise InputError(f"{place}: the model has no variable {quoted(name)}")
        if column[name] in found:
            raise InputError(f"{place}: {name} has a value already")
        found[column[name]] = _finite(value, f"{place}: {name}")
    return found


def _filled(found: dict[int, float], names: Sequence[str]) -> Floats:
    values = np.zeros(len(names))
    values[list(found)] = list(found.values())
    return values


def _finite(word: str, place: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{place} is {quoted(word)}, but it must be a number such as 0.25")
    return value
