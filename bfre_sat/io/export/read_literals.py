"""The answers of SAT and MaxSAT solvers. A Boolean that is left out is false."""

import re

import numpy as np

from bfre_encoders.arrays import Bools
from bfre_sat.base.errors import InputError, quoted

_UNSATISFIABLE = re.compile(r"^\s*(s\s+)?UNSAT(ISFIABLE)?\s*$", re.MULTILINE)
_SATISFIABLE = re.compile(r"^\s*(s\s+)?(SAT(ISFIABLE)?|OPTIMUM FOUND)\s*$", re.MULTILINE)
_LITERAL = re.compile(r"[+-]?\d{1,18}", re.ASCII)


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


def _is_bits(word: str) -> bool:
    return not word.strip("01")
