import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import bfre_sat
from bfre_sat import InputError, Problem
from tests.support.definition import Definition, problem_of, random_data
from tests.support.small_systems import only_rows

FREE = Problem([[1, 1, 1]], None, [0.2], [1, -1, 1], relation=">=", variable_names=list("abc"))
PAIRS = [(0.25, 1), (0, Fraction(1, 3)), (0, 1)]


@pytest.mark.parametrize(
    "bounds",
    [
        [(0.25, None), (-math.inf, "1/3"), None],
        np.array(PAIRS, dtype=object),
        {"b": (None, "1/3"), "a": (0.25, math.inf)},
        "a >= 0.25; 3*b <= 1",
        ["-a <= -1/4", "0 <= b ≤ 1/3", "b <= 0.9"],
        optimize.Bounds([0.25, -np.inf, 0], [np.inf, Fraction(1, 3), 1]),
        pd.DataFrame(PAIRS[::-1], index=list("cba"), columns=["lower", "upper"]),
        pd.Series(PAIRS[::-1], index=list("cba")),
    ],
)
def test_ways_to_give_them(bounds):
    assert FREE.replace(bounds=bounds).bounds.tolist() == [list(pair) for pair in PAIRS]


@pytest.mark.parametrize("pair", [(0.1, 0.9), [[0.1, 0.9]], "0.1, 0.9", optimize.Bounds(0.1, 0.9)])
def test_one_pair_serves_all(pair):
    assert FREE.replace(bounds=pair).bounds.tolist() == [[0.1, 0.9]] * 3


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ((0.9, 0.1), "bounds of a are 0.9 and 0.1"),
        ((0, 50), "50"),
        ((math.nan, 1), "nan"),
        ((math.inf, 1), "inf"),
        ([(0, 1)] * 2, "2 entries"),
        ([0.1, 0.2, 0.3], "pair"),
        ({"d": (0, 1)}, "no variable"),
        ("a + b <= 1", "belongs in constraints"),
        ("a < 1", "use <="),
        (pd.DataFrame([[1, 1]] * 3, columns=["upper", "lower"]), "first column"),
    ],
)
def test_refusals(bounds, message):
    with pytest.raises(InputError, match=message):
        FREE.replace(bounds=bounds)


def test_they_are_part_of_the_problem(tmp_path):
    problem = FREE.replace(bounds=PAIRS)
    assert problem != FREE == problem.replace(bounds=None) == FREE.replace(bounds=(0, 1))
    assert problem.replace(b=[0.2]) == problem == FREE.replace(bounds=problem.bounds)
    problem.save(tmp_path / "p.json")
    assert bfre_sat.load(tmp_path / "p.json") == pickle.loads(pickle.dumps(problem)) == problem
    bfre_sat.solve(FREE, checkpoint=tmp_path / "search.json")
    with pytest.raises(InputError, match="another problem"):
        bfre_sat.solve(problem, checkpoint=tmp_path / "search.json")
    found = bfre_sat.evaluate(problem, [0.25, 0.5, 0])
    assert (found.feasible, found.missed_bounds, found.residual) == (False, (1,), 1 / 6)
    assert "misses the bounds of b" in str(found) and "(2 bounded)" in str(found)


def test_a_bound_ties_with_a_computed_level():
    problem = Problem([[0.7]], None, [0.7 * (1 / 3)], bounds=("1/3", 1))
    assert bfre_sat.check(problem).exact_x == (Fraction(1, 3),)


def test_a_cause_names_the_bound():
    assert (
        "against the bound x1 >= 0.6"
        in bfre_sat.check(Problem([[1]], None, [0.5], bounds=(0.6, 1))).cause
    )
    assert (
        "by the bounds of x1" in bfre_sat.check(Problem([[1]], None, [0.5], bounds=(0, 0.4))).cause
    )


@pytest.mark.parametrize("composition", ["product", "dubois-prade(0.5)", "frank(2)"])
def test_diagnosis_against_brute_force(composition):
    named = 0
    for seed in range(12):
        data = random_data(seed, composition)
        n, m = len(data["c"]), len(data["b"])
        data["bounds"] = [[(0, 0.4), (0.6, 1), (0.2, 0.8)][(seed + j) % 3] for j in range(n)]

        def is_consistent(rows, variables, tolerance=None, data=data):
            bounds = [pair if j in variables else (0, 1) for j, pair in enumerate(data["bounds"])]
            part = only_rows(data, rows) | {"bounds": bounds}
            return Definition(part, tolerance).is_consistent()

        problem = problem_of(data)
        found = bfre_sat.conflict(problem)
        assert (found is None) == is_consistent(range(m), range(n))
        if found is None:
            continue
        named += bool(found.bounds)
        assert not is_consistent(found.rows, found.bounds)
        assert all(is_consistent(set(found.rows) - {i}, found.bounds) for i in found.rows)
        assert all(is_consistent(found.rows, set(found.bounds) - {j}) for j in found.bounds)
        mended = bfre_sat.repair(problem)
        assert not Definition(data).side_residual(mended.exact_x)
        more = itertools.combinations(range(m), m - len(mended.rows) + 1)
        assert not any(is_consistent(rows, range(n)) for rows in more)
        if composition != "frank(2)":
            least = bfre_sat.min_tolerance(problem)
            assert is_consistent(range(m), range(n), least)
            assert not is_consistent(range(m), range(n), least - Fraction(1, 10**12))
    assert named > 1
