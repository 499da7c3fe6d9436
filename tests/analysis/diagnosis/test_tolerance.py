import pickle
from fractions import Fraction

import numpy as np
import pytest

from bfre_sat import Problem, check, load, min_tolerance
from bfre_sat.analysis.diagnosis import tolerance
from tests.support.cases import EXAMPLES
from tests.support.instances import pigeonhole
from tests.support.random_problems import as_problem
from tests.support.small_systems import is_consistent, noisy_systems


def test_example_5_1_whatever_its_own_tolerance():
    problem = load(EXAMPLES / "example_5_1.json")
    assert min_tolerance(problem) == min_tolerance(problem.with_tolerance(0.1)) == Fraction(4, 2025)


def test_it_is_enough_and_nothing_below_is():
    found = set()
    for data in noisy_systems("tolerance", 120):
        least = min_tolerance(as_problem(data))
        assert is_consistent(data, least), data
        assert least == 0 or not is_consistent(data, least - Fraction(1, 10**200)), data
        found.add(least)
    assert len(found) > 20


def test_a_wrong_guess_costs_only_time(monkeypatch):
    monkeypatch.setattr(tolerance, "least_for_branch", lambda system, x: system.tolerance)
    # 0.3 x ≤ 0.1 + ε and 0.7 x ≥ 0.6 − ε meet at ε = (0.18 − 0.07) / 1.
    assert min_tolerance(Problem([[0.3], [0.7]], None, [0.1, 0.6])) == Fraction(11, 100)


def test_a_difference_that_floats_cannot_see():
    third, tiny = Fraction(1, 3), Fraction(1, 10**30)
    assert min_tolerance(Problem([[1], [1]], None, [third, third + tiny])) == tiny / 2


def test_a_row_with_no_entries_needs_all_of_its_b():
    assert min_tolerance(Problem([[0]], None, [1])) == 1


def test_computed_data_agrees_with_check():
    rng = np.random.default_rng(2)
    plus, minus, x = rng.random((20, 8)), rng.random((20, 8)), rng.random(8)
    b = np.maximum(plus * x, minus * (1 - x)).max(axis=1)
    assert min_tolerance(Problem(plus, minus, b)) == 0
    assert 0 < min_tolerance(Problem(plus, minus, b, exact=True)) < 1e-15
    noisy = Problem(plus, minus, b + rng.uniform(-1e-3, 1e-3, 20))
    least = min_tolerance(noisy)
    assert check(noisy.with_tolerance(least)).consistent
    assert not check(noisy.with_tolerance(least - Fraction(2, 10**12))).consistent


def test_the_timeout_carries_the_bracket(counted_clock):
    """Tolerances below 1/50 are plainly too small, and the rest below 1/20 are hard to refute."""
    pigeons = pigeonhole(12)
    plus, minus = (np.pad(pigeons[key], ((0, 2), (0, 1))) / 10 for key in ("a_plus", "a_minus"))
    # One more variable has to be both 0.5 and 0.54. At 1/2 every other one gives the level 1/20.
    plus[-2:, -1] = 1
    problem = Problem(plus, minus, [0.1] * len(pigeons["b"]) + [0.5, 0.54])
    with pytest.raises(TimeoutError) as stopped:
        min_tolerance(problem, time_limit=1)
    error = stopped.value
    assert Fraction(1, 100) <= error.lower < Fraction(1, 20) <= error.upper <= Fraction(1, 10)
    assert f"from {float(error.lower):.11g} ({error.lower}) to {float(error.upper):.11g}" in str(
        error
    )
    copy = pickle.loads(pickle.dumps(error))
    assert (copy.lower, copy.upper, str(copy)) == (error.lower, error.upper, str(error))
