import json

import numpy as np
import pytest

from bfre_sat import InputError, Problem
from bfre_sat.cli.main import main

NAMES = {"variable_names": ["Café au lait", "Tea"], "row_names": ["North", "South"]}
SOLVABLE = {"a_plus": [[0.5, 0.5], [0, 0]], "a_minus": [[0, 0], [0.8, 0.8]], "b": [0.4, 0.6]}
# North needs the first variable at 0.8, and South needs it at 0.25.
CROSSED = SOLVABLE | {"a_plus": [[0.5, 0], [0.1, 0]], "a_minus": None, "b": [0.4, 0.025]}


def test_names_are_tidied_and_default_to_numbers():
    problem = Problem(**SOLVABLE, variable_names=np.array([" Cafe\u0301\n au lait", "Tea"]))
    assert (problem.variable_names, problem.row_names) == (("Café au lait", "Tea"), ("1", "2"))


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["a"], "has 1 entries"),
        (["a", " a"], r"\[1\] is ' a', but so is \w+\[0\]"),
        (["a", " "], "not empty"),
        (["a", 2], "must be text"),
        (["a", "\x1b[2J"], "control"),
        (["a", "\ud800"], "control"),
        (["a", "b" * 201], "at most 200"),
        ("ab", "list of names"),
    ],
)
@pytest.mark.parametrize("argument", NAMES)
def test_bad_names(argument, names, message):
    with pytest.raises(InputError, match=f"{argument}.*{message}"):
        Problem(**SOLVABLE, **{argument: names})


@pytest.mark.parametrize(
    ("data", "words", "expected"),
    [
        (SOLVABLE, ["solve"], ["Café au lait", "South"]),
        (SOLVABLE, ["boxes"], ["Café au lait", "Tea"]),
        (SOLVABLE, ["explain"], ["Café au lait", "North"]),
        (CROSSED, ["check"], ["row North", "row South"]),
        (CROSSED, ["check", "--why"], ["rows North and South"]),
    ],
)
def test_names_reach_each_command(tmp_path, capsys, data, words, expected):
    (path := tmp_path / "p.json").write_text(json.dumps(data | NAMES))
    main([*words, str(path)])
    out = capsys.readouterr().out
    assert [text for text in expected if text not in out] == []
    assert "x1" not in out


@pytest.mark.parametrize("suffix", ["cnf", "wcnf", "lp", "mps"])
def test_names_reach_the_comments_of_exports(tmp_path, suffix):
    (path := tmp_path / "p.json").write_text(json.dumps(SOLVABLE | NAMES))
    assert main(["export", str(path), "-o", str(model := tmp_path / f"p.{suffix}")]) == 0
    assert "Tea" in model.read_text()
