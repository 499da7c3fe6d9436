"""Parts for the compiled search, and their optima by brute force in floats."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula
from bfre_sat.formula.sat import decide
from bfre_sat.presolve import Placement, reduce
from tests.support.random_problems import HESSIANS, as_problem, random_objective, random_system

CASES = 150
SCALES = [1, 1, Fraction(1, 10**8), 10**8, "uneven"]


def whole_part(problem):
    """The problem as one part with a first solution, or None if nothing is left to search."""
    control, formula = Control.starting_now(None), build_formula(problem.system)
    _, witness = control.supervise(lambda: decide(formula, control))
    if witness is None:
        return None
    reduced = reduce(problem, formula, control, presolve=False)
    if not reduced.parts:
        return None
    return reduced.parts[0], reduced.project(
        Placement.on_points(formula, witness), reduced.parts[0]
    )


def brute_force(part, low, high):
    """The least value with each variable between these points: every face's stationary point."""
    q, best = part.dense_q(), math.inf
    on = [range(begin, end + 1) for begin, end in zip(low, high, strict=True)]
    may_be_inside = [[False, True] if q[j, j] > 0 else [False] for j in range(part.n)]
    for inside in map(np.array, itertools.product(*may_be_inside)):
        hessian = q[np.ix_(inside, inside)]
        scale = np.sqrt(np.diagonal(hessian))
        if inside.any() and np.linalg.eigvalsh(hessian / scale / scale[:, None])[0] < 1e-13:
            continue
        choices = [[low[j]] if inside[j] else on[j] for j in range(part.n)]
        x = part.points[np.array(list(itertools.product(*choices)))] * ~inside
        x[:, inside] = -np.linalg.solve(hessian, (part.c + x @ q)[:, inside].T).T
        x = x[((part.points[low] <= x) & (x <= part.points[high])).all(axis=1)]
        x = x[_solves_clauses(part, x)]
        best = min(best, (x @ part.c + (x @ q * x).sum(axis=1) / 2).min(initial=math.inf))
    return best


def _solves_clauses(part, x):
    clauses = part.clauses
    value, threshold = x[:, clauses.literal_variable], part.points[clauses.literals >> 1]
    holds = np.where(clauses.literals & 1, value <= threshold, value >= threshold)
    rows = itertools.pairwise(clauses.clause_start)
    return np.all(
        [np.ones(len(x), dtype=bool), *(holds[:, a:b].any(axis=1) for a, b in rows)], axis=0
    )


def clause_system(rng, n):
    """Rows of one to five literals, some with thresholds inside the box."""
    m, levels = rng.randint(0, 3 * n), rng.choice([[0.5], [0.5], [0.5, 0.5, 0.55], [0.5, 0.6, 1]])
    plus, minus = [[0] * n for _ in range(m)], [[0] * n for _ in range(m)]
    for i in range(m):
        for j in (rng.choices if i == 0 else rng.sample)(
            range(n), k=rng.choice([2, 3, 3, 3, 3, 3, 5])
        ):
            rng.choice([plus, minus])[i][j] = rng.choice(levels) if j < 3 else 0.5
    return {"a_plus": plus, "a_minus": minus, "b": [0.5] * m, "relation": ">="}


def rescaled(objective, scale, rng):
    """Scaled as a whole, or each variable by its own power of ten."""
    n = len(objective["c"])
    factor = [Fraction(10) ** rng.randint(-3, 3) if scale == "uneven" else 1 for _ in range(n)]
    whole = 1 if scale == "uneven" else scale
    return objective | {
        "c": [Fraction(value) * whole * factor[j] for j, value in enumerate(objective["c"])],
        "Q": [
            [value * whole * factor[i] * factor[j] for j, value in enumerate(row)]
            for i, row in enumerate(objective["Q"])
        ],
    }


def nested_system(rng, n):
    """Rows with a few thresholds for each variable, in one direction or in both."""
    m, ups = rng.randint(3, 3 * n), [rng.choice([0, 0.5, 0.8, 1, 1]) for _ in range(n)]
    plus, minus = [[0] * n for _ in range(m)], [[0] * n for _ in range(m)]
    for i in range(m):
        for j in rng.choices(range(n), k=rng.choice([2, 3, 4, 2 * n])):
            (plus if rng.random() < ups[j] else minus)[i][j] = rng.choice([0.5, 0.6, 0.8])
    return {"a_plus": plus, "a_minus": minus, "b": [0.5] * m, "relation": ">="}


def covering_parts(seed, count):
    """With a diagonal Q, or with a definite one."""
    for k in range(count):
        rng = random.Random(f"{seed}-{k}")
        n, is_coupled = rng.randint(3, 6), k % 3 == 0
        objective = random_objective(rng, n, ["convex"] if is_coupled else ["none", "diagonal"])
        if is_coupled:
            objective |= {"Q": (objective["Q"] + 3 * np.eye(n, dtype=int)).tolist(), "sense": "min"}
        objective = rescaled(objective, rng.choice(SCALES[: 4 if is_coupled else 5]), rng)
        if found := whole_part(as_problem(nested_system(rng, n) | objective)):
            yield *found, rng


def random_parts(relaxation, seed, count=CASES):
    if relaxation == "cover":
        yield from covering_parts(seed, count)
        return
    hessians = ["none", "diagonal"] if relaxation == "linear" else HESSIANS
    for k in range(count):
        rng = random.Random(f"{seed}-{k}")
        is_small = rng.random() < 0.3
        n = rng.randint(2, 5) if is_small else rng.randint(6, 9) + 2 * (relaxation == "linear")
        system = random_system(rng, rng.randint(1, 5), n) if is_small else clause_system(rng, n)
        objective = rescaled(random_objective(rng, n, hessians), rng.choice(SCALES), rng)
        if found := whole_part(as_problem(system | objective)):
            yield *found, rng
