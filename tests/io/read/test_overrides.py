"""Arguments and options that replace what a file says."""

import json

import pytest

from bfre_sat import Problem, load, mean_variance
from bfre_sat.cli.main import main

ROWS = {"a_plus": [[0.5, 0]], "a_minus": None, "b": [0.4]}


def saved(tmp_path, **arguments):
    (path := tmp_path / "p.json").write_text(json.dumps(arguments))
    return path


def test_an_objective_replaces_the_whole_of_the_other_form(tmp_path):
    path = saved(tmp_path, **ROWS, c=[1, 1], Q=[[1, 0], [0, 1]], constant=3)
    assert load(path, objective="2 x2") == Problem(**ROWS, c=[0, 2])
    path = saved(tmp_path, **ROWS, objective="x1 + 7")
    assert load(path) == Problem(**ROWS, c=[1, 0], constant=7)
    utility = mean_variance([0, 2], [[1, 0], [0, 0]], risk=2)
    assert load(path, **utility) == Problem(**ROWS, objective="2 x2 + x1^2")


def test_a_file_with_no_rows_keeps_its_variables(tmp_path):
    path = saved(tmp_path, a_plus=[], b=[], c=[1, 1, 1])
    assert load(path, objective="x2") == Problem([], None, [], [0, 1, 0])


@pytest.mark.parametrize(("objective", "value"), [("-x1-x2", "-9/5"), ("x1 + (x2 - 0.5)^2", "4/5")])
def test_the_option(tmp_path, capsys, objective, value):
    assert main(["solve", str(saved(tmp_path, **ROWS)), "--objective", objective, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["exact_objective"] == value
