"""The forms that a problem may take, and the message for each that it may not."""

import dataclasses
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from bfre_sat import InputError, Problem, check, solve

GOOD = {
    "a_plus": [[0.5, 0.2]],
    "a_minus": [[0.1, 0.3]],
    "b": [0.4],
    "c": [0, -1],
    "Q": [[0, 0], [0, 3]],
}
BEST = (Fraction(4, 5), Fraction(1, 3))
ENTRIES = {"shape": [1, 2], "row": [0, 0], "col": [0, 1], "data": [0.5, 0.2]}


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        np.asfortranarray,
        lambda rows: np.array(rows, dtype=np.float32),
        lambda rows: tuple(map(tuple, rows)),
        lambda rows: [list(map(str, row)) for row in rows],
        sparse.csr_array,
        sparse.csc_matrix,
        sparse.lil_array,
    ],
)
def test_every_form_of_matrix_means_the_same(form):
    matrices = {name: form(GOOD[name]) for name in ("a_plus", "a_minus", "Q")}
    assert solve(Problem(**GOOD | matrices)).exact_x == BEST


def test_the_data_is_copied():
    arrays = {name: np.array(value, dtype=float) for name, value in GOOD.items()}
    problem = Problem(**arrays)
    for array in arrays.values():
        array[:] = 1
    assert solve(problem).exact_x == BEST


def test_no_rows_and_no_objective():
    assert solve(Problem([], None, [], [1, -1])).exact_x == (0, 1)
    result = solve(Problem([[0.5]], None, [0.4], constant="1/3"))
    assert (result.status, result.exact_objective) == ("optimal", Fraction(1, 3))


def test_with_tolerance_leaves_the_original():
    problem = Problem([[0.5]], None, [0.6])
    assert check(problem).consistent is False
    assert check(problem.with_tolerance(0.1)).exact_x == (1,)
    assert check(problem).consistent is False


def test_problems_and_results_pickle_and_results_are_immutable():
    result = solve(pickle.loads(pickle.dumps(Problem(**GOOD))))
    assert result.exact_x == BEST
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.status = "feasible"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"a_plus": [[0.5, 1.2]]}, ["a_plus[0][1]", "1.2", "[0, 1]"]),
        ({"a_minus": [[-0.1, 0]]}, ["a_minus[0][0]", "-0.1"]),
        ({"b": ["1.00000000000000000001"]}, ["b[0]", "1.00000000000000000001"]),
        ({"b": [math.nan]}, ["b[0]", "nan", "finite"]),
        ({"c": np.array([0, math.inf])}, ["c[1]", "inf", "finite"]),
        ({"c": [0, "abc"]}, ["c[1]", "'abc'"]),
        ({"c": [0, None]}, ["c[1]", "None"]),
        ({"c": [0, 1j]}, ["c[1]", "1j"]),
        ({"c": [0, "1/0"]}, ["c[1]", "zero"]),
        ({"c": [0, "1e999999999"]}, ["c[1]", "magnitude"]),
        ({"c": [0, "1e-999999999"]}, ["c[1]", "magnitude"]),
        ({"c": [0, 10**5000]}, ["c[1]", "digits"]),
        ({"c": [0, Fraction(1, 10**5000)]}, ["c[1]", "digits"]),
        ({"c": [[0, 1]]}, ["c[0]", "number"]),
        ({"c": [1]}, ["c has 1", "2 columns"]),
        ({"b": 0.4}, ["b is 0.4", "list"]),
        ({"b": [0.4, 0.4]}, ["b has 2", "1 row"]),
        ({"a_plus": [0.5, 0.2]}, ["a_plus[0]", "row"]),
        ({"a_plus": None}, ["a_plus is None"]),
        ({"a_minus": [[0.1]]}, ["a_minus has 1", "a_plus has 2"]),
        ({"Q": [[1, 2], [3]]}, ["Q[1] has 1", "Q[0] has 2"]),
        ({"Q": [[1, 2]]}, ["Q is 1 by 2", "square"]),
        ({"Q": np.zeros((2, 2, 2))}, ["Q", "(2, 2, 2)"]),
        ({"a_plus": ENTRIES | {"col": [1, 1]}}, ["a_plus[0][1]", "twice"]),
        ({"a_plus": ENTRIES | {"col": [0, 2]}}, ["a_plus.col[1]", "2"]),
        ({"a_plus": ENTRIES | {"data": [1]}}, ["a_plus", "equally long"]),
        ({"a_plus": [], "a_minus": None, "b": [], "c": None, "Q": None}, ["no variables"]),
        ({"sense": "minimise"}, ["sense", "'minimise'", "'min'"]),
        ({"composition": "max"}, ["composition", "'max'", "'product'"]),
        ({"relation": ["=="]}, ["relation[0]", "'=='"]),
        ({"relation": ["=", "="]}, ["relation has 2"]),
        ({"tolerance": -0.1}, ["tolerance", "-0.1"]),
        ({"constant": True}, ["constant", "True"]),
        ({"exact": "yes"}, ["exact", "'yes'"]),
    ],
)
def test_bad_data_is_named(change, words):
    with pytest.raises(InputError) as error:
        Problem(**GOOD | change)
    assert [word for word in words if word not in str(error.value)] == []


@pytest.mark.parametrize(
    "option",
    [
        {"method": "simplex"},
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"gap": "small"},
        {"workers": 0},
        {"presolve": "no"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(option):
    ((name, value),) = option.items()
    with pytest.raises(InputError, match=f"{name} is '?{value}"):
        solve(Problem(**GOOD), **option)


def test_cpsat_names_the_entry_that_it_cannot_take():
    with pytest.raises(InputError, match=r"Q\[0\]\[1\]"):
        solve(Problem(**GOOD | {"Q": [[0, 1], [0, 0]]}), method="cpsat")


@pytest.mark.parametrize("function", [solve, check])
def test_a_path_is_not_a_problem(function):
    with pytest.raises(InputError, match="load"):
        function("problem.json")
