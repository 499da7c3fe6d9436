"""What holds a solution in place: the small moves of one variable that would leave the set."""

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Bools, Ints
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import build_formula
from bfre_sat.formula.thresholds import NO_ROW
from bfre_sat.model.problem import Problem

DOWN, UP = -1, 1


@dataclass(frozen=True)
class Contacts:
    """The masks are by direction and then by variable."""

    at_bound: dict[int, Bools]  # no solution lies further that way
    is_free: dict[int, Bools]  # a small enough step that way gives another solution
    rows: Ints  # those that stop some step


def contacts_of(problem: Problem, x: Ratios) -> Contacts:
    formula = build_formula(problem.system)
    clauses = formula.clauses
    at_bound = {DOWN: x.compare(formula.lower) <= 0, UP: x.compare(formula.upper) >= 0}
    is_free = {direction: ~mask for direction, mask in at_bound.items()}

    at_most = clauses.literals & 1 == 1
    side = x[clauses.literal_variable].compare(formula.points[clauses.literals >> 1])
    holds = np.where(at_most, side <= 0, side >= 0)
    holding = np.bincount(clauses.literal_clause[holds], minlength=clauses.n_clauses)
    # In computed data a point may meet a clause by a tie alone. Then any literal may be the one.
    stops = (holding[clauses.literal_clause] == 0) | (
        (holding[clauses.literal_clause] == 1) & (side == 0)
    )
    is_free[UP][clauses.literal_variable[stops & at_most]] = False
    is_free[DOWN][clauses.literal_variable[stops & ~at_most]] = False

    point = x.fractions() if problem.side_constraints else ()
    for constraint in problem.side_constraints:
        level = constraint.level(point)
        for limit, outward in ((constraint.lower, DOWN), (constraint.upper, UP)):
            if level == limit:
                for j, a in zip(constraint.variables, constraint.coefficients, strict=True):
                    is_free[outward if a > 0 else -outward][j] = False

    rows = [
        formula.lower_row[at_bound[DOWN]],
        formula.upper_row[at_bound[UP]],
        formula.clause_row[clauses.literal_clause[stops]],
    ]
    return Contacts(at_bound, is_free, np.setdiff1d(np.concatenate(rows), NO_ROW))
