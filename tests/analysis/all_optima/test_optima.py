import itertools
import random
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks import families
from bfre_sat import Equation, InputError, Problem, check, load, optima
from bfre_sat.analysis.all_optima import optima_after
from bfre_sat.base.deadline import Control
from tests.support.cases import EXAMPLES
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem, random_objective
from tests.support.small_systems import is_in, loose_system

HALF = Fraction(1, 2)


def from_any_solution(problem):
    """The search must not rely on being given an optimum."""
    start = SimpleNamespace(status="feasible", exact_x=check(problem).exact_x)
    return list(optima_after(problem, start, Control.starting_now(None)))


def holds(optimum, x):
    return is_in(optimum, x) and all(
        sum(a * x[j] for j, a in zip(row.variables, row.coefficients, strict=True)) == row.value
        for row in optimum.equations
    )


def objective_rich_in_ties(rng, n):
    if rng.random() < 0.3:
        return random_objective(rng, n)
    if rng.random() < 0.5:
        q = [[rng.choice([-1, 0, 0, 0, 1]) for _ in range(n)] for _ in range(n)]
        return {"Q": q, "c": [rng.choice([-1, -0.5, 0, 0, 0, 1]) for _ in range(n)]}
    # ½ (v·x − level)², at times with a concave term.
    v, level = [rng.choice([-1, 0, 1, 1, 2]) for _ in range(n)], rng.choice([0, 0.5, 1, 1.5])
    q, c = np.outer(v, v), -level * np.array(v)
    if rng.random() < 0.3:
        q[0, 0], c[0] = q[0, 0] - 2, c[0] + 1
    return {"Q": q.tolist(), "c": c.tolist()}


def assert_all_optima(data):
    """The oracle's candidates hold every vertex of the optimal set; midpoints test its faces."""
    reference, found = Reference(data), from_any_solution(as_problem(data))
    states = [[*reference.breakpoints(j), None] for j in range(reference.n)]
    points = {tuple(x) for x in map(reference.complete, itertools.product(*states)) if x}
    values = {x: reference.objective(x) for x in points if not reference.residual(x)}
    best = min(values.values(), key=lambda value: reference.sign * value, default=None)
    vertices = [x for x in values if values[x] == best]
    for pair in itertools.islice(itertools.combinations(vertices, 2), 100):
        points.add(tuple((a + b) / 2 for a, b in zip(*pair, strict=True)))
    for x in points | {optimum.exact_x for optimum in found}:
        is_optimal = not reference.residual(x) and reference.objective(x) == best
        assert any(holds(optimum, x) for optimum in found) == is_optimal, (data, x)
    own = [{x for x in vertices if holds(optimum, x)} for optimum in found]
    assert not any(one <= other for one, other in itertools.permutations(own, 2)), data
    for optimum, corners in zip(found, own, strict=True):
        columns = list(zip(*corners, strict=True))
        assert optimum.lower == tuple(map(min, columns)), data
        assert optimum.upper == tuple(map(max, columns)), data
        spread = np.array(list(corners), dtype=float) - optimum.x
        assert optimum.dimension == np.linalg.matrix_rank(spread, tol=1e-9), data
        assert optimum.exact_objective == best
    return found


def test_no_optimum_is_missed_and_none_is_invented():
    kinds = set()
    for seed in range(200):
        rng = random.Random(seed)
        n = rng.randint(1, 3)
        found = assert_all_optima(loose_system(rng, n) | objective_rich_in_ties(rng, n))
        kinds |= {(len(found) > 1, optimum.dimension, len(optimum.equations)) for optimum in found}
    assert kinds >= {(False, 0, 0), (True, 0, 0), (True, 1, 0), (True, 1, 1), (False, 2, 1)}


def test_example_5_3():
    (optimum,) = optima(load(EXAMPLES / "example_5_3.json"))
    assert (optimum.x, optimum.exact_objective) == ((0.6, 0.3, 1, 0.6), Fraction(-14, 100))


def test_a_valley_is_one_box_with_one_equation():
    n = 25
    (valley,) = from_any_solution(Problem([], None, [], [-HALF] * n, np.ones((n, n))))
    assert (valley.lower, valley.upper, valley.dimension) == ((0,) * n, (HALF,) * n, n - 1)
    row = Equation(variables=tuple(range(n)), coefficients=(1,) * n, value=HALF)
    assert valley.equations == (row,)


def test_a_box_of_optima_is_not_cut_at_a_threshold_of_a_row_that_is_met():
    # The optimum has x2 = x4 = 0 and x5 = 1. Then only the fourth row binds, and x3 is free.
    plus, minus = np.eye(5)[[2, 0, 4, 3, 0]], np.eye(5)[[3, 1, 0, 0, 0]]
    plus[4, 4], minus[4, 0], minus[[0, 2, 3], [4, 3, 4]] = 1, 0, 1
    objective = "x2 + x4 - x5 + (x1*x2 + x2*x3 + 2*x2*x5 - x1*x4 + x4^2) / 2"
    (box,) = from_any_solution(Problem(plus, minus, [0.8] * 5, objective=objective, relation=">="))
    assert (box.lower, box.upper) == ((0, 0, 0, 0, 1), (Fraction(1, 5), 0, 1, 0, 1))


def test_a_valley_that_only_touches_the_box_is_a_point():
    (corner,) = from_any_solution(Problem([], None, [], [-2, -2], np.ones((2, 2))))
    assert (corner.exact_x, corner.dimension, corner.equations) == ((1, 1), 0, ())


@pytest.mark.parametrize(
    ("tilt", "expected"), [(0, {(0, 1), (1, 0)}), (1, {(0, 1)}), (-1, {(1, 0)})]
)
def test_a_tie_is_decided_beyond_the_reach_of_floats(tilt, expected):
    problem = Problem([[1, 1]], None, [1], [1 + Fraction(tilt, 10**40), 1])
    assert {optimum.exact_x for optimum in optima(problem)} == expected


def test_independent_ties_are_combined_lazily():
    problem = Problem(np.repeat(np.eye(50), 2, axis=1), None, [0.5] * 50, [1] * 100)
    first = list(itertools.islice(optima(problem), 3))
    assert [optimum.exact_objective for optimum in set(first)] == [25] * 3


def test_both_sides_of_the_largest_cuts_of_a_ring_of_21():
    # An odd ring leaves one edge uncut. The term x(1 − x) keeps each variable on a corner.
    q = 4 * np.roll(np.eye(21), 1, axis=1) - 2 * np.eye(21)
    found = from_any_solution(Problem([], None, [], [-1] * 21, q))
    assert len({optimum.exact_x for optimum in found}) == len(found) == 2 * 21
    assert {optimum.exact_objective for optimum in found} == {-20}


def test_the_bound_loses_no_optimum_among_many_corners():
    data = families.problem("concave", 14, 1)
    reference = Reference(data)
    axes = [list(map(float, reference.breakpoints(j))) for j in range(14)]
    corners = np.array(list(itertools.product(*axes)))
    terms = np.maximum(corners[:, None] * data["a_plus"], (1 - corners[:, None]) * data["a_minus"])
    solutions = corners[np.isclose(terms.max(axis=2), data["b"], rtol=0, atol=1e-12).all(axis=1)]
    values = solutions @ data["c"] + (solutions @ data["Q"] * solutions).sum(axis=1) / 2
    (optimum,) = from_any_solution(as_problem(data))
    assert optimum.x == tuple(solutions[values.argmin()])


def test_a_group_that_is_too_large_is_refused():
    with pytest.raises(InputError, match="2,001 variables depend on one another"):
        from_any_solution(Problem([[1] * 2001], None, [1], [1] * 2001))
