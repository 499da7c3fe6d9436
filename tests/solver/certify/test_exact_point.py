from fractions import Fraction

import numpy as np
import pytest

from bfre_sat import Problem
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.solver.certify.exact_point import exact_point


def rebuilt(c, q, guide):
    quadratic = Problem([], None, [], c, q).objective.minimised
    cube = Ratios.whole(np.zeros(len(c))), Ratios.whole(np.ones(len(c)))
    x, value = exact_point(quadratic, *cube, np.array(guide), Control.starting_now(None))
    return x.fractions(), value


def test_a_rough_point_becomes_the_stationary_one():
    x, value = rebuilt([-1, -1], [[2, 1], [1, 2]], [0.3331, 0.334])
    assert (x, value) == ((Fraction(1, 3), Fraction(1, 3)), Fraction(-1, 3))


def test_a_stationary_point_outside_the_box_stops_at_its_wall():
    x, _ = rebuilt([-3, -2], [[2, 1], [1, 3]], [0.9999, 0.33])
    assert x == (1, Fraction(1, 3))


@pytest.mark.parametrize("n", [2, 3, 6])
def test_a_flat_valley_has_its_exact_floor(n):
    x, value = rebuilt([-1] * n, np.full((n, n), 3), [0.3333 / n] * n)
    assert (sum(x), value) == (Fraction(1, 3), Fraction(-1, 6))
    assert all(0 <= v <= 1 for v in x)


def test_a_stationary_maximum_is_not_taken():
    assert rebuilt([1], [[-2]], [0.25])[1] <= Fraction(3, 16)


@pytest.mark.parametrize("first", [0, 1e-9])
def test_a_variable_at_its_bound_does_not_drag_another_out(first):
    """Solved together both are negative, but with x1 held at 0 the best x2 is 1/18."""
    x, _ = rebuilt([Fraction(17, 3), Fraction(-5, 3)], [[35, -14], [-14, 30]], [first, 1 / 18])
    assert x == (0, Fraction(1, 18))


def test_a_variable_just_off_its_bound_is_released():
    x, _ = rebuilt([Fraction(-1, 10**14)], [[3]], [0])
    assert x == (Fraction(1, 3 * 10**14),)


def test_a_saddle_is_taken_only_if_it_is_below_the_guide():
    c, q = [-1, 1], [[2, 0], [0, -2]]
    assert rebuilt(c, q, [0.25, 0.375])[0] == (Fraction(1, 2), Fraction(1, 2))
    assert rebuilt(c, q, [0.375, 0.25])[0] == (Fraction(3, 8), Fraction(1, 4))
