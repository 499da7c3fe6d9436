"""Other solvers' answers. A variable that is left out is 0, as several solvers write it."""

import codecs
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bfre_encoders.arrays import Bools, Floats
from bfre_sat.base.errors import InputError, quoted

_UNSATISFIABLE = re.compile(r"^\s*(s\s+)?UNSAT(ISFIABLE)?\s*$", re.MULTILINE)
_SATISFIABLE = re.compile(r"^\s*(s\s+)?(SAT(ISFIABLE)?|OPTIMUM FOUND)\s*$", re.MULTILINE)
_INFEASIBLE = re.compile(r"^\s*(solution status:\s*|integer )?infeasible\b", re.I | re.MULTILINE)
_LITERAL = re.compile(r"[+-]?\d{1,18}", re.ASCII)
_COLUMN = re.compile(r"(x|y|up|dn)\d+(_\d+)?", re.ASCII)


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    # PowerShell's `>` writes UTF-16.
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return "\n".join(data.decode("utf-16" if is_wide else "utf-8-sig", "replace").splitlines())


def read_literals(text: str, n_booleans: int) -> Bools | None:
    """The competitions' "v" lines, of literals or of one string of bits, or MiniSat's file."""
    if _UNSATISFIABLE.search(text):
        return None
    lines = [words for line in text.splitlines() if (words := line.split())]
    if marked := [words[1:] for words in lines if words[0] == "v"]:
        lines = marked
    else:
        lines = [words for words in lines if _LITERAL.fullmatch(words[0])]
    if not lines and (n_booleans or not _SATISFIABLE.search(text)):
        raise InputError("there is no assignment in it, such as 'v 1 -2 3 0'")
    truth = np.zeros(n_booleans, dtype=np.bool_)
    words = [word for line in lines for word in line]
    # A MaxSAT solver may print each improvement, so the last string of bits counts.
    if words and all(len(line) == 1 for line in lines) and all(map(_is_bits, words)):
        if len(words[-1]) > n_booleans and words[-1] != "0":
            raise InputError(f"it has {len(words[-1])} bits for {n_booleans} Booleans")
        truth[[k for k, bit in enumerate(words[-1]) if bit == "1"]] = True
        return truth
    for word in words:
        if not _LITERAL.fullmatch(word) or abs(int(word)) > n_booleans:
            raise InputError(f"{quoted(word)} is not a literal of the {n_booleans} Booleans")
        if int(word):
            truth[abs(int(word)) - 1] = int(word) > 0
    return truth


def read_values(text: str, names: Sequence[str]) -> Floats | None:
    """Lines with a name and then its value, as SCIP, Gurobi, HiGHS and CBC write them."""
    if _INFEASIBLE.search(text):
        return None
    column = {name: k for k, name in enumerate(names)}
    found: dict[int, float] = {}
    # HiGHS goes on to list dual values under the same names.
    for number, line in enumerate(text.partition("# Dual solution")[0].splitlines(), 1):
        words = line.partition("#")[0].replace("=", " ").split()
        name, value = [*words[1 if words and words[0].isdecimal() else 0 :], "", ""][:2]
        if not _COLUMN.match(name):
            continue
        if name not in column:
            raise InputError(f"line {number}: the model has no variable {quoted(name)}")
        if column[name] in found:
            raise InputError(f"line {number}: {name} has a value already")
        found[column[name]] = _finite(value, f"line {number}: {name}")
    if not found and not re.search(r"^objective value:", text, re.MULTILINE):
        raise InputError(f"there is no assignment in it, such as '{names[0]} 1'")
    values = np.zeros(len(names))
    values[list(found)] = list(found.values())
    return values


def _is_bits(word: str) -> bool:
    return not word.strip("01")


def _finite(word: str, place: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{place} is {quoted(word)}, but it must be a number such as 0.25")
    return value
