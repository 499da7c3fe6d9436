"""What release 0.1.0 wrote still works, and new pickles will outlast the present layout too."""

import copy
import copyreg
import io
import json
import pickle
import pkgutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest

import bfre_sat
from bfre_sat import Box, Conflict, Equation, InputError, Interrupted, Problem, Progress
from bfre_sat.base.pickles import HOMES, PickledByName
from tests.support.cases import EXAMPLES, ROOT

STORED = ROOT / "tests/stored/first_release"
# The paper's Example 5.3.
BEST_X, BEST_VALUE = tuple(map(Fraction, ("3/5", "3/10", "1", "3/5"))), Fraction(-7, 50)
PROBLEM = bfre_sat.load(EXAMPLES / "example_5_3.json", variable_names=list("abcd"))
ODD_PROBLEM = Problem(
    [["1/3", "0.12345678901234567890"]],
    [[0, 0.5]],
    ["1/6"],
    objective="x1^2 - x2/3",
    sense="max",
    composition="min",
    relation=">=",
    tolerance=0.01,
    exact=True,
)


class Annotated(Problem):
    def __init__(self, note):
        super().__init__([[0.5]], None, [0.4], [1])
        self.note = note


class Refusal(InputError):
    pass


@pytest.fixture
def old():
    return pickle.loads((STORED / "objects.pickle").read_bytes())


@pytest.fixture
def old_json():
    return json.loads((STORED / "answer.json").read_text())


def our_modules_named_by(value, protocol):
    named = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickle.dumps(value, protocol))).load()
    return {module for module in named if module.startswith("bfre_")}


def test_old_problems_load_whole(old):
    assert old["problem"] == bfre_sat.load(STORED / "problem.json") == PROBLEM
    assert old["odd_problem"] == bfre_sat.load(STORED / "odd_problem.json") == ODD_PROBLEM
    assert repr(old["odd_problem"]) == "<Problem: max over 2 variables, 1 max-min rows>"


@pytest.mark.parametrize("name", ["problem", "odd_problem"])
def test_old_problems_are_saved_as_they_were(old, name, tmp_path):
    old[name].save(tmp_path / "saved.json")
    assert (tmp_path / "saved.json").read_text() == (STORED / f"{name}.json").read_text()


def test_old_problems_solve(old):
    result = bfre_sat.solve(old["problem"])
    assert (result.status, result.exact_x, result.exact_objective) == (
        "optimal",
        BEST_X,
        BEST_VALUE,
    )
    # x1² − x2/3 is greatest at (1, 0), where the row has the level 1/2.
    assert bfre_sat.solve(old["odd_problem"]).exact_x == (1, 0)


def test_old_answers_print(old):
    lines = [line.split() for line in str(old["result"]).splitlines()]
    assert ["objective", "-0.14", "(-7/50)"] in lines
    assert ["b", "0.3", "(3/10)", "0.3", "to", "0.6", "lower", "bound"] in lines
    assert "0.3 to 0.6" in old["result"]._repr_html_()
    assert "0.3 to 0.6" in str(old["verdict"])
    assert "nothing reaches row 4" in str(old["infeasible"])


def test_old_answers_tabulate(old, old_json):
    stored = {key: old_json[key] for key in ("variables", "rows")}
    assert bfre_sat.tables(old["problem"], old["result"]) == stored
    assert bfre_sat.tables(PROBLEM, old["result"]) == stored
    rows = bfre_sat.tables(PROBLEM, old["verdict"])["rows"]
    assert [row["level"] for row in rows] == [row["b"] for row in stored["rows"]]


def test_old_results_gain_the_relative_gap(old):
    assert old["result"].relative_gap == old["interrupted"].result.relative_gap == 0
    assert old["infeasible"].relative_gap is None
    assert old["progress"] == Progress(
        objective=-2, bound=-3, gap=0.125, relative_gap=0.5, nodes=7, seconds=1.5
    )


@pytest.mark.parametrize(("objective", "expected"), [(-0.5, 3), (0.0, float("inf"))])
def test_the_gap_of_an_old_unfinished_result_follows_from_its_bound(old, objective, expected):
    unfinished = replace(old["result"], status="feasible", objective=objective, bound=-2.0)
    del vars(unfinished)["relative_gap"]
    assert pickle.loads(pickle.dumps(unfinished)).relative_gap == expected


def test_old_findings_keep_their_fields(old):
    assert old["conflict"] == Conflict(rows=(1, 3, 5, 6), minimal=True)
    assert (old["repair"].rows, old["repair"].fewest) == ((2, 5), True)
    low, high = Fraction(3, 5), Fraction(7, 10)
    assert old["box"] == Box(lower=(low, low, 1, low), upper=(high, low, 1, low))
    assert old["optimum"].equations == (Equation(variables=(0, 1), coefficients=(1, 1), value=1),)


def test_old_exceptions_keep_their_types_and_contents(old):
    assert type(old["interrupted"]) is Interrupted
    assert old["interrupted"].result == old["result"]
    assert isinstance(old["timeout"], TimeoutError)
    assert (old["timeout"].lower, old["timeout"].upper) == (0, 1)
    assert type(old["error"]) is InputError
    assert str(old["error"]).startswith("a_plus[0][0] (row 1, column 1) is 2")


def test_old_references_lead_to_the_public_names(old):
    assert set(old["functions"]) <= set(bfre_sat.__all__)
    assert old["functions"] == {name: getattr(bfre_sat, name) for name in old["functions"]}


@pytest.mark.parametrize("age", ["old", "new"])
def test_pickles_load_in_a_process_that_has_imported_nothing(old, age):
    program = """
import pickle, sys
objects = pickle.load(sys.stdin.buffer)
print(objects["result"])
print(objects["functions"]["solve"](objects["problem"]).exact_objective)
"""
    data = (STORED / "objects.pickle").read_bytes() if age == "old" else pickle.dumps(old)
    out = subprocess.check_output([sys.executable, "-c", program], input=data).decode()
    assert "0.3 to 0.6" in out
    assert out.split()[-1] == "-7/50"


@pytest.mark.parametrize("extension", ["cnf", "wcnf", "lp", "mps"])
def test_old_exports_decode(extension, tmp_path):
    """The answers state BEST_X by the legends in the files."""
    problem, answer = PROBLEM, "v -1 -2 3 4 0"
    if extension == "wcnf":
        problem = bfre_sat.load(STORED / "problem.json", objective="a + 2*b - c")
    elif extension != "cnf":
        answer = "x1 0.6\nx2 0.3\ndn1 1\ndn2 1\ny3 1\ny4 1"
    (tmp_path / "answer").write_text(answer)
    assert bfre_sat.decode(problem, STORED / f"model.{extension}", tmp_path / "answer") == BEST_X


def test_every_key_of_the_old_json_is_still_written(old, old_json, tmp_path):
    def written(result):
        bfre_sat.write_answer(PROBLEM, result, tmp_path / "answer.json")
        whole = json.loads((tmp_path / "answer.json").read_text())
        return {key: whole[key] for key in old_json}

    assert written(old["result"]) == old_json
    assert written(bfre_sat.solve(PROBLEM)) | {"seconds": old_json["seconds"]} == old_json


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_new_pickles_name_no_submodule(old, protocol, monkeypatch):
    del old["functions"]
    for value in old.values():  # Importing Dask takes over the pickling of every exception.
        monkeypatch.delitem(copyreg.dispatch_table, type(value), raising=False)
    assert our_modules_named_by([old, bfre_sat.solve(PROBLEM)], protocol) == {"bfre_sat"}
    again = pickle.loads(pickle.dumps(old, protocol))
    for name, value in old.items():
        assert (type(again[name]), str(again[name])) == (type(value), str(value))
        if isinstance(value, BaseException):
            assert (again[name].args, vars(again[name])) == (value.args, vars(value))
        else:
            assert again[name] == value


def test_a_large_dense_objective_names_no_submodule_either():
    """Its Hessian is held in another class."""
    problem = Problem([], None, [], Q=np.random.default_rng(0).random((300, 300)))
    assert our_modules_named_by(problem, pickle.DEFAULT_PROTOCOL) == {"bfre_sat"}
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_each_class_that_is_pickled_by_name_is_found_again():
    for package in ("base", "model", "results", "analysis", "io.read"):
        path = import_module(f"bfre_sat.{package}").__path__
        for module in pkgutil.walk_packages(path, f"bfre_sat.{package}."):
            import_module(module.name)
    classes = [PickledByName]
    for cls in classes:
        classes += cls.__subclasses__()
    ours = {cls for cls in classes if cls.__module__.startswith("bfre_sat.")}
    ours -= {PickledByName, *(cls for cls in ours if cls.__name__.startswith("_"))}
    assert {home.rpartition(".")[2] for home in HOMES.values()} <= {cls.__name__ for cls in ours}
    for cls in ours:
        assert type(pickle.loads(pickle.dumps(cls.__new__(cls)))) is cls


def test_a_users_subclasses_are_pickled_as_themselves():
    problem = Annotated("mine")
    for again in (pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert (type(again), again.note, again) == (Annotated, "mine", problem)
    assert type(problem.with_tolerance(0.1)) is Annotated
    error = pickle.loads(pickle.dumps(Refusal("no")))
    assert (type(error), error.args) == (Refusal, ("no",))


def test_old_problems_can_be_replaced(old):
    assert old["problem"].replace(c=PROBLEM.c[::-1]) == PROBLEM.replace(c=[-3, -1, 3, 4])
    assert old["odd_problem"].replace(b=["1/6"]) == ODD_PROBLEM


def test_a_problem_still_takes_a_users_own_attribute():
    problem = Problem([[0.5]], None, [0.4])
    problem.note = "mine"
    assert problem.with_tolerance(0.1).note == "mine"
