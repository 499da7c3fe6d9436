"""What holds a solution in place: the small moves of one variable that would leave the set."""

from dataclasses import dataclass
from fractions import Fraction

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


def least_distance(problem: Problem) -> Fraction:
    """In computed data, a move that is no longer than this may be made of ties alone."""
    return Fraction(1, 10**10) if problem.system.computed else Fraction(0)


def contacts_of(problem: Problem, x: Ratios) -> Contacts:
    formula = build_formula(problem.system)
    clauses, margin = formula.clauses, least_distance(problem)
    below, above = x - Ratios.number(margin), x + Ratios.number(margin)
    at_bound = {DOWN: below.compare(formula.lower) <= 0, UP: above.compare(formula.upper) >= 0}
    is_free = {direction: ~mask for direction, mask in at_bound.items()}

    variable, at_most = clauses.literal_variable, clauses.literals & 1 == 1
    threshold = formula.points[clauses.literals >> 1]
    side = x[variable].compare(threshold)
    holds = np.where(at_most, side <= 0, side >= 0)
    has_room = np.where(
        at_most, above[variable].compare(threshold) < 0, below[variable].compare(threshold) > 0
    )
    holding = np.bincount(clauses.literal_clause[holds], minlength=clauses.n_clauses)
    # If a clause is met by a tie alone, none of its literals holds, and any may be the one.
    stops = (holding[clauses.literal_clause] == holds) & ~has_room
    is_free[UP][variable[stops & at_most]] = False
    is_free[DOWN][variable[stops & ~at_most]] = False

    point = x.fractions() if problem.side_constraints else ()
    for constraint in problem.side_constraints:
        level, ties = constraint.level(point), 2 * constraint.widening
        for limit, outward in ((constraint.lower, DOWN), (constraint.upper, UP)):
            for j, a in zip(constraint.variables, constraint.coefficients, strict=True):
                if limit is not None and abs(limit - level) <= margin * abs(a) + ties:
                    is_free[outward if a > 0 else -outward][j] = False

    rows = [
        formula.lower_row[at_bound[DOWN]],
        formula.upper_row[at_bound[UP]],
        formula.clause_row[clauses.literal_clause[stops]],
    ]
    return Contacts(at_bound, is_free, np.setdiff1d(np.concatenate(rows), NO_ROW))
