import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from bfre_sat import Problem, boxes, check, maximal_solutions, minimal_solutions, variable_ranges
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem
from tests.support.small_systems import grid, is_below, is_in, loose_system


@pytest.fixture(scope="module")
def systems():
    """Each with a point in every cell, and those of them that solve it."""
    found = []
    for seed in range(100):
        rng = random.Random(seed)
        data = loose_system(rng, rng.randint(1, 3))
        points = grid(reference := Reference(data))
        found.append((as_problem(data), points, {x for x in points if not reference.residual(x)}))
    return found


def test_a_point_is_in_some_box_exactly_when_it_solves_the_system(systems):
    counts = set()
    for problem, points, solutions in systems:
        found = list(boxes(problem))
        assert {x for x in points if any(is_in(box, x) for box in found)} == solutions
        for one, other in itertools.permutations(found, 2):
            assert not (is_in(other, one.lower) and is_in(other, one.upper))
        counts.add(len(found))
    assert counts >= {0, 1, 2, 3, 4}


@pytest.mark.parametrize(("search", "sign"), [(minimal_solutions, 1), (maximal_solutions, -1)])
def test_each_extreme_solution_comes_once(systems, search, sign):
    for problem, _, solutions in systems:
        extreme = []
        for x in sorted(solutions)[::sign]:
            if not any(is_below(*(y, x)[::sign]) for y in extreme):
                extreme.append(x)
        assert sorted(search(problem)) == sorted(extreme)


def test_the_ranges_are_those_of_the_solutions(systems):
    for problem, _, solutions in systems:
        ranges, columns = variable_ranges(problem), list(zip(*solutions, strict=True))
        if not solutions:
            assert ranges is None
        else:
            assert (ranges.lower, ranges.upper) == (
                *map(tuple, (map(min, columns), map(max, columns))),
            )


def test_a_row_that_either_bound_meets_leaves_a_gap():
    low, high = Fraction(1, 5), Fraction(4, 5)
    found = {(box.lower, box.upper) for box in boxes(Problem([[1]], [[1]], [0.8]))}
    assert found == {((low,), (low,)), ((high,), (high,))}


def test_rows_that_every_point_meets_do_not_split_the_box():
    (box,) = boxes(Problem(np.eye(40), np.eye(40), [0.4] * 40, relation=">="))
    assert (box.lower, box.upper) == ((0,) * 40, (1,) * 40)


def test_the_hidden_point_of_computed_data_is_in_a_box():
    rng = np.random.default_rng(3)
    plus, minus, x = rng.random((8, 6)), rng.random((8, 6)), rng.random(6)
    problem = Problem(plus, minus, np.maximum(plus * x, minus * (1 - x)).max(axis=1))
    clipped = [np.clip(x, box.lower, box.upper) for box in boxes(problem)]
    assert min(np.abs(y - x).max() for y in clipped) < 1e-10


def test_a_range_is_narrowed_exactly_when_no_solution_has_the_other_bound():
    # With a⁺ = a⁻ = 1 and b = 1 the rows are clauses, and one more row can pin a variable.
    rng, n = np.random.default_rng(1), 40
    sides = np.zeros((2, 150, n))
    for i in range(150):
        sides[rng.integers(2, size=3), i, rng.choice(n, 3, replace=False)] = 1
    ranges = variable_ranges(Problem(*sides, [1] * 150))
    for j, end in itertools.product(range(n), (0, 1)):
        pin = np.zeros((2, 1, n))
        pin[1 - end, 0, j] = 1
        pinned = Problem(*np.concatenate([sides, pin], axis=1), [1] * 151)
        assert check(pinned).consistent == ((ranges.lower, ranges.upper)[end][j] == end)
    assert 0 < sum(map(Fraction.__eq__, ranges.lower, ranges.upper)) < n
