"""Certificates as lists of lines, and small problems for them."""

import json
import random

from bfre_sat import verify
from tests.support import definition
from tests.support.random_problems import random_objective


def header(point, bound):
    return {"format": "bfre-sat certificate", "version": 1, "point": point, "bound": bound}


def read_lines(path):
    return list(map(json.loads, path.read_text().splitlines()))


def verify_lines(problem, lines, path):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return verify(problem, path)


def any_composition(seed):
    """Small, and at times with bounds."""
    compositions = definition.EXACT_COMPOSITIONS
    return definition.random_data(seed, compositions[seed % len(compositions)])


def with_clauses(seed, n=4):
    """Rows of two or three literals, at or near the ends, under an objective that resists them."""
    rng = random.Random(seed)
    plus, minus = ([[0] * n for _ in range(n)] for _ in range(2))
    for i in range(n):
        for j in rng.sample(range(n), rng.choice([2, 3, 3])):
            rng.choice([plus, minus])[i][j] = 1
    rows = {"a_plus": plus, "a_minus": minus, "b": [rng.choice([1, 0.8])] * n, "relation": ">="}
    return rows | random_objective(rng, n, ["unsymmetric", "convex", "concave", "singular"])


def solutions(reference):
    """Those in which each variable is on a breakpoint or is stationary, with their values."""
    points = {tuple(x) for x in reference.candidates()}
    return {x: reference.objective(x) for x in sorted(points) if reference.holds(x)}
