"""Seeded families of consistent max-product problems whose numbers are short decimals.

Each row can be met by three literals, and a hidden corner meets them all. The quadratic
families centre the objective inside the box, so monotonicity alone settles few variables.
"""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError, choice, quoted
from bfre_sat.model.problem import Problem

# Values whose reciprocals are finite decimals, so that b / value is one too.
REACH = np.array([0.625, 0.64, 0.78125, 0.8, 1.0])
ROWS_PER_VARIABLE = {
    "linear": 3,
    "separable": 3,
    "convex": 2,
    "concave": 2,
    "indefinite": 2,
    "sparse": 2,
    "system": 3,
}
FAMILIES = tuple(ROWS_PER_VARIABLE)
LITERALS_PER_ROW = 3
DENSE_UP_TO = 2000


def generate(family: str, n: int, seed: int = 1) -> Problem:
    """A consistent max-product problem in n variables. The same arguments give the same problem.

    Args:
        family: "linear", "separable" (a diagonal Q), "convex", "concave", "indefinite" (dense Q),
            "sparse" (about six entries of Q a row), or "system" (no objective).

    Raises:
        InputError: for an unknown family, n below 3, or a negative seed.
    """
    return Problem(**family_data(family, n, seed))


def family_data(family: str, n: int, seed: int) -> dict[str, Any]:
    """The instance as a problem file's content. It must never change for the same arguments."""
    choice(family, "family", FAMILIES)
    _require_whole(n, "n", LITERALS_PER_ROW)
    _require_whole(seed, "seed", 0)
    rng = np.random.default_rng([seed, n])
    data = system(rng, ROWS_PER_VARIABLE[family] * n, n)
    if family == "linear":
        data["c"] = rng.integers(-100, 101, n).tolist()
    elif family != "system":
        q = hessian(rng, family, n)
        data["c"] = np.round(-q @ rng.uniform(0.35, 0.65, n), 2).tolist()
        data["Q"] = q.tolist()
    return data


def _require_whole(value: object, name: str, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {quoted(value)}, but it must be a whole number from {least}")


def _planted_clauses(rng: np.random.Generator, m: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Three distinct columns a row, and for each whether its upper bound is the one that counts."""
    columns = np.array([rng.choice(n, LITERALS_PER_ROW, replace=False) for _ in range(m)])
    hidden = rng.random(n) < 0.5
    upper = rng.random((m, LITERALS_PER_ROW)) < 0.5
    while (unmet := ~(upper == hidden[columns]).any(axis=1)).any():
        upper[unmet] = rng.random((unmet.sum(), LITERALS_PER_ROW)) < 0.5
    return columns, upper


def system(rng: np.random.Generator, m: int, n: int) -> dict[str, Any]:
    columns, upper = _planted_clauses(rng, m, n)
    b = rng.integers(10, 61, m) / 100
    data: dict[str, Any] = {"b": b.tolist()}
    for name, side in (("a_plus", upper), ("a_minus", ~upper)):
        row, slot = np.nonzero(side)
        col = columns[row, slot]
        values = np.round(b[row] / rng.choice(REACH, n)[col], 10)
        if n <= DENSE_UP_TO:
            matrix = np.floor(rng.random((m, n)) * np.round(b * 100)[:, None]) / 100
            matrix[row, col] = values
            data[name] = matrix.tolist()
        else:
            data[name] = {
                "shape": [m, n],
                "row": row.tolist(),
                "col": col.tolist(),
                "data": values.tolist(),
            }
    return data


def hessian(rng: np.random.Generator, family: str, n: int) -> np.ndarray:
    if family == "separable":
        return np.diag(rng.integers(-50, 101, n))
    if family in ("convex", "concave"):
        loadings = rng.integers(-5, 6, (n, n // 2))
        covariance = loadings @ loadings.T + np.diag(rng.integers(n, 3 * n, n))
        return np.asarray(covariance if family == "convex" else -covariance)
    density = 1.0 if family == "indefinite" else 6 / n
    half = np.triu(rng.integers(-50, 51, (n, n)) * (rng.random((n, n)) < density), 1)
    return np.asarray(half + half.T + np.diag(rng.integers(-50, 51, n)))
