"""Equality, and files that load back equal."""

import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from bfre_sat import InputError, Problem, check, load
from tests.support.cases import EXAMPLES

BASE = {"a_plus": [[0.5, 0], [0.2, 1]], "a_minus": None, "b": [0.4, 0.3], "c": [1, 0]}
CHANGES = [
    {},
    {"a_plus": [[0, 0.5], [0.2, 1]]},
    {"a_plus": [[0.5, 5e-324], [0.2, 1]]},
    {"a_plus": [[0.5, "4.9e-324"], [0.2, 1]]},
    {"a_minus": [[0, "1/3"], [0, 0]]},
    {"a_minus": [[0, 1 / 3], [0, 0]]},
    {"a_minus": [[0, 1 / 3], [0, 0]], "exact": True},
    {"b": [0.4, "0.3" + "0" * 30 + "1"]},
    {"b": [0.4, Fraction(1, 2**60)]},
    {"b": [0.4, Fraction(2**3332, 2**3332 + 1)]},
    {"c": [1, 10**20 + 1]},
    {"c": [1, 1e22]},
    {"c": [1, Decimal("1e-300")]},
    {"Q": [[0, "1/7"], [0, 0]]},
    {"Q": [[0, 1 / 7], [0, 0]]},
    {"constant": "1/3"},
    {"constant": "0." + "7" * 999 + "e-290"},
    {"tolerance": 0.1},
    {"sense": "max"},
    {"composition": "min"},
    {"relation": "<="},
    {"relation": ["=", ">="]},
    {"variable_names": ['"é"', "価\\"]},
    {"row_names": ["2", "1"]},
    {"a_plus": [], "b": [], "c": [0, 0]},
]


@pytest.mark.parametrize("k", range(len(CHANGES)))
def test_a_saved_problem_equals_itself_and_no_other(tmp_path, k):
    problems = [Problem(**BASE | change) for change in CHANGES]
    problems[k].save(tmp_path / "p.json")
    loaded = load(tmp_path / "p.json")
    assert [i for i, problem in enumerate(problems) if problem == loaded] == [k]
    assert hash(loaded) == hash(problems[k])


@pytest.mark.parametrize(
    "change",
    [
        {"a_minus": np.zeros((2, 2)), "Q": [[0, 1], [-1, 0]]},
        {"b": ["2/5", "30%"], "c": [1, -0.0], "exact": True},
        {"variable_names": ["x1", "x2"], "row_names": ["1", "2"], "relation": ["=", "="]},
        {"c": None, "objective": "x1"},
    ],
)
def test_spelling_does_not_count(change):
    assert len({Problem(**BASE | change), Problem(**BASE)}) == 1
    assert Problem(**BASE) != BASE


@pytest.mark.parametrize("exact", [False, True])
def test_the_verdict_on_computed_data_survives(tmp_path, exact):
    Problem([[0.3]], None, [0.1 + 0.2], exact=exact).save(tmp_path / "p.json")
    assert check(load(tmp_path / "p.json")).consistent is not exact


def test_sparse_stays_sparse_and_small_stays_readable(tmp_path):
    problem = Problem(sparse.eye_array(500) / 2, None, [0.25] * 500)
    problem.save(path := tmp_path / "p.json")
    assert load(path) == problem
    assert len(json.loads(path.read_text())["a_plus"]["data"]) == 500
    load(EXAMPLES / "example_5_3.json").save(path)
    assert "    [0.13, 1, 0.12, 1],\n" in path.read_text()


def test_a_failed_save_loses_nothing(tmp_path, monkeypatch):
    def interrupted(*_):
        yield "{"
        raise KeyboardInterrupt

    for name in ("p.json", "data.xlsx"):
        (tmp_path / name).write_text("earlier")
    with pytest.raises(InputError, match="saved as JSON"):
        Problem(**BASE).save(tmp_path / "data.xlsx")
    monkeypatch.setattr("bfre_sat.model.problem.json_pieces", interrupted)
    with pytest.raises(KeyboardInterrupt):
        Problem(**BASE).save(tmp_path / "p.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"] * 2
