"""pandas labels say where data belongs. What cannot be matched stays in place, with a warning."""

import copy
import pickle
import random
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

from bfre_sat import InputError, Problem, evaluate, mean_variance, solve
from tests.support.oracle import Reference

pytestmark = pytest.mark.filterwarnings("error")

ROWS, VARIABLES = ["north", "south", "east"], ["tea", "coffee", "cocoa"]
DATA = {
    "a_plus": [[0.5, 0.2, 0.9], [0.1, 0.8, 0.3], [0.7, 0, 0.4]],
    "a_minus": [[0.1, 0.3, 0], [0.6, 0.2, 0.1], [0, 0.5, "1/3"]],
    "b": [0.45, 0.4, 0.35],
    "relation": ["=", ">=", "<="],
    "c": [3, -1, -2],
    "Q": [[1, 2, 0], [0, 4, -1], [3, 0, 6]],
}
V = [[4, 1, 0], [1, 9, -2], [0, -2, 16]]
NAMES = {"row_names": ROWS, "variable_names": VARIABLES}
PLAIN, NAMED = Problem(**DATA), Problem(**DATA, **NAMES)


def frames(rows=ROWS, variables=VARIABLES):
    return {
        "a_plus": pd.DataFrame(DATA["a_plus"], rows, variables),
        "a_minus": pd.DataFrame(DATA["a_minus"], rows, variables),
        "b": pd.Series(DATA["b"], rows),
        "relation": pd.Series(DATA["relation"], rows),
        "c": pd.Series(DATA["c"], variables),
        "Q": pd.DataFrame(DATA["Q"], variables, variables),
    }


def shuffled(table, rng):
    return table.iloc[tuple(rng.sample(range(size), size) for size in table.shape)[: table.ndim]]


def all_shuffled(tables, seed):
    rng = random.Random(seed)
    return {name: shuffled(table, rng) for name, table in tables.items()}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("given", "expected"),
    [(frames(), NAMED), (frames(None, None), PLAIN)],
    ids=["names", "default"],
)
def test_everything_follows_a_plus(given, expected, seed):
    assert Problem(**all_shuffled(given, seed) | {"a_plus": given["a_plus"]}) == expected
    warnings.filterwarnings("ignore", "the default index of")  # Some shuffles leave one in order.
    anyhow = Problem(**all_shuffled(given, seed))
    assert solve(anyhow).exact_objective == Reference(DATA).optimum()[0]


@pytest.mark.parametrize("seed", range(3))
def test_given_names_set_the_order(seed):
    assert Problem(**all_shuffled(frames(), seed), **NAMES) == NAMED


def test_other_names_rename_after_matching():
    given = frames() | {"c": frames()["c"].sort_values()}
    names = {"variable_names": ["tea", "u", "v"], "row_names": list("pqr")}
    assert Problem(**given, **names) == Problem(**DATA, **names)


def test_given_names_match_a_labelled_c_beside_arrays():
    with pytest.warns(match="no labels name the rows of Q"):
        assert Problem(**DATA | {"c": frames()["c"].sort_values()}, **NAMES) == NAMED


def test_data_without_labels_follows_a_plus():
    default = frames(None, None)
    assert Problem(**DATA | {"a_plus": frames()["a_plus"], "c": default["c"]}) == NAMED
    assert Problem(**DATA | {"c": default["c"].sort_values(), "Q": default["Q"]}) == PLAIN


def test_columns_and_rows_of_frames_are_vectors():
    given = frames()
    given |= {"b": given["b"][::-1].to_frame(), "c": given["c"][::-1].to_frame().T}
    assert Problem(**given) == NAMED


def test_the_signs_of_a_tables_headings_are_no_part_of_the_names():
    given = all_shuffled(frames(), 1)
    given |= {"a_plus": frames()["a_plus"].add_suffix("+")}
    assert Problem(**given | {"a_minus": given["a_minus"].add_suffix("-")}) == NAMED


def test_labels_are_matched_and_named_as_text():
    given = frames(pd.MultiIndex.from_product([["EU"], [1, 2, 3]]), ["7", "8", "9"])
    problem = Problem(**given | {"c": pd.Series(DATA["c"], [7, 8, 9])[::-1]})
    assert problem == Problem(
        **DATA, row_names=["EU 1", "EU 2", "EU 3"], variable_names=list("789")
    )


@pytest.mark.parametrize("labels", [["", "a", "b"], ["\0", "a", "b"], [1, 2, 3]])
def test_labels_that_are_no_names_are_still_matched(labels):
    given = frames(None, labels)
    assert Problem(**given | {"c": given["c"][::-1]}) == PLAIN


@pytest.mark.parametrize("axis", ["index", "columns"])
def test_a_square_frame_with_one_labelled_axis_moves_as_a_whole(axis):
    """As from a CSV file that has a heading and no first column."""
    q, v = (pd.DataFrame(np.flip(rows), **{axis: VARIABLES[::-1]}) for rows in (DATA["Q"], V))
    assert Problem(**frames() | {"Q": q}) == NAMED
    assert NAMED.replace(**mean_variance(frames()["c"], v, risk=1)) == NAMED.replace(Q=V)


def test_without_rows_c_sets_the_order():
    problem = Problem([], None, [], frames()["c"], frames()["Q"].iloc[::-1, [1, 0, 2]])
    assert problem == Problem([], None, [], DATA["c"], DATA["Q"], variable_names=VARIABLES)


@pytest.mark.parametrize(
    ("arguments", "words", "names"),
    [
        (frames() | {"c": pd.Series(DATA["c"], ["cocoa", "tae", "tea"])}, "'tae' of c", NAMES),
        (frames() | {"b": pd.Series(DATA["b"], [2, 0, 1])}, "'2' of b", NAMES),
        (frames() | {"c": pd.Series(DATA["c"], ["tea", "cocoa", "tea"])}, "'tea' repeats", NAMES),
        (frames(None, ["a", "b", "a"]), "'a' repeats", {}),
        (DATA | {"c": frames()["c"]}, "labels of c", {"variable_names": VARIABLES}),
        # As from a sorted table, whose other columns went through to_numpy().
        (DATA | {"b": pd.Series(DATA["b"], [2, 0, 1])}, "labels of b", {}),
        (
            frames(None, ["coffee", "tea", "mate"]) | {"variable_names": VARIABLES},
            "'mate' of the columns of a_plus",
            {"variable_names": VARIABLES},
        ),
        (
            DATA
            | {"Q": [pd.Series(row, np.roll(VARIABLES, k)) for k, row in enumerate(DATA["Q"])]},
            "rows of Q differ",
            {},
        ),
        (DATA | NAMES | {"a_plus": frames()["a_plus"].iloc[:, ::-1]}, "no labels name", NAMES),
    ],
)
def test_what_cannot_be_matched_stays_in_place_with_a_warning(arguments, words, names):
    with pytest.warns(UserWarning, match=words) as caught:
        problem = Problem(**arguments)
    assert problem == Problem(**DATA, **names)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("labels", [VARIABLES, None])
@pytest.mark.parametrize("carry", [lambda value: value, copy.deepcopy, pickle.dumps])
def test_mean_variance_is_matched_twice(labels, seed, carry):
    given = frames(None, labels)
    moments = all_shuffled(
        {"mean": given["c"], "covariance": pd.DataFrame(V, labels, labels)}, seed
    )
    utility = carry(mean_variance(**moments, risk=2))
    utility = pickle.loads(utility) if isinstance(utility, bytes) else utility
    expected = Problem(**DATA | {"Q": 2 * np.array(V)}, variable_names=labels)
    assert Problem(**given | utility) == expected
    assert Problem(**given).replace(**utility) == expected


def test_mean_variance_doubts_a_covariance_without_labels():
    with pytest.warns(UserWarning, match="no labels name the rows of covariance"):
        utility = mean_variance(frames()["c"], V, risk=1)
    assert utility["c"] == DATA["c"]


def test_replace_matches_the_problems_names():
    other = Problem(np.eye(3), None, [0, 0, 0], **NAMES)
    assert other.replace(**all_shuffled(frames(), 0)) == NAMED
    assert NAMED.replace(a_plus=frames()["a_plus"].iloc[::-1, ::-1]) == NAMED
    assert PLAIN.replace(c=pd.Series(DATA["c"], ["x1", "x2", "x3"]).sort_values()) == PLAIN
    with pytest.warns(UserWarning, match="'tea' of c"):
        assert PLAIN.replace(c=frames()["c"]) == PLAIN


def test_replace_remembers_labels_that_were_no_names():
    given = frames([2, 0, 1], None)
    problem = pickle.loads(pickle.dumps(Problem(**given)))
    assert problem.replace(b=given["b"][::-1], c=given["c"].sort_values()) == PLAIN
    with pytest.warns(UserWarning, match="default index of b"):
        assert problem.replace(b=given["b"].sort_index()) == PLAIN


def test_replace_takes_new_labels_as_names():
    assert PLAIN.replace(**frames()) == NAMED
    with pytest.warns(UserWarning, match="new labels"):
        renamed = NAMED.replace(a_plus=frames(list("pqr"))["a_plus"])
    assert renamed == Problem(**DATA, row_names=list("pqr"), variable_names=VARIABLES)
    with pytest.warns(UserWarning, match="new labels"):
        assert NAMED.replace(a_plus=frames(ROWS, [2, 0, 1])["a_plus"]) == NAMED


def test_a_point_is_matched_too():
    x = pd.Series([0.1, 0.2, 0.3], VARIABLES)
    assert evaluate(NAMED, x[::-1]).x == (0.1, 0.2, 0.3)
    with pytest.warns(UserWarning, match="'cocoa' of x"):
        assert evaluate(PLAIN, x[::-1]).x == (0.3, 0.2, 0.1)


def test_a_bad_value_is_named_where_the_user_has_it():
    with pytest.raises(InputError, match=r"c\[0\] is <NA>"):
        Problem(**frames() | {"c": pd.Series([1, 2, None], VARIABLES, dtype="Float32")[::-1]})


def test_pandas_is_never_imported():
    program = """
import sys
from bfre_sat import *
problem = Problem([[0.5]], None, [0.4], **mean_variance([1], [[1]], risk=1)).replace(b=[0.3])
print(evaluate(problem, solve(problem).to_numpy()).feasible, "pandas" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"True", b"False"]


def test_columns_that_count_from_zero_are_pointed_out():
    frame = pd.DataFrame([[1, 1]], columns=["x0", "x1"])
    with pytest.warns(match="x1 is the column x1"):
        assert list(Problem(frame, None, [1], objective="x1").c) == [0, 1]


DRINKS = pd.DataFrame([[0.5, 0.8]], columns=["tea", "coffee"])


def test_replace_does_not_move_some_of_the_data_alone():
    problem = Problem(DRINKS, None, [0.4], [3, 1])
    with pytest.raises(InputError, match="another order"):
        problem.replace(a_plus=DRINKS, variable_names=["coffee", "tea"])


def test_a_default_index_that_moves_is_pointed_out():
    plus = pd.DataFrame([[0.9], [0.5]]).sort_values(0)
    with pytest.warns(match="default index of b"):
        assert list(Problem(plus, None, pd.Series([0.1, 0.2])).b) == [0.2, 0.1]


def test_data_that_moves_beside_data_without_labels_is_pointed_out():
    with pytest.warns(match="no labels name the rows of Q"):
        problem = Problem(DRINKS, None, [0.4], pd.Series({"coffee": 1, "tea": 3}), [[1, 0], [0, 2]])
    assert list(problem.c) == [3, 1]


def test_numbered_labels_find_their_columns():
    problem = Problem([[0.5, 0.8]], None, [0.4], pd.Series({"x2": 1, "x1": 3}))
    assert problem == Problem([[0.5, 0.8]], None, [0.4], [3, 1])
    frame = DRINKS.set_axis(["x_1", "x_2"], axis=1)
    assert list(Problem(frame, None, [0.4], objective="3*x1 + x2").c) == [3, 1]
