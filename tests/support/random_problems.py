"""Small random problems, rich in ties and zeros, as problem-file dictionaries."""

import random
from fractions import Fraction

from hypothesis import strategies

from bfre_sat import Problem
from tests.support.oracle import T_NORMS

GRIDS = [
    [0, 0, 1],
    [0, 0, "1/4", "1/2", "3/4", 1],
    [0, 0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 0.9, 1],
    [0, "1/3", "2/3", 0.5, 1],
]
HESSIANS = ["none", "diagonal", "unsymmetric", "singular", "convex", "concave", "sparse"]


def as_problem(data):
    return Problem(**({"a_minus": None} | data))


def random_system(rng, m, n):
    grid = rng.choice(GRIDS)
    composition = rng.choice(list(T_NORMS))
    t, density = T_NORMS[composition], rng.choice([0.5, 1])

    def matrix():
        return [
            [rng.choice(grid) if rng.random() < density else 0 for _ in range(n)] for _ in range(m)
        ]

    plus, minus = matrix(), matrix() if rng.random() < 0.8 else None
    # Most systems are built around a solution, since few random ones have any.
    x = [Fraction(str(rng.choice(grid))) for _ in range(n)]
    relations = rng.choice([["="], ["="], [">="], ["=", "<=", ">="]])
    relation, b = [rng.choice(relations) for _ in range(m)], []
    for i in range(m):
        terms = [t(Fraction(str(a)), v) for a, v in zip(plus[i], x, strict=True)]
        if minus:
            terms += [t(Fraction(str(a)), 1 - v) for a, v in zip(minus[i], x, strict=True)]
        slack = rng.choice([1, Fraction(1, 2), Fraction(4, 5)]) if relation[i] == ">=" else 1
        b.append(str(max(terms) * slack) if rng.random() < 0.93 else rng.choice(grid))
    return {
        "a_plus": plus,
        "a_minus": minus,
        "b": b,
        "composition": composition,
        "relation": relation,
        "tolerance": rng.choice([0, 0, 0, 0.05, "1/8"]),
    }


def random_objective(rng, n, hessians=HESSIANS):
    kind = rng.choice(hessians)
    q = [[rng.randint(-4, 4) for _ in range(n)] for _ in range(n)]
    if kind in ("singular", "convex", "concave"):
        rank, sign = 1 if kind == "singular" else n, -1 if kind == "concave" else 1
        q = [[sign * sum(u[k] * v[k] for k in range(rank)) for v in q] for u in q]
    elif kind != "unsymmetric":
        density = 0.3 if kind == "sparse" else 0
        for i in range(n):
            for j in range(n):
                q[i][j] *= kind != "none" and (i == j or rng.random() < density)
    if rng.random() < 0.6:
        # A stationary point inside the cube leaves little to monotonicity.
        x = [Fraction(rng.randint(1, 9), 10) for _ in range(n)]
        c = [str(-sum((q[i][j] + q[j][i]) * x[j] for j in range(n)) / 2) for i in range(n)]
    else:
        c = [rng.randint(-3, 3) for _ in range(n)]
    sense = "max" if rng.random() < 0.25 else "min"
    return {"c": c, "Q": q, "constant": rng.choice([0, 0, "7/3"]), "sense": sense}


def random_problem(rng, most_variables=4, hessians=HESSIANS):
    n = rng.randint(1, most_variables)
    return random_system(rng, rng.randint(0, 5), n) | random_objective(rng, n, hessians)


def seeded_problems(seed, count, **options):
    return [random_problem(random.Random(f"{seed}-{k}"), **options) for k in range(count)]


def problems(**options):
    """A Hypothesis strategy, so that a failure shrinks."""
    rngs = strategies.randoms(use_true_random=False)
    return rngs.map(lambda rng: random_problem(rng, **options))
