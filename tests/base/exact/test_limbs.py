import pickle
from fractions import Fraction

import numpy as np
import pytest

from bfre_sat import Problem, solve
from bfre_sat.base.exact.limbs import LongRatios
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.shortest import shortest_decimals
from bfre_sat.model import objective

N = 100


@pytest.fixture(autouse=True)
def limbs_at_a_size_that_fractions_can_check(monkeypatch):
    monkeypatch.setattr(objective, "MANY_ENTRIES", N * N // 2)


def any_bits(random, count):
    floats = random.integers(0, 2**64, count, dtype=np.uint64).view(np.float64)
    return floats[np.isfinite(floats)]


def with_neighbours(floats):
    return np.concatenate([floats, np.nextafter(floats, 0), np.nextafter(floats, np.inf)])


FLOATS = {
    "any bits": lambda random: any_bits(random, 20_000),
    "powers of two": lambda random: with_neighbours(2.0 ** np.arange(-1074, 1024)),
    "powers of ten": lambda random: with_neighbours(10.0 ** np.arange(-323, 309)),
    "short": lambda random: random.integers(-999, 999, 5000) / 10.0 ** random.integers(0, 9, 5000),
    "halfway": lambda random: random.normal(size=5000).astype(np.float32).astype(float),
    "on a boundary": lambda random: random.uniform(1e14, 1e18, 5000),
}


@pytest.mark.parametrize("kind", FLOATS)
def test_shortest_decimals_are_those_of_repr(kind):
    floats = FLOATS[kind](np.random.default_rng(0))
    digits, exponents, _ = (array.tolist() for array in shortest_decimals(floats))
    found = [Fraction(f"{d}e{e}") for d, e in zip(digits, exponents, strict=True)]
    assert found == [Fraction(repr(value)) for value in floats.tolist()]


MATRICES = {
    "unsymmetric": lambda q, random: q,
    "symmetric": lambda q, random: q + q.T,
    "skew": lambda q, random: q - q.T,
    "skew but for rounding": lambda q, random: np.nextafter(q - q.T, 9) + np.eye(N),
    "with holes": lambda q, random: q * (random.random(q.shape) < 0.8) * (np.arange(N) > 2),
    "with an empty row": lambda q, random: q * np.outer(np.arange(N) != 7, np.arange(N) != 7),
    "short": lambda q, random: q.round(2),
    "whole": lambda q, random: (q * 10).round() * 1e7,
    "with halfway means": lambda q, random: (q * 2.0**53).round(),
    "of any size": lambda q, random: q * 10.0 ** random.integers(-290, 99, q.shape),
    "tiny": lambda q, random: (np.sign(q) + q) * 1e-300,
}


@pytest.mark.parametrize(
    ("kind", "sense"), [*((kind, "min") for kind in MATRICES), ("short", "max")]
)
def test_a_large_dense_hessian_is_the_mean_of_the_shortest_decimals(kind, sense):
    random, sign = np.random.default_rng(1), -1 if sense == "max" else 1
    q = MATRICES[kind](random.normal(size=(N, N)), random)
    exact = np.array([[Fraction(repr(value)) for value in row] for row in q.tolist()])
    h = (exact + exact.T) * Fraction(sign, 2)
    row, col = np.nonzero(h)
    problem = pickle.loads(pickle.dumps(Problem([], None, [], None, q, sense=sense)))
    quadratic = problem.objective.minimised
    assert isinstance(quadratic.hessian, LongRatios)
    assert (quadratic.row.tolist(), quadratic.col.tolist()) == (row.tolist(), col.tolist())
    assert quadratic.hessian.floats.tolist() == list(map(float, h[row, col]))
    assert quadratic.hessian[np.arange(len(row))[::-7]].fractions() == tuple(h[row, col][::-7])

    x = [Fraction(int(p), int(q)) for p, q in random.integers([-3, 1], [40, 60], (N, 2))]
    pull, chosen = h @ x, random.permutation(N)
    for rows in (chosen, chosen[:3]):
        assert quadratic.hessian_times(Ratios.of(x), rows).fractions() == tuple(pull[rows])
    assert quadratic.value(Ratios.of(x)) == pull @ x / 2


def test_sums_over_rows_that_straddle_blocks():
    q = np.random.default_rng(2).integers(-3, 4, (800, 800))
    q, upper = q + q.T, np.arange(800) % 3 / 2
    assert (
        Problem([], None, [], None, q).objective.minimised.size(upper) == upper @ abs(q) @ upper / 2
    )


def test_solving_makes_no_python_integer_for_each_entry():
    q = np.random.default_rng(3).random((N, N))
    problem = Problem([], None, [], np.ones(N), q, sense="max")
    result = solve(problem)
    assert result.exact_objective == N + sum(map(Fraction, map(repr, q.ravel().tolist()))) / 2
    assert "num" not in vars(problem.objective.minimised.hessian)
