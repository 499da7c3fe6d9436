"""The step divides the difference between any two values at breakpoints, and one is optimal."""

import itertools
from fractions import Fraction

import numpy as np

from bfre_sat import Problem, check, solve
from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula
from bfre_sat.presolve import reduce
from bfre_sat.solver.certify.exact_step import exact_step
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem, seeded_problems


def reduced_of(problem, presolve=False):
    return reduce(problem, build_formula(problem.system), Control.starting_now(None), presolve)


def test_the_step_leads_from_every_corner_to_the_optimum():
    with_step = 0
    for k, data in enumerate(seeded_problems("steps", 300)):
        if not check(problem := as_problem(data)).consistent:
            continue
        if not (step := exact_step(reduced := reduced_of(problem, k % 2))):
            continue
        with_step, optimum = with_step + 1, Reference(data).optimum()
        points = [[low] for low in reduced.low]
        for part in reduced.parts:
            for j, own in zip(
                part.variables, np.split(part.sources, part.clauses.first[1:]), strict=True
            ):
                points[j] = own
        for corner in itertools.product(*points):
            value = problem.objective.value(reduced.formula.points[list(corner)])
            assert (value - optimum[0]) % step == 0
    assert with_step > 20


def test_a_square_halves_the_step():
    assert exact_step(reduced_of(Problem([[1, 1]], None, [1], [2, 4], [[-2, 0], [0, 0]]))) == 1


def test_a_variable_that_may_rest_inside_the_box_leaves_no_step():
    assert exact_step(reduced_of(Problem([[1, 1]], None, [1], [-2, 4], [[4, 0], [0, 0]]))) == 0


def test_an_optimum_with_whole_costs_has_itself_as_its_bound():
    rows = [[0.5, 0.5, 0], [0, 0.5, 0.5], [0.5, 0, 0.5]]
    result = solve(Problem(rows, None, [0.25] * 3, [3, 5, 7], relation=">="), method="branch")
    assert (result.exact_objective, result.bound, result.gap) == (Fraction(4), 4, 0)
