"""Shapes as papers on relation inequalities make them: full random matrices of two digits."""

from typing import Any

import numpy as np

from bfre_sat.model.generators import hessian

Data = dict[str, Any]

GUARDS_PER_VARIABLE = 3


def demands(rng: np.random.Generator, m: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """A matrix, and for each row a level that some of its entries reach."""
    a = rng.integers(0, 101, (m, n)) / 100
    return a, np.floor(a.max(axis=1) * rng.uniform(0.3, 0.9, m) * 100) / 100


def square(rng: np.random.Generator, n: int) -> Data:
    """Each row must reach its level, so every entry over that level is a threshold."""
    a, b = demands(rng, n, n)
    return {"a_plus": a.tolist(), "b": b.tolist(), "relation": ">="}


def product_linear(rng: np.random.Generator, n: int) -> Data:
    return square(rng, n) | {"c": rng.integers(50, 101, n).tolist()}


def min_linear(rng: np.random.Generator, n: int) -> Data:
    return product_linear(rng, n) | {"composition": "min"}


def product_squares(rng: np.random.Generator, n: int) -> Data:
    return square(rng, n) | {"c": [0] * n, "Q": np.diag(rng.integers(50, 101, n)).tolist()}


def product_convex(rng: np.random.Generator, n: int) -> Data:
    return product_linear(rng, n) | {"Q": hessian(rng, "convex", n).tolist()}


def bipolar_linear(rng: np.random.Generator, n: int) -> Data:
    """Half of the variables earn, and meet rows by being held back."""
    data, earns = product_linear(rng, n), rng.random(n) < 0.5
    a, c = np.array(data["a_plus"]), np.array(data["c"])
    return data | _sides(earns, a, np.zeros_like(a), c)


def two_way_linear(rng: np.random.Generator, n: int) -> Data:
    """Like `bipolar_linear`, but each variable also guards rows, which open when it moves.

    A linear cost rests a variable at one end, and few variables leave theirs. A row that many
    could meet at rest would never bind, so n rows have no such entry and the others have one.
    Moving every variable to its other end meets all rows.
    """
    guard = np.repeat(np.arange(n), GUARDS_PER_VARIABLE)
    moving, b = demands(rng, n + len(guard), n)
    level = np.round(100 * b).astype(int)
    resting = np.floor(rng.random(moving.shape) * level[:, None])
    resting[np.arange(n, len(b)), guard] = rng.integers(level[n:] + 1, 101)
    earns, c = rng.random(n) < 0.5, rng.integers(50, 101, n)
    return {"b": b.tolist(), "relation": ">="} | _sides(earns, moving, resting / 100, c)


def _sides(earns: np.ndarray, moving: np.ndarray, resting: np.ndarray, c: np.ndarray) -> Data:
    """A variable that earns rests at 1, and any other at 0."""
    return {
        "a_plus": np.where(earns, resting, moving).tolist(),
        "a_minus": np.where(earns, moving, resting).tolist(),
        "c": np.where(earns, -c, c).tolist(),
    }


SHAPES = (
    product_linear,
    min_linear,
    product_squares,
    product_convex,
    bipolar_linear,
    two_way_linear,
)
