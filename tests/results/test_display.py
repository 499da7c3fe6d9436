import dataclasses
import gc
import pickle
import weakref
from xml.etree import ElementTree

import numpy as np

from bfre_sat import Problem, check, load, solve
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
    assert cells(verdict) == [["status", "inconsistent"], ["cause", verdict.cause]]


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
