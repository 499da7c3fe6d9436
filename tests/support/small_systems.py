"""Small systems, and their solutions by the definition."""

import itertools
import random
from fractions import Fraction

from tests.support.oracle import Reference
from tests.support.random_problems import GRIDS, random_system


def noisy_systems(seed, count):
    """Most are inconsistent, since some of b is drawn again."""
    for k in range(count):
        rng = random.Random(f"{seed}-{k}")
        data = random_system(rng, rng.randint(1, 6), rng.randint(1, 3))
        if k % 4 == 0:
            data |= random_clauses(rng, 8, 3) | {"relation": "="}
        else:
            grid = rng.choice(GRIDS)
            data["b"] = [rng.choice(grid) if rng.random() < 0.4 else b for b in data["b"]]
        yield data


def loose_system(rng, n):
    """Few rows with several ways to be met, so that the solution set has many boxes."""
    if rng.random() < 0.4:
        return random_system(rng, rng.randint(1, 4), n)
    m = rng.randint(1, 4)
    plus, minus = (
        [[rng.choice([0, 0, 0.8, 1]) for _ in range(n)] for _ in range(m)] for _ in range(2)
    )
    return {
        "a_plus": plus,
        "a_minus": minus,
        "b": [rng.choice([0.4, 0.6, 0.7, 0.8, 0.8]) for _ in range(m)],
        "relation": [rng.choice([">=", ">=", "="]) for _ in range(m)],
        "composition": rng.choice(["product", "min", "lukasiewicz"]),
    }


def random_clauses(rng, m, n):
    """Rows of two literals each, whose inconsistency takes a search to see."""
    sides = [[[0] * n for _ in range(m)] for _ in range(2)]
    for i in range(m):
        for j in rng.sample(range(n), 2):
            rng.choice(sides)[i][j] = 1
    return {"a_plus": sides[0], "a_minus": sides[1], "b": [0.8] * m}


def only_rows(data, rows):
    n = len(data["a_plus"][0])
    by_row = [key for key in ("a_plus", "a_minus", "b", "relation") if type(data.get(key)) is list]
    return data | {key: [data[key][i] for i in rows] for key in by_row} | {"c": [0] * n}


def is_consistent(data, tolerance=None):
    reference = Reference(data, tolerance)
    corners = itertools.product(*map(reference.breakpoints, range(reference.n)))
    return any(not reference.residual(x) for x in corners)


def grid(reference):
    """The breakpoints, and a point in every interval between them and beyond them."""
    axes = [
        sorted({Fraction(0), *reference.breakpoints(j), Fraction(1)}) for j in range(reference.n)
    ]
    axes = [[*axis, *((a + b) / 2 for a, b in itertools.pairwise(axis))] for axis in axes]
    return list(itertools.product(*axes))


def is_below(x, y):
    return all(a <= b for a, b in zip(x, y, strict=True))


def is_in(box, x):
    return is_below(box.lower, x) and is_below(x, box.upper)
