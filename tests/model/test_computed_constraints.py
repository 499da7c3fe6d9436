"""Constraints whose numbers were computed in floats are solved as they were meant."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from bfre_sat import Problem, evaluate, solve

ONE_ROW = {"a_minus": None, "b": [0.1], "relation": ">="}
SUMS = [0.1, 0.2, 0.1 + 0.2]
TOTALS = [1 / 3, 2 / 3, 0.5, 0.5]


def transport_matrix(sources, sinks):
    """A row for what leaves each source, and then one for what reaches each sink."""
    return np.vstack([np.repeat(np.eye(sources), sinks, axis=1), np.tile(np.eye(sinks), sources)])


@pytest.mark.parametrize(
    ("given", "least"),
    [
        # Each share is a third.
        ({"c": [1, 2, 3], "bounds": (0, 1 / 3), "constraints": "x1 + x2 + x3 = 1"}, 2),
        # The third equation is the sum of the others, so x = (1, 1, 0) will do.
        ({"c": [0, 0, 1], "constraints": ([[0.1, 0, 0.1], [0, 0.2, 0.2], SUMS], SUMS, SUMS)}, 0),
        # The cost is 11/6 - 2*x1, and x1 is at most a third.
        ({"c": [1, 2, 2, 1], "constraints": (transport_matrix(2, 2), TOTALS, TOTALS)}, 7 / 6),
        # The row needs a variable at a third, which the float falls just short of.
        (
            {"a_plus": [[0.9, 0.9]], "b": [0.3], "relation": "=", "c": [0, 1]}
            | {"constraints": "x1 + x2 <= 0.3333333333333333"},
            0,
        ),
    ],
)
def test_the_smallest_cases(given, least):
    problem = Problem(**ONE_ROW | {"a_plus": [[1] * len(given["c"])]} | given)
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, abs=1e-9))
    assert evaluate(problem, result.x).feasible


def least_cost(costs, supplies, demands):
    """With whole totals some best plan is whole, and the first of two sources decides it."""
    plans = (
        [*first, *(demand - part for demand, part in zip(demands, first, strict=True))]
        for first in itertools.product(*(range(demand + 1) for demand in demands))
        if sum(first) == supplies[0]
    )
    return min(int(np.dot(costs, plan)) for plan in plans)


@pytest.mark.parametrize("seed", range(12))
def test_transport_problems_whose_totals_were_added_in_floats(seed):
    draw = random.Random(seed)
    parts, sinks = draw.choice([13, 17, 19, 23, 30]), draw.choice([2, 3, 4])
    plan = np.array([draw.randint(1, 5) for _ in range(2 * sinks)])
    costs = [draw.randint(1, 9) for _ in plan]
    matrix = transport_matrix(2, sinks)
    totals, whole = matrix @ (plan / parts), (matrix @ plan).astype(int).tolist()
    # Every plan meets this row, as the first sink gets at least two parts from its two sources.
    row = {"a_plus": [[1] * len(plan)], "a_minus": None, "b": [0.01], "relation": ">="}
    problem = Problem(**row, c=costs, constraints={"A_eq": matrix, "b_eq": totals})
    result = solve(problem)
    least = Fraction(least_cost(costs, whole[:2], whole[2:]), parts)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, abs=1e-9))
    assert matrix @ result.x == pytest.approx(totals, abs=1e-11)
    assert evaluate(problem, result.x).feasible
