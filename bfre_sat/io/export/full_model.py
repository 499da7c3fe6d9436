"""The whole problem, unreduced, as other solvers take it, and their points as exact solutions."""

from dataclasses import replace

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_encoders.models import Columns, Model, ThresholdQp, paper_model, tightened_model
from bfre_encoders.program import Triplets
from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import side_rows

MODELS = {"tightened": tightened_model, "paper": paper_model}
# Of a variable's upper bound: a value this near to a wall is the wall, rounded.
ON_WALL = 1e-9


def clauses_of(formula: Formula) -> ThresholdClauses:
    """The formula's clauses, and an empty one at the end if some variable's bounds cross."""
    clauses = formula.clauses
    if not len(formula.crossed):
        return clauses
    return replace(clauses, clause_start=np.append(clauses.clause_start, len(clauses.literals)))


def model_of(problem: Problem, formula: Formula, name: str) -> Model:
    """Its objective is Z, or −Z for a maximum."""
    objective, quadratic = problem.objective, problem.objective.minimised
    q = Triplets(quadratic.row, quadratic.col, quadratic.hessian.floats)
    constant = float(objective.sign * objective.constant)
    points, c = formula.points.floats, quadratic.linear.floats
    side = side_rows(problem.side_constraints) if problem.side_constraints else None
    return MODELS[name](ThresholdQp(clauses_of(formula), points, c, q, constant, side))


def point_of(formula: Formula, columns: Columns, values: Floats) -> Ratios:
    """The binaries choose a box exactly, and the continuous values are moved into it."""
    lower, upper = (formula.points[end] for end in columns.box(values))
    x, near = values[columns.of_variables], ON_WALL * upper.floats
    inside = (x > lower.floats + near) & (x < upper.floats - near)
    wall = lower.where(x < (lower.floats + upper.floats) / 2, upper)
    return Numbers(np.where(inside, x, 0)).ratios().where(inside, wall)
