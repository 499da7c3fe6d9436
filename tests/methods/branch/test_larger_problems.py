"""Problems past brute force, against optima that other solvers proved or that are known."""

import numpy as np
import pytest
import scipy.sparse

from bfre_sat import Problem, solve
from bfre_sat.methods.branch.select_relaxation import MOST_DENSE_VARIABLES
from tests.support.instances import LISTED, OPTIMA, family

QUICK = [key for key in OPTIMA if key[1] <= 60 or key[:2] in [("linear", 200), ("separable", 100)]]


@pytest.mark.parametrize("key", QUICK, ids=str)
def test_the_listed_optima(key):
    result = solve(family(*key))
    assert (result.status, result.method) == ("optimal", "branch")
    assert abs(result.exact_objective - OPTIMA[key]) <= LISTED


@pytest.mark.parametrize("name", ["concave", "indefinite", "convex"])
def test_enumerate_proves_the_listed_optima(name):
    result = solve(family(name, 30, 2), method="enumerate")
    assert result.status == "optimal"
    assert abs(result.exact_objective - OPTIMA[name, 30, 2]) <= LISTED


def test_one_worker_repeats_itself():
    first, second = (solve(family("sparse", 70)) for _ in range(2))
    assert (first.exact_x, first.statistics) == (second.exact_x, second.statistics)


def test_a_chain_too_long_for_dense_matrices():
    """Every third variable of the chosen point is inside the box, and its gradient is 0 there."""
    n = MOST_DENSE_VARIABLES + 300
    q = scipy.sparse.diags_array(
        [[-4.0] * (n - 1), [12.0] * n, [-4.0] * (n - 1)], offsets=[-1, 0, 1]
    )
    x, gradient = np.tile([0, 0.25, 1], n // 3), np.tile([1, 0, -1], n // 3)
    result = solve(Problem([], None, [], gradient - q @ x, q), presolve=False)
    assert (result.status, result.x) == ("optimal", tuple(x))


def test_many_variables_that_cost_nothing_are_not_enumerated():
    """Only the first 12 variables have costs, and the rows leave them free."""
    rng, n = np.random.default_rng(0), 80
    plus, minus = np.zeros((2, 2 * n, n))
    for i in range(2 * n):
        first, *others = rng.choice(np.arange(12, n), 3, replace=False)
        plus[i, first], minus[i, others] = 1, 1
    q, c = np.zeros((n, n)), np.zeros(n)
    q[:12, :12], c[:12] = rng.integers(-9, 10, (12, 12)) / 7, rng.integers(-9, 10, 12) / 7
    alone = solve(Problem([], None, [], c[:12], q[:12, :12]))
    result = solve(Problem(plus, minus, np.ones(2 * n), c, q), presolve=False)
    assert (result.status, result.exact_objective) == ("optimal", alone.exact_objective)
