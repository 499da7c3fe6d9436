"""Parts for the compiled search, and their optima by brute force in floats."""

import itertools
import math

import numpy as np

from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula
from bfre_sat.formula.sat import decide
from bfre_sat.presolve import Placement, reduce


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
