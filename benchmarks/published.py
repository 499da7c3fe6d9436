"""Other people's instances as problems. A folder's `answers.json` gives each file's answer."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from bfre_sat import InputError, Problem, load

ANSWERS = "answers.json"


def boxqp(text: str) -> Problem:
    """n, c and Q: maximise c·x + ½ xᵀQx over the unit cube."""
    words = iter(text.split())
    n = int(_take(words, 1)[0])
    c, q = _take(words, n), [_take(words, n) for _ in range(n)]
    _require_end(words)
    return Problem([], None, [], c, q, sense="max")


def qubo(text: str) -> Problem:
    """n, a count, and one triangle of a symmetric Q as `i j q`: minimise yᵀQy over binary y.

    With the diagonal moved to c the objective is linear in each variable, so a corner is optimal.
    """
    words = iter(text.split())
    n, count = map(int, _take(words, 2))
    q = np.zeros((n, n))
    for _ in range(count):
        first, second, value = _take(words, 3)
        i, j = _index(first, n), _index(second, n)
        q[i, j] = q[j, i] = float(value)
    _require_end(words)
    c = np.diagonal(q)
    return Problem([], None, [], c, 2 * (q - np.diag(c)))


def set_cover(text: str) -> Problem:
    """OR-Library's form: m, n, the costs, and for each row a count and its columns."""
    words = iter(text.split())
    m, n = map(int, _take(words, 2))
    costs = _take(words, n)
    rows = [{_index(j, n) for j in _take(words, int(_take(words, 1)[0]))} for _ in range(m)]
    _require_end(words)
    return Problem(_ones(rows, n), None, np.ones(m), costs)


def dimacs(text: str) -> Problem:
    """A CNF formula: a⁺ = 1 for a positive literal, a⁻ = 1 for a negative one, and b = 1."""
    body = re.sub(r"(?m)^\s*c.*$", "", text).partition("%")[0]
    words = iter(body.split())
    header = _take(words, 4)
    if header[:2] != ["p", "cnf"]:
        raise ValueError("the header 'p cnf VARIABLES CLAUSES' is missing")
    n, m = int(header[2]), int(header[3])
    clauses = [list(iter(lambda: _take(words, 1)[0], "0")) for _ in range(m)]
    _require_end(words)
    plus = [{_index(word, n) for word in clause if word[0] != "-"} for clause in clauses]
    minus = [{_index(word[1:], n) for word in clause if word[0] == "-"} for clause in clauses]
    return Problem(_ones(plus, n), _ones(minus, n), np.ones(m))


READERS: dict[str, Callable[[str], Problem]] = {
    ".in": boxqp,
    ".sparse": qubo,
    ".txt": set_cover,
    ".cnf": dimacs,
}


def read(path: Path) -> Problem:
    """The extension names the format. Any other is one of bfre-sat's own."""
    if (reader := READERS.get(path.suffix.lower())) is None:
        return load(path)
    try:
        data = path.read_bytes()
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return reader(data.decode("utf-16" if is_wide else "utf-8-sig", "replace"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def files(folder: Path) -> list[Path]:
    suffixes = {*READERS, ".json", ".npz"}
    found = (path for path in folder.iterdir() if path.suffix.lower() in suffixes)
    return sorted(path for path in found if path.name != ANSWERS)


def answer(path: Path) -> float | str | None:
    """The published optimum, "SAT" or "UNSAT", or None if the folder gives none of these."""
    listing = path.with_name(ANSWERS)
    found = json.loads(listing.read_bytes()).get(path.name) if listing.exists() else None
    return found if isinstance(found, int | float) or found in ("SAT", "UNSAT") else None


def _take(words: Iterator[str], count: int) -> list[str]:
    taken = list(islice(words, count))
    if len(taken) < count:
        raise ValueError("the file ends before the data that its header announces")
    return taken


def _require_end(words: Iterator[str]) -> None:
    if (extra := next(words, None)) is not None:
        raise ValueError(f"{extra!r} follows the data that the header announces")


def _index(word: str, n: int) -> int:
    if not 1 <= int(word) <= n:
        raise ValueError(f"the index {word} is not from 1 to {n}")
    return int(word) - 1


def _ones(rows: list[set[int]], n: int) -> dict[str, Any]:
    col = [j for row in rows for j in row]
    row = np.repeat(np.arange(len(rows)), [len(row) for row in rows]).tolist()
    return {"shape": [len(rows), n], "row": row, "col": col, "data": [1] * len(col)}
