"""Seeded problems that combine every feature, each around a planted point."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction

from bfre_sat import Problem, interval_problem
from tests.support.definition import EXACT_COMPOSITIONS, OTHER_COMPOSITIONS, is_rational, t_value
from tests.support.oracle import exact

# Under these, ties move some ordinary entry's threshold by over 1e-6.
FLAT = ("yager(2)", "dombi(2)", "aczel-alsina(2)", "aczel-alsina(0.5)")
FLAT += ("dombi(5)", "yager(30)", "aczel-alsina(6)", "schweizer-sklar(-8)")
STEEP = ("yager(0.1)", "schweizer-sklar(10)", "dombi(0.1)", "hamacher(10000)")
GRID = [Fraction(k, 10) for k in (0, 1, 2, 3, 5, 7, 8, 9, 10)]
# For each kind of solution: the relation and the end of b, under the lower and the upper matrices.
INTERVAL_ROWS = {
    "united": (("<=", 1), (">=", 0)),
    "tolerable": ((">=", 0), ("<=", 1)),
    "controllable": (("<=", 0), (">=", 1)),
    "type-2": (("=", 0), ("=", 1)),
}
# In the first variable u and the last one v. Each route has some.
FORMULAS = {
    "u^3": lambda u, v: u**3,
    "exp(u - 2*v)": lambda u, v: math.exp(u - 2 * v),
    "(1 + u - 2*v)/(1 + v)": lambda u, v: (1 + u - 2 * v) / (1 + v),
    "(u*v - u)/(2 + u^2)": lambda u, v: (u * v - u) / (2 + u**2),
    "max(u, 1 - v)": lambda u, v: max(u, 1 - v),
    "log(1 + u) - 2*v^3": lambda u, v: math.log(1 + u) - 2 * v**3,
    "(1 + u)^2*(2 - v)^3": lambda u, v: (1 + u) ** 2 * (2 - v) ** 3,
    "sin(3*u + 2*v)": lambda u, v: math.sin(3 * u + 2 * v),
}


@dataclass
class Crossing:
    problem: Problem
    data: dict  # as `Definition` takes it, with interval data written out as rows
    formula: str | None  # a key of FORMULAS, in place of the data's objective
    planted: list[Fraction]
    options: dict


def crossing(seed):
    rng = random.Random(f"crossing-{seed}")
    n, in_floats = rng.choice([1, 2, 2, 3, 3]), rng.random() < 0.6
    composition = rng.choice(
        rng.choice([EXACT_COMPOSITIONS] * 3 + [OTHER_COMPOSITIONS, FLAT, STEEP])
    )
    planted = [
        rng.choice([*GRID, Fraction(1, 3), Fraction(2, 3), Fraction(1, 7)]) for _ in range(n)
    ]

    def written(value):
        """As a float or as a fraction, which is a choice for each number."""
        return float(value) if in_floats and rng.random() < 0.5 else value

    rows, stated_rows = _rows(rng, composition, planted, written)
    rest = {"composition": composition, "sense": rng.choice(["min", "max"])}
    rest["tolerance"] = rng.choice([0] * 6 + [Fraction(1, 20), Fraction(1, 10**9)])
    if rng.random() < 0.4:
        pairs = (sorted([v, rng.choice(GRID)]) if rng.random() < 0.7 else (0, 1) for v in planted)
        rest["bounds"] = [list(map(written, pair)) for pair in pairs]
    constraints = [_constraint(rng, planted, written) for _ in range(rng.choice([0, 0, 1, 1, 2]))]
    formula = rng.choice(list(FORMULAS)) if rng.random() < 0.25 else None
    objective = {"c": [rng.choice([0, rng.randint(-9, 9), 100]) for _ in planted]}
    if rng.random() < 0.5:
        objective["Q"] = [[rng.randint(-6, 6) for _ in planted] for _ in planted]

    stated = rest | {"exact": is_rational(composition) and rng.random() < 0.1}
    stated["constraints"] = [{"A": [row], "lb": low, "ub": high} for row, low, high in constraints]
    text = formula and formula.replace("u", "x1").replace("v", f"x{n}")
    stated |= {"objective": text} if formula else objective
    problem = (interval_problem if "solutions" in stated_rows else Problem)(**stated_rows, **stated)
    methods = ["auto"] * 8 + ["miqp"] + ([] if formula else ["branch", "enumerate"] * 2)
    methods += ["cpsat"] * (not formula and "Q" not in objective)
    options = {"method": rng.choice(methods), "presolve": rng.random() < 0.8}
    data = rows | rest | objective | {"constraints": constraints}
    return Crossing(problem, data, formula, planted, options)


def _rows(rng, composition, planted, written):
    """The plain rows, and the arguments that state them."""
    m, scale = (
        rng.choice([1, 1, 2, 2, 3]),
        rng.choice([1] * 10 + [Fraction(1, 10**k) for k in (4, 7)]),
    )

    def matrix(density):
        entries = [*GRID, Fraction(2, 3)]
        return [
            [written(scale * rng.choice(entries)) * (rng.random() < density) for _ in planted]
            for _ in range(m)
        ]

    def levels(plus, minus):
        for p, q in zip(exact(plus), exact(minus), strict=True):
            pairs = [*zip(p, planted, strict=True), *zip(q, (1 - v for v in planted), strict=True)]
            level = max(t_value(composition, a, u) for a, u in pairs)
            level = written(level) if is_rational(composition) else float(level)
            if (chance := rng.random()) < 0.15:
                level = round(Fraction(level), 1)
            elif chance < 0.25 and isinstance(level, float):
                level = min(max(level + rng.choice([-3e-12, -4e-13, 4e-13, 3e-12]), 0), 1)
            yield level

    plus, minus = matrix(0.7), matrix(0.3)
    b = list(levels(plus, minus))
    if rng.random() < 0.85:
        relation = [rng.choice(["=", "=", ">=", ">=", "<="]) for _ in b]
        rows = {"a_plus": plus, "a_minus": minus, "b": b, "relation": relation}
        return rows, rows
    upper = [[max(a, rng.choice([0, 0, *GRID]), key=exact) for a in row] for row in plus]
    pairs = (sorted(pair, key=exact) for pair in zip(b, levels(upper, minus), strict=True))
    ends, kind = list(map(list, zip(*pairs, strict=True))), rng.choice(list(INTERVAL_ROWS))
    rows = {"a_plus": plus + upper, "a_minus": minus + minus}
    rows["b"] = [level for _, end in INTERVAL_ROWS[kind] for level in ends[end]]
    rows["relation"] = [relation for relation, _ in INTERVAL_ROWS[kind] for _ in b]
    return rows, {"a_plus": (plus, upper), "a_minus": (minus, minus), "b": ends, "solutions": kind}


def _constraint(rng, planted, written):
    """Most are tight at the planted point. Any float makes the limit a sum in floats."""
    factors = [-3, -1, -1, 0, 1, 1, 2, Fraction(1, 10), Fraction(1, 3), 1000]
    row = [written(rng.choice(factors)) for _ in planted]
    limit = written(sum(a * v for a, v in zip(row, planted, strict=True)))
    limit += rng.choice([0] * 6 + [Fraction(1, 5), Fraction(-1, 5), Fraction(1, 10**10)])
    return row, *rng.choice([(None, limit), (limit, None), (limit, limit), (limit, limit + 1)])
