"""Whole solves of dense inequalities, with the other features switched on."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks import shapes
from bfre_sat import Problem, solve
from bfre_sat.methods.branch.select_relaxation import relaxation_name
from tests.support.parts import whole_part
from tests.support.random_problems import as_problem
from tests.support.stopping import stopped_early


def shaped(shape, n, **more):
    return as_problem(shapes.problem(shape, n, 3) | more)


@pytest.mark.parametrize(
    ("shape", "n", "more"),
    [
        ("product_linear", 26, {"composition": "frank(2)"}),
        ("product_squares", 26, {"bounds": (0.05, 1)}),
        ("bipolar_linear", 26, {"tolerance": 0.01}),
        ("two_way_linear", 12, {}),
    ],
)
def test_the_optimum_is_cp_sat_s(shape, n, more):
    problem = shaped(shape, n, **more)
    assert relaxation_name(whole_part(problem)[0]) == "cover"
    ours, theirs = solve(problem, method="branch"), solve(problem, method="cpsat")
    assert (ours.status, ours.exact_objective) == ("optimal", theirs.exact_objective)


@pytest.mark.parametrize(("shape", "n"), [("product_linear", 150), ("product_convex", 70)])
def test_threads_executors_and_checkpoints_change_no_optimum(shape, n, tmp_path, monkeypatch):
    monkeypatch.setattr("bfre_sat.methods.branch.ALONE_SECONDS", 0)
    problem, path = shaped(shape, n), tmp_path / "search.json"
    expected = solve(problem).exact_objective
    assert stopped_early(problem, after=60, checkpoint=path).bound < expected
    with ThreadPoolExecutor(2) as executor:
        for options in ({"workers": 2}, {"executor": executor}, {"checkpoint": path}):
            result = solve(problem, **options)
            assert (result.status, result.exact_objective) == ("optimal", expected)


@pytest.mark.parametrize(
    ("spread", "lengths", "levels", "relaxation"),
    [
        (500, [30], 1, "cover"),
        (30, [30], 1, "linear"),
        (500, [60, 2], 1, "linear"),
        (500, [15], 50, "cover"),
        (20, [15], 50, "linear"),
    ],
)
def test_a_band_or_many_short_clauses_keep_the_tighter_bound(spread, lengths, levels, relaxation):
    rng, n = np.random.default_rng(1), 500
    rows = np.zeros((n, n))
    for i, row in enumerate(rows):
        columns = (i + rng.permutation(spread)[: lengths[i % len(lengths)]]) % n
        row[columns] = (100 - rng.integers(levels, size=len(columns))) / 100
    problem = Problem(rows, None, [0.5] * n, rng.integers(50, 101, n), relation=">=")
    assert relaxation_name(whole_part(problem)[0]) == relaxation
