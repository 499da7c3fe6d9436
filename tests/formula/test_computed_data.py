"""A b that was computed as A∘x in floating point gives a consistent system."""

from fractions import Fraction

import numpy as np
import pytest

from bfre_sat import Problem, check, solve
from tests.support.oracle import Reference

T_NORMS = {
    "product": np.multiply,
    "min": np.minimum,
    "lukasiewicz": lambda a, x: np.maximum(a + x - 1, 0),
}
TIE = Fraction(1, 10**12)


@pytest.fixture(params=T_NORMS)
def composition(request):
    return request.param


def composed(seed, composition, m, n, scale=1, dtype=np.float64):
    rng, t = np.random.default_rng(seed), T_NORMS[composition]
    plus, minus = (rng.random((2, m, n)) * (rng.random((2, m, n)) < 0.7) * scale).astype(dtype)
    x = np.where(rng.random(n) < 0.2, rng.integers(2, size=n), rng.random(n)).astype(dtype)
    b = np.maximum(t(plus, x), t(minus, 1 - x)).max(axis=1)
    return {"a_plus": plus, "a_minus": minus, "b": b, "composition": composition}, x


def reference(data, **extra):
    lists = {key: value.tolist() for key, value in data.items() if isinstance(value, np.ndarray)}
    return Reference(data | lists | extra)


@pytest.mark.parametrize("scale", [1, 1e-6, 1e-13])
def test_it_is_consistent_with_a_residual_within_the_tie(composition, scale):
    for seed in range(15):
        data, _ = composed(seed, composition, 12, 5, scale)
        verdict = check(Problem(**data))
        assert verdict.consistent, seed
        missed = reference(data).residual(verdict.exact_x)
        assert missed <= TIE
        assert verdict.residual == float(missed)


def test_the_optimum_is_that_of_a_tolerance_of_1e_12(composition):
    for seed in range(6):
        data, _ = composed(seed, composition, 3, 2)
        data |= {"c": [-1, 1], "Q": [[3, -1], [-1, -1]]}
        best, _ = reference(data, tolerance=TIE).optimum()
        assert solve(Problem(**data)).objective == pytest.approx(float(best), abs=1e-9)


def test_the_x_that_made_b_is_found_again(composition):
    for seed in range(15):
        data, x = composed(seed, composition, 10, 6)
        nearest = solve(Problem(**data, c=-x, Q=np.eye(6)))
        assert nearest.x == pytest.approx(x, abs=1e-9), seed


def test_the_verdict_is_that_of_a_tolerance_of_1e_12(composition):
    seen = set()
    for seed in range(60):
        data, _ = composed(seed, composition, 8, 2)
        noise = np.random.default_rng(seed).uniform(-1, 1, 8) * (0.8, 1.5, 3)[seed % 3] * 1e-12
        data["b"] = np.clip(data["b"] + noise, 0, 1)
        expected = check(Problem(**data, tolerance=TIE, exact=True)).consistent
        assert check(Problem(**data)).consistent == expected, seed
        seen.add(expected)
    assert seen == {True, False}


def test_float32_needs_a_tolerance(composition):
    for seed in range(10):
        data, _ = composed(seed, composition, 12, 5, dtype=np.float32)
        assert check(Problem(**data, tolerance=1e-6)).consistent, seed


def test_exact_takes_long_decimals_literally():
    rows = [[1], [0.1]], None, [0.3, 0.030000000000000002]
    assert check(Problem(*rows)).consistent is True
    assert check(Problem(*rows, exact=True)).consistent is False


def test_short_decimals_never_tie():
    assert check(Problem([[1], [1]], None, [0.3, 0.300000000001])).consistent is False


def test_a_computed_objective_leaves_the_rows_exact():
    rows = [[1], [1]], None, [0.3, 0.300000000001]
    assert solve(Problem(*rows, c=[1 / 3])).status == "infeasible"
