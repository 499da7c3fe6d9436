import itertools
import math
import pickle
from contextlib import nullcontext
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
        pd.DataFrame({"lo": [None, 0.25, None], "hi": ["1/3", None, pd.NA]}, index=list("bac")),
        pd.DataFrame([[np.float32(0.25), None], [np.nan, "1/3"], [None, None]]),
        ([0.25, 0, None], [1, "1/3", math.inf]),
        (pd.Series([0, 0, 0.25], list("cba")), pd.Series([None, "1/3", 1], list("cba"))),
        pd.DataFrame([[None, 0.25, 0], ["1/3", 1, 1]], ["lb", "ub"], list("bac")),
        pd.DataFrame({"lb": [None, 0.25], "ub": ["1/3", None]}, index=list("ba")),
        pd.Series({"b": PAIRS[1], "a": PAIRS[0]}),
        {"lb": pd.Series({"a": 0.25}), "ub": pd.Series({"b": "1/3"})},
        {"lb": {"a": 0.25}, "upper": [None, "1/3", 1]},
        {"a": {"lower": 0.25}, "b": {"ub": "1/3", "lb": None}},
        ["a in [0.25, inf)", "cap: b ∈ (0; 1/3); c \\in ]-∞, 1]"],
        "0 <= x <= 1; a, c <= 1; 0 <= b, 'b' <= 1/3; 1/4 <= a <= +inf",
    ],
)
def test_ways_to_give_them(bounds):
    assert FREE.replace(bounds=bounds).bounds.tolist() == [list(pair) for pair in PAIRS]


@pytest.mark.parametrize(
    "pair",
    [
        (0.1, 0.9),
        [[0.1, 0.9]],
        "0.1, 0.9",
        "(0.1; 0.9)",
        optimize.Bounds(0.1, 0.9),
        {"lb": 0.1, "ub": 0.9},
        ([0.1] * 3, 0.9),
        "0.1 <= x <= 0.9",
        "x_{j} in [0.1, 0.9]; b >= 0.05",
        "x(i) <= 0.9; a, b, c >= 0.1",
    ],
)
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
        ("c <= 1.5", "upper bound of c is 1.5"),
        ("x >= 0.5; b <= 0.4", "bounds of b are 0.5 and 0.4"),
        (("1/3", 0.3333333333333333), "cannot be above"),
        ("a: 0.2 <= x <= 0.7", "seems to choose some"),
        ("2. a <= 0.5", "may number the line"),
        (pd.DataFrame([[0.1, 0.5]], index=["d"]), "no variable"),
        ({"lb": pd.Series([0, 0.1, 0.2], list("cba")), "ub": [0.3, 0.4, 0.5]}, "same labels"),
        ({"lb": [0, 0.1]}, "are 2, but there are 3"),
        ({"lb": 0.1, "a": (0, 1)}, "no variable"),
        (pd.DataFrame([[1, 1]] * 3, columns=["upper_x", "lower_x"]), "first column"),
    ],
)
def test_refusals(bounds, message):
    with pytest.raises(InputError, match=message):
        FREE.replace(bounds=bounds)


@pytest.mark.parametrize(
    ("bounds", "warns"),
    [
        (([0.1, 0.2], [0.8, 0.9]), True),
        (((0.1, 0.2), (0.8, 0.9)), True),
        ([np.array([0.1, 0.2]), np.array([0.8, 0.9])], True),
        ([(0.1, 0.2), (0.8, 0.9)], False),  # the usual form of pairs
        (np.array([[0.1, 0.2], [0.8, 0.9]]), False),
        (([0.1, 0.5], [0.5, 0.9]), False),  # both readings are the same
        (([0.1, 0.9], [0.2, 0.8]), False),  # as (lows, highs), x2 would have no value
    ],
)
def test_two_variables_have_pairs_and_a_warning_if_in_doubt(bounds, warns, tmp_path):
    with pytest.warns(UserWarning, match="lows, highs") if warns else nullcontext():
        problem = Problem([[1, 1]], None, [0.8], bounds=bounds)
    assert problem.bounds.tolist() == [list(pair) for pair in bounds]
    problem.save(tmp_path / "p.json")
    assert bfre_sat.load(tmp_path / "p.json") == problem.replace(b=[0.8])


def test_variables_outrank_the_words_for_limits():
    problem = Problem([[1, 1]], None, [0.5], variable_names=["low", "high"])
    given = {"low": (0.1, 0.2), "high": (0.3, 0.9)}
    assert problem.replace(bounds=given).bounds.tolist() == [[0.1, 0.2], [0.3, 0.9]]
    assert problem.replace(bounds=pd.DataFrame(given).T) == problem.replace(bounds=given)


def test_a_table_of_one_row_bounds_only_its_variable():
    table = pd.DataFrame([[0.1, 0.5]], index=["b"])
    assert FREE.replace(bounds=table).bounds.tolist() == [[0, 1], [0.1, 0.5], [0, 1]]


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


def test_a_tables_headings_count_before_the_order_of_its_columns():
    problem = Problem([[1, 1]], None, [0.5])
    expected = problem.replace(bounds=[(0.1, 0.2), (0.8, 0.9)])
    assert problem.replace(bounds=pd.DataFrame({"ub": [0.2, 0.9], "lb": [0.1, 0.8]})) == expected
    by_variable = pd.DataFrame({"x1": [0.1, 0.2], "x2": [0.8, 0.9]})
    assert problem.replace(bounds=by_variable.set_axis(["lb", "ub"])) == expected
    with pytest.raises(InputError, match="rows must be called lb and ub"):
        problem.replace(bounds=by_variable)
