"""A problem never changes. Its data comes back exactly, and `replace` makes another."""

import gc
import pickle
import weakref
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from bfre_sat import InputError, Problem, check, formula, solve
from bfre_sat.formula import sat
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem, seeded_problems

DATA = ("a_plus", "a_minus", "b", "c", "Q")
GIVEN = {
    "a_plus": [[0.5, "1/3"], [0.2, 0.9]],
    "a_minus": [[0.1, 0.3], [0.6, 0]],
    "b": [0.4, 0.3],
    "c": ["1/7", -1],
    "Q": [[0, 1], [0, 3]],
    "constant": 2,
    "sense": "max",
    "composition": "min",
    "relation": ["=", ">="],
    "tolerance": 0.01,
    "exact": True,
    "variable_names": ["tea", "coffee"],
    "row_names": ["north", "south"],
}
CHANGES = {
    "a_plus": [[1, 0], [0, 1]],
    "a_minus": None,
    "b": [0.1 + 0.2, 0.5],
    "c": None,
    "Q": np.eye(2),
    "constant": "1/3",
    "sense": "min",
    "composition": "product",
    "relation": "<=",
    "tolerance": 0,
    "exact": False,
    "variable_names": None,
    "row_names": ["south", "north"],
}


def data_of(problem):
    return [getattr(problem, name) for name in DATA]


@pytest.mark.parametrize("name", [*GIVEN, "objective", "system", "n_rows"])
def test_assignment_is_refused(name):
    problem = Problem(**GIVEN)
    with pytest.raises(AttributeError, match=None if name == "n_rows" else "replace"):
        setattr(problem, name, CHANGES.get(name))
    with pytest.raises(AttributeError):
        delattr(problem, name)
    assert problem == Problem(**GIVEN)


@pytest.mark.parametrize("name", DATA)
def test_the_data_is_read_only_even_after_a_pickle(name):
    problem = Problem(**GIVEN)
    for one in (problem, pickle.loads(pickle.dumps((problem, data_of(problem))))[0]):
        with pytest.raises(ValueError, match="read-only"):
            getattr(one, name)[0] = 0


def test_the_data_is_what_was_given():
    problem = Problem(**GIVEN)
    assert problem.a_plus.tolist() == [[0.5, Fraction(1, 3)], [0.2, 0.9]]
    assert (problem.b.dtype, problem.Q.tolist()) == (np.float64, GIVEN["Q"])
    problem = Problem([[1, 1]], None, [1], objective="x1*x2 - x2")
    assert [part.tolist() for part in data_of(problem)[1:]] == [
        [[0, 0]],
        [1],
        [0, -1],
        [[0, 1], [1, 0]],
    ]


@pytest.mark.parametrize(
    "number", [0.1, 0.1 + 0.2, "1/3", "0.12345678901234567890", Fraction(1234567890123, 10**13)]
)
def test_the_data_is_accepted_back(number):
    for problem in (
        Problem([[number, 0]], [[0, number]], [number], [0, number], [[0, number], [0, 0]]),
        Problem([], None, [], [number]),
    ):
        assert Problem(*data_of(problem)) == problem


def test_a_large_sparse_matrix_stays_sparse():
    problem = Problem(sparse.eye_array(100_000), None, np.ones(100_000))
    assert (problem.a_plus["shape"], len(problem.Q["data"])) == ((100_000, 100_000), 0)
    assert Problem(*data_of(problem)) == problem


@pytest.mark.parametrize("name", CHANGES)
def test_replace_is_a_new_problem_with_that_argument(name):
    problem, change = Problem(**GIVEN), {name: CHANGES[name]}
    assert problem.replace(**change) == Problem(**GIVEN | change)
    assert problem.replace() == problem == Problem(**GIVEN)


def test_an_objective_replaces_c_q_and_the_constant():
    rows = {name: GIVEN[name] for name in GIVEN.keys() - {"c", "Q", "constant"}}
    assert Problem(**GIVEN).replace(objective="tea^2") == Problem(**rows, objective="tea^2")
    assert Problem(**GIVEN).replace(objective=None) == Problem(**rows)


def test_replace_may_change_the_size():
    problem = Problem([[1]], None, [1], relation=">=", row_names=["old"])
    larger = {"a_plus": np.eye(2), "b": [0.5, 0.5]}
    assert problem.replace(**larger) == Problem(a_minus=None, relation=">=", **larger)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"q": 1}, TypeError, "'q'"),
        ({"c": [1]}, InputError, "c has 1 entries"),
        ({"objective": "tea", "c": [1, 1]}, InputError, "not both"),
        ({"a_plus": [[1, 1]], "a_minus": None, "b": [1]}, InputError, "relation has 2"),
    ],
)
def test_a_bad_change_is_named(change, error, words):
    with pytest.raises(error, match=words):
        Problem(**GIVEN).replace(**change)


def test_another_objective_repeats_no_work_on_the_rows(monkeypatch):
    problem = Problem([[1, 1]], None, [0.5], [1, 2])
    assert solve(problem).x == (0.5, 0)
    monkeypatch.delattr(formula, "screen")
    monkeypatch.delattr(sat, "Sat")
    assert solve(problem.replace(c=[2, 1])).x == (0, 0.5)
    assert solve(problem.replace(objective="x1 + x2", sense="max")).x == (0.5, 0.5)


def test_shared_work_leaves_each_answer_right():
    for data in seeded_problems("replace", 25):
        problem = as_problem(data)
        for change in ({}, {"sense": "max"}, {"sense": "min"}, {"tolerance": "1/10"}):
            best = Reference(data | change).optimum()
            assert solve(problem.replace(**change)).exact_objective == (best and best[0])


def test_the_work_goes_when_the_problem_does():
    problem = Problem([[1, 1]], None, [0.5])
    assert check(problem)
    gc.collect()
    clauses = weakref.ref(formula.build_formula(problem.system).clauses)
    del problem
    gc.collect()
    assert clauses() is None
