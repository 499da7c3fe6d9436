"""Seeded problems that strain floating point: singular, badly scaled or heavily penalised.

Each is a problem file's content in exact numbers, where a float means its shortest decimal. The
rows are built around a solution, with any composition, relation and tolerance.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.random import Generator

from bfre_encoders.arrays import Array

Data = dict[str, Any]

T_NORMS: dict[str, Callable[[Array, Array], Array]] = {
    "product": np.multiply,
    "min": np.minimum,
    "lukasiewicz": lambda a, x: np.maximum(a + x - 1, 0),
}


def problem(kind: str, n: int, seed: int) -> Data:
    rng = np.random.default_rng([seed, n, *kind.encode()])
    hidden = _decimals(rng.integers(0, 101, n), 2)
    rows = (_clause_rows if rng.random() < 0.25 else _threshold_rows)(rng, hidden)
    objective: Data = {"constant": 0, "Q": np.zeros((n, n), dtype=object)}
    objective |= KINDS[kind](rng, hidden)
    if rng.random() < 0.2:
        objective = {name: -value for name, value in objective.items()} | {"sense": "max"}
    return {name: np.asarray(value).tolist() for name, value in (rows | objective).items()}


def _decimals(integers: Array, places: int) -> Array:
    return np.asarray(integers.astype(object) * Fraction(1, 10**places))


def _normal(rng: Generator, *shape: int) -> Array:
    return _decimals(np.rint(100 * rng.standard_normal(shape)).astype(int), 2)


def _threshold_rows(rng: Generator, hidden: Array) -> Data:
    n = len(hidden)
    m, density = rng.integers(n // 4, 2 * n + 1), rng.choice([2.5 / n, 4 / n, 0.5, 1])
    plus, minus = _decimals(rng.integers(1, 101, (2, m, n)) * (rng.random((2, m, n)) < density), 2)
    composition = rng.choice(list(T_NORMS))
    t_norm = T_NORMS[composition]
    level = np.maximum(t_norm(plus, hidden), t_norm(minus, 1 - hidden)).max(axis=1)
    relation = rng.choice([["="], ["="], [">="], ["=", "<=", ">="]][rng.integers(4)], m)
    return {
        "a_plus": plus.astype(float),
        "a_minus": minus.astype(float),
        "b": np.where(relation == ">=", level * _decimals(rng.integers(70, 101, m), 2), level),
        "composition": composition,
        "relation": relation,
        "tolerance": Fraction(int(rng.choice([0, 0, 1, 2, 10, 20])), 100),
    }


def _clause_rows(rng: Generator, hidden: Array) -> Data:
    """The paper's case: each row wants one of three variables on a bound."""
    n = len(hidden)
    plus, minus = np.zeros((2, rng.integers(n // 2, 2 * n + 1), n), dtype=int)
    for i in range(len(plus)):
        columns, is_upper = rng.choice(n, 3, replace=False), rng.random(3) < 0.5
        is_upper[0] = 2 * hidden[columns[0]] > 1
        plus[i, columns], minus[i, columns] = is_upper, ~is_upper
    return {"a_plus": plus, "a_minus": minus, "b": [1] * len(plus)}


def _gram(rng: Generator, n: int, rank: int) -> Array:
    factor = rng.integers(-9, 10, (rank, n))
    return np.asarray((factor.T @ factor).astype(object) * Fraction(1, 10 * rank))


def _symmetric(rng: Generator, n: int) -> Array:
    half = _normal(rng, n, n)
    return np.asarray((half + half.T) / 2)


def _centred(rng: Generator, q: Array) -> Data:
    """Stationary inside the cube, so that monotonicity settles little."""
    return {"c": -q @ _decimals(rng.integers(20, 81, len(q)), 2), "Q": q}


def _plain(rng: Generator, hidden: Array) -> Data:
    n, shape = len(hidden), rng.integers(4)
    if shape == 0:
        return {"c": _normal(rng, n), "Q": np.diag(_normal(rng, n) * int(rng.integers(2)))}
    q = _symmetric(rng, n) if shape == 1 else _gram(rng, n, 2 * n)
    return _centred(rng, q) if rng.random() < 0.5 else {"c": _normal(rng, n), "Q": q}


def _prohibitive(rng: Generator, hidden: Array) -> Data:
    """A few costs of up to 1e13, which the rows may or may not let a solution avoid."""
    objective, cost = _plain(rng, hidden), 10 ** int(rng.integers(6, 14))
    for j in rng.choice(len(hidden), rng.integers(1, 4), replace=False):
        objective["c"][j] += cost * int(rng.choice([1, 1, 1, -1]))
    return objective


def _prohibitive_product(rng: Generator, hidden: Array) -> Data:
    objective, cost = _plain(rng, hidden), 10 ** int(rng.integers(6, 14))
    for _ in range(rng.integers(1, 4)):
        i = rng.integers(len(hidden))
        j = rng.choice([i, rng.integers(len(hidden))])
        objective["Q"][i, j] += cost
    return objective


def _low_rank(rng: Generator, hidden: Array) -> Data:
    """Mean and variance, with a covariance from few samples."""
    n = len(hidden)
    return {"c": _normal(rng, n), "Q": _gram(rng, n, int(rng.integers(1, n // 2 + 1)))}


def _least_squares(rng: Generator, hidden: Array) -> Data:
    """|Ax − y|² with fewer observations than variables. Half can be fitted exactly."""
    n = len(hidden)
    a = rng.integers(-9, 10, (rng.integers(1, n // 2 + 1), n)).astype(object)
    y = a @ hidden + _normal(rng, len(a)) * int(rng.choice([0, 0, 1, 10]))
    return {"c": -2 * a.T @ y, "Q": 2 * a.T @ a, "constant": y @ y}


def _float_covariance(rng: Generator, hidden: Array) -> Data:
    """Singular but for the rounding of its entries."""
    n = len(hidden)
    q = np.cov(rng.standard_normal((n, rng.integers(2, n // 2 + 2))))
    c = -q @ rng.random(n) if rng.random() < 0.5 else rng.standard_normal(n) / 10
    exact = np.vectorize(lambda value: Fraction(repr(float(value))), otypes=[object])
    return {"c": exact(c), "Q": exact(q)}


def _slightly_indefinite(rng: Generator, hidden: Array) -> Data:
    n = len(hidden)
    noise = _symmetric(rng, n) if rng.random() < 0.5 else -np.eye(n, dtype=object)
    q = _gram(rng, n, int(rng.integers(1, n))) + noise * Fraction(1, 10 ** int(rng.integers(2, 11)))
    return _centred(rng, q) if rng.random() < 0.6 else {"c": _normal(rng, n), "Q": q}


def _unlike_scales(rng: Generator, hidden: Array) -> Data:
    """Variables in units from 1e-3 to 1e3."""
    n = len(hidden)
    unit = _decimals(10 ** rng.integers(0, 7, n), 3)
    q = _gram(rng, n, int(rng.choice([n // 2, n, 2 * n]))) * unit * unit[:, None]
    return _centred(rng, q) if rng.random() < 0.3 else {"c": _normal(rng, n) * unit, "Q": q}


def _penalty(rng: Generator, hidden: Array) -> Data:
    """One or two budgets, each as weight × (a·x − budget)²."""
    n, objective = len(hidden), {"constant": 0} | _plain(rng, hidden)
    weight = 10 ** int(rng.integers(2, 9))
    for _ in range(rng.choice([1, 1, 2])):
        a = rng.integers(1, rng.choice([2, 2, 6]), n).astype(object)
        budget = a @ hidden
        objective["Q"] = objective["Q"] + 2 * weight * np.outer(a, a)
        objective["c"] = objective["c"] - 2 * weight * budget * a
        objective["constant"] += weight * budget**2
    return objective


KINDS: dict[str, Callable[[Generator, Array], Data]] = {
    "plain": _plain,
    "prohibitive": _prohibitive,
    "prohibitive_product": _prohibitive_product,
    "low_rank": _low_rank,
    "least_squares": _least_squares,
    "float_covariance": _float_covariance,
    "slightly_indefinite": _slightly_indefinite,
    "unlike_scales": _unlike_scales,
    "penalty": _penalty,
}
