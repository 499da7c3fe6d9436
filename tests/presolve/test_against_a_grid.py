"""Presolve on more rows than the oracle can take, judged by trying every point of a grid.

Every threshold is on the grid, and Z is linear in each variable or a bowl around 1/2, so some
optimum is on the grid too. The arithmetic is in tenths, and exact.
"""

import itertools
import random
from collections import Counter

import numpy as np

from bfre_sat import Problem
from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula
from bfre_sat.formula.sat import decide
from bfre_sat.presolve import Placement, reduce

N = 5
GRID = np.array(list(itertools.product([0, 3, 5, 7, 10], repeat=N)))


def overlapping_rows(rng):
    """Rows that extend earlier ones, which is what Lemmas 3.14 and 3.15 look for."""
    rows, levels = [], rng.choice([[10], [5, 10], [3, 5, 7]])
    for _ in range(rng.randint(2, 10)):
        base = rng.choice(rows) if rows and rng.random() < 0.6 else {rng.randrange(2 * N)}
        rows.append(base | {rng.randrange(2 * N)})
    both = np.array([[k in row for k in range(2 * N)] for row in rows], dtype=int)
    return both[:, :N], both[:, N:], np.array([rng.choice(levels) for _ in rows])


def objective(rng):
    c, q = np.array([rng.choice([0, -3, -1, 1, 3]) for _ in range(N)]), np.zeros((N, N), dtype=int)
    bowls = rng.randint(0, N - 1)
    c[:bowls], q[range(bowls), range(bowls)] = -2, 4
    for i, j in itertools.combinations(range(bowls, N), 2):
        q[i, j] = rng.choice([0, 0, 0, -4, 4])
    order = rng.sample(range(N), N)
    return c[order], q[np.ix_(order, order)]


def rules_that_kept_the_optimum(seed):
    rng = random.Random(seed)
    (plus, minus, b), (c, q) = overlapping_rows(rng), objective(rng)
    x = GRID
    for row_plus, row_minus, level in zip(plus, minus, b, strict=True):
        x = x[np.maximum(row_plus * x, row_minus * (10 - x)).max(axis=1) >= level]
    problem = Problem(plus, minus, b / 10, c, q, relation=">=")
    formula, control = build_formula(problem.system), Control.starting_now(None)
    consistent, witness = decide(formula, control)
    assert consistent == bool(len(x)), seed
    if not consistent:
        return set()

    reduced = reduce(problem, formula, control)
    tenths = np.rint(10 * formula.points.floats)
    kept = ((tenths[reduced.low] <= x) & (x <= tenths[reduced.high])).all(axis=1)
    values = 20 * x @ c + ((x @ q) * x).sum(axis=1)
    assert values[kept].min() == values.min(), seed
    start = Placement.on_points(formula, witness)
    starts = [reduced.project(start, part) for part in reduced.parts]
    assert (x == np.rint(10 * reduced.restore(starts)[2])).all(axis=1).any(), seed
    return {step.rule for step in reduced.steps}


def test_the_reduced_box_holds_an_optimum_and_the_projected_witness():
    fired = Counter(rule for seed in range(500) for rule in rules_that_kept_the_optimum(seed))
    assert min(fired["Lemma 3.14"], fired["Lemma 3.15"], fired["Lemma 3.12"]) >= 10
