"""Problems shaped unlike the families: many thresholds, low rank, structured formulas.

python -m benchmarks.shapes SHAPE N SEED > problem.json
"""

from __future__ import annotations

import itertools
import json
import sys

import numpy as np

from benchmarks import dense
from benchmarks.dense import Data
from bfre_sat.model.generators import hessian, system


def reach(rng: np.random.Generator, n: int) -> Data:
    """3n rows `>=`, each with six entries, so that a variable has about eighteen thresholds."""
    m = 3 * n
    plus, minus, hidden = np.zeros((m, n)), np.zeros((m, n)), rng.integers(0, 101, n) / 100
    for i in range(m):
        for j in rng.choice(n, 6, replace=False):
            (plus if rng.random() < 0.6 else minus)[i, j] = rng.integers(30, 101) / 100
    level = np.maximum(plus * hidden, minus * (1 - hidden)).max(axis=1)
    b = np.floor(level * rng.uniform(0.8, 1, m) * 100) / 100
    return {"a_plus": plus.tolist(), "a_minus": minus.tolist(), "b": b.tolist(), "relation": ">="}


def centred(rng: np.random.Generator, q: np.ndarray) -> Data:
    return {"c": np.round(-q @ rng.uniform(0.35, 0.65, len(q)), 2).tolist(), "Q": q.tolist()}


def from_clauses(clauses: list[list[int]], n: int) -> Data:
    """Literal j + 1 asks for x_j = 1, and its negative for x_j = 0."""
    data: Data = {"b": [1] * len(clauses)}
    for name, sign in (("a_plus", 1), ("a_minus", -1)):
        cells = [
            (i, abs(v) - 1) for i, clause in enumerate(clauses) for v in clause if sign * v > 0
        ]
        data[name] = {
            "shape": [len(clauses), n],
            "row": [i for i, _ in cells],
            "col": [j for _, j in cells],
            "data": [1] * len(cells),
        }
    return data


def reach_linear(rng: np.random.Generator, n: int) -> Data:
    return reach(rng, n) | {"c": rng.integers(1, 101, n).tolist()}


def reach_convex(rng: np.random.Generator, n: int) -> Data:
    return reach(rng, n) | centred(rng, hessian(rng, "convex", n))


def reach_indefinite(rng: np.random.Generator, n: int) -> Data:
    return reach(rng, n) | centred(rng, hessian(rng, "indefinite", n))


def reach_min(rng: np.random.Generator, n: int) -> Data:
    return reach_convex(rng, n) | {"composition": "min"}


def loose(rng: np.random.Generator, n: int) -> Data:
    """The convex family, with a tolerance on its rows."""
    return system(rng, 2 * n, n) | centred(rng, hessian(rng, "convex", n)) | {"tolerance": 0.02}


def fit(rng: np.random.Generator, n: int) -> Data:
    """Least squares with half as many observations as variables."""
    a = rng.integers(-9, 10, (n // 2, n))
    return system(rng, 2 * n, n) | centred(rng, 2 * a.T @ a)


def chain(rng: np.random.Generator, n: int) -> Data:
    """Rows and products tie only near neighbours, as in a plan over time."""
    hidden = rng.random(n) < 0.5
    clauses: list[list[int]] = []
    while len(clauses) < 2 * n:
        near = rng.integers(0, n - 7) + rng.choice(8, 3, replace=False)
        upper = rng.random(3) < 0.5
        if (upper == hidden[near]).any():
            clauses.append(np.where(upper, near + 1, -near - 1).tolist())
    q = np.diag(rng.integers(-25, 26, n))
    for offset in (1, 2, 3):
        q += np.diag(rng.integers(-50, 51, n - offset), offset)
    return from_clauses(clauses, n) | centred(rng, q + q.T)


def graph(rng: np.random.Generator, n: int, degree: int) -> list[tuple[int, int]]:
    return [pair for pair in itertools.combinations(range(n), 2) if rng.random() < degree / n]


def vertex_cover(rng: np.random.Generator, n: int) -> Data:
    edges = [[u + 1, v + 1] for u, v in graph(rng, n, 8)]
    return from_clauses(edges, n) | {"c": rng.integers(1, 21, n).tolist()}


def colouring(rng: np.random.Generator, n: int) -> Data:
    """The cheapest colouring of n / 4 vertices with four colours."""
    vertices = n // 4
    hidden = rng.integers(0, 4, vertices)
    clauses = [[4 * v + k + 1 for k in range(4)] for v in range(vertices)]
    for u, v in graph(rng, vertices, 9):
        if hidden[u] != hidden[v]:
            clauses += [[-4 * u - k - 1, -4 * v - k - 1] for k in range(4)]
    return from_clauses(clauses, 4 * vertices) | {"c": rng.integers(1, 101, 4 * vertices).tolist()}


def facility(rng: np.random.Generator, n: int) -> Data:
    """Open sites, and serve each of 2s clients from an open one; n is about 2s²."""
    sites = round((n / 2) ** 0.5)
    clauses = []
    for client in range(2 * sites):
        first = sites * (client + 1) + 1
        clauses.append(list(range(first, first + sites)))
        clauses += [[-first - s, s + 1] for s in range(sites)]
    costs = [*rng.integers(200, 400, sites), *rng.integers(1, 200, 2 * sites * sites)]
    return from_clauses(clauses, len(costs)) | {"c": [int(cost) for cost in costs]}


SHAPES = {
    shape.__name__: shape
    for shape in (reach_linear, reach_convex, reach_indefinite, reach_min, loose, fit, chain,
                  vertex_cover, colouring, facility, *dense.SHAPES)
}  # fmt: skip


def problem(shape: str, n: int, seed: int) -> Data:
    return SHAPES[shape](np.random.default_rng([seed, n]), n)


if __name__ == "__main__":
    json.dump(problem(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])), sys.stdout)
