import dataclasses
import gc
import pickle
import weakref
from xml.etree import ElementTree

import numpy as np
import pytest

from bfre_sat import InputError, Problem, Verdict, check, evaluate, load, solve
from bfre_sat.cli.main import main
from tests.support.cases import EXAMPLES
from tests.support.named import ROWS, VARIABLES, awkwardly_named


def cells(answer):
    root = ElementTree.fromstring(answer._repr_html_())
    return [[cell.text for cell in row] for row in root.iter("tr")]


def test_a_notebook_shows_both_tables_with_names_as_text():
    table = cells(solve(awkwardly_named()))
    assert ["objective", "1.05 (21/20)"] in table
    assert [VARIABLES[0], "0.8 (4/5)", "0 to 0.8", "upper bound"] in table
    assert [VARIABLES[1], "0.25 (1/4)", "0.25 to 1", "lower bound"] in table
    assert [ROWS[1], "= 0.6", "0.6", f"1 - {VARIABLES[1]}"] in table


def test_a_verdict_prints_its_point_or_its_cause():
    assert VARIABLES[1] in str(check(awkwardly_named()))
    verdict = check(load(EXAMPLES / "example_5_1.json"))
    assert cells(verdict) == [
        ["problem", "10 rows, 9 variables, max-product, quadratic objective to minimise"],
        ["status", "inconsistent"],
        ["cause", verdict.cause],
    ]


def test_a_pickle_is_equal_keeps_the_names_and_leaves_out_the_rows():
    result = solve(awkwardly_named())
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, hash(copy)) == (result, hash(result))
    assert cells(copy) == cells(result)[:-3]
    assert "_snapshot" not in dataclasses.asdict(result)
    assert "optimal" in str(dataclasses.replace(result, seconds=0))


def test_an_answer_does_not_keep_a_large_system_alive():
    problem = Problem(np.ones((300, 100)), None, np.full(300, 0.5))
    system, result = weakref.ref(problem.system), solve(problem)
    del problem
    gc.collect()
    assert system() is None
    assert "0 to 0.5" in str(result)
    assert "the rows are not shown" in str(result)


def test_long_tables_end_with_a_count():
    text = str(check(Problem(np.eye(201), None, np.full(201, 0.5))))
    assert "and 1 more variable;" in text
    assert "and 161 more rows;" in text


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [
        ({}, "max-product, no objective"),
        ({"constant": 3}, "max-product, no objective but a constant"),
        ({"Q": [[0, 1], [-1, 0]], "composition": "min"}, "max-min, no objective"),
        ({"c": [1, 0], "sense": "max"}, "max-product, linear objective to maximise"),
        ({"objective": "x1*x2"}, "max-product, quadratic objective to minimise"),
    ],
)
@pytest.mark.parametrize("b", [0.4, 0.6], ids=["consistent", "inconsistent"])
def test_each_answer_opens_with_what_was_read(arguments, ending, b):
    problem = Problem([[0.5, 0.2]], None, [b], **arguments)
    for answer in (solve(problem), check(problem), evaluate(problem, [0, 0])):
        for shown in (answer, pickle.loads(pickle.dumps(answer))):
            assert str(shown).splitlines()[0] == f"problem    1 row, 2 variables, {ending}"


@pytest.mark.parametrize(
    "command",
    ["solve", "solve --all", "check", "boxes", "boxes --ranges", "explain", "evaluate 1 1"],
)
def test_each_command_opens_with_what_was_read(command, capsys):
    name, *words = command.split()
    main([name, str(EXAMPLES / "two_products.json"), *words])
    first = capsys.readouterr().out.splitlines()[0]
    assert "4 rows, 2 variables, max-product, quadratic objective to minimise" in first


def test_only_a_consistent_verdict_is_true():
    truths = [bool(Verdict(consistent=value, seconds=0)) for value in (True, False, None)]
    assert truths == [True, False, False]


def test_to_numpy_gives_the_point_or_says_why_not():
    x = solve(load(EXAMPLES / "example_5_3.json")).to_numpy()
    assert (x.dtype, x.tolist()) == (np.float64, [0.6, 0.3, 1, 0.6])
    with pytest.raises(InputError, match="infeasible"):
        solve(load(EXAMPLES / "example_5_1.json")).to_numpy()
