import csv
import html
import json
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sympy
from scipy import optimize, sparse

from bfre_sat import InputError, Problem, evaluate, load, solve, tables
from bfre_sat.cli.main import main

FREE = Problem([[1, 1]], None, [0.5], variable_names=["tea", "oil"])
TEXTS = ("tea + 2*oil <= 1", "tea - 0.5*oil = 0.1")
TEA, OIL = sympy.symbols("tea oil")
A, LIMITS = [[1, 2], [1, -0.5]], ([-np.inf, 0.1], [1, 0.1])
TABLE = pd.DataFrame(A, columns=["tea", "oil"])[["oil", "tea"]]


@pytest.mark.parametrize(
    "constraints",
    [
        "1 ≥ x1 + 2x2; tea == 0.1 + oil/2",
        [TEA + 2 * OIL <= 1, sympy.Eq(TEA - OIL / 2, 0.1)],
        optimize.LinearConstraint(A, *LIMITS),
        optimize.LinearConstraint(sparse.csr_array(A), *LIMITS),
        [optimize.LinearConstraint(A[0], ub=1), TEXTS[1]],
        {"A": A, "lb": [None, "1/10"], "ub": LIMITS[1]},
        {
            "A": pd.DataFrame(A, columns=["tea", "oil"])[["oil", "tea"]],
            "lb": LIMITS[0],
            "ub": LIMITS[1],
        },
        (A, *LIMITS),
        [np.array(A), [None, "0.1"], np.array(LIMITS[1])],
        [(A[0], None, 1), (sparse.csr_array(A[1:]), 0.1, 0.1)],
        ((A[0], "-inf", "1"), TEXTS[1], "  "),
        {"A_ub": A[:1], "b_ub": [1], "A_eq": np.array(A[1:]), "b_eq": 0.1},
        [{"A_ub": A[:1], "b_ub": [1], "A_eq": None, "b_eq": None}, {"A_eq": A[1], "b_eq": 0.1}],
        {"coefficients": A, "sense": ["≤", "=="], "rhs": [1, "1/10"]},
        {"A": [{"oil": 2, "tea": 1}, {"tea": 1, "oil": -0.5}], "sign": ["<=", "="], "b": [1, 0.1]},
        [{"A": {"oil": 2, "tea": 1}, "upper": 1}, [A[1], "=", 0.1]],
        [[1, 2, "<=", 1], (1, -0.5, "=", 0.1)],
        TABLE.assign(sign=["<=", "="], rhs=[1, 0.1]),
        TABLE.assign(ub=[1, 0.1], lb=np.array([np.nan, 0.1], dtype=np.float32)),
        pd.DataFrame(A).assign(Lower=pd.array([None, 0.1], dtype="Float64"), Upper=[1, 0.1]),
        (TABLE, pd.Series([None, 0.1]), pd.Series([1, 0.1])),
        "1) tea + 2*oil <= 1; 2) -oil/2 + tea = 0.1",
        "0. + tea + 2.*oil <= 1; (1)*tea - oil/2 = 0.1",
        {"A": A, "lb": LIMITS[0], "ub": LIMITS[1], "names": [np.nan, ""]},
        "1: -inf <= tea + 2*oil <= 1; 2: tea - oil/2 ∈ (0.1; 0.1)",
    ],
)
def test_ways_to_give_them(constraints):
    assert FREE.replace(constraints=constraints).constraints == TEXTS


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (["tea*oil <= 1"], r"constraints\[0\].*must be linear"),
        ("tea < 1", "use <="),
        ("tea <= 1\n-oil <= 0", "line break does not part"),
        ("tea >= 0.5\r\n+ oil = 1\n", "line break does not part"),
        ("tea + oil", "must be a relation"),
        ("milk <= 1", "no variable is called 'milk'"),
        ("0 <= tea >= oil", "one way"),
        ("1 <= tea + oil <= 0.5", "lower one cannot"),
        ("tea <= 0,5", "decimals with a point"),
        ([TEA == OIL], r"Eq\(left, right\)"),
        ({"A": [[1, 2, 3]], "ub": 1}, "3 columns"),
        ({"type": "ineq", "fun": abs}, "needs A"),
        ({"A": A, "ub": [1, np.nan]}, "finite"),
        (optimize.NonlinearConstraint(abs, 0, 1), "must be a list"),
        ({"A": A, "b": [1, 1]}, "sign and rhs"),
        ({"A": A, "ub": 1, "upper": 2}, "has the keys"),
        ({"A_ub": A, "b_ub": 1, "bounds": (0, 1)}, "has the keys"),
        ({"A_ub": A, "b_eq": [1, 1]}, "both A_ub and b_ub"),
        ({"A_ub": A, "b_ub": pd.Series([1, None])}, "b_ub lacks a number"),
        ({"A": A, "ub": 1, "names": ["a", "b", "c"]}, "3 entries"),
        ((A, [1, 1]), "must be a linear relation"),
        (TABLE, "needs columns lb or ub"),
        (TABLE.assign(rhs=1), "sign and rhs"),
        (TABLE.assign(milk=1, ub=1), "one is 'milk'"),
        (TABLE.assign(sign="<", rhs=1), "a sign is <="),
        (TABLE.assign(ub=1, upper=1), "two columns for ub"),
        ([1, 2, "<", 1], "a sign is <="),
        ((A, pd.Series({"a": 0, "b": 0.1}), pd.Series({"b": 1, "a": 2})), "row labels"),
        ("2. tea + oil <= 1.2", "may number the line"),
        ("(2) -tea + oil <= 0.2", "may number the line"),
        ("tea: 0.2 <= x <= 0.7", "seems to choose some"),
        ({"oil": "x <= 0.7"}, "seems to choose some"),
        ("for j in 1..1: x_j >= 0.2", "seems to choose some"),
        ("1:2 tea <= 1", "ratio"),
        ("tea:oil = 2", "ratio"),
        ("x1 : x2 <= 0.5", "ratio"),
        ("a: b: tea <= 1", "no variable"),
        ("'': tea <= 1", "not empty"),
        ("a\x1b: tea <= 1", "control character"),
        ("tea <= oil, tea <= 0.5", "only with numbers"),
        ("tea >= 0.2, oil <= 0.5", "one way"),
        ("tea <= 0.2, oil <= 0.5", "found ','"),
        ("x_i <= x_j", "only with numbers"),
        ("x + tea <= 1", "only with numbers"),
        ("xi + xj <= 1", "stand alone"),
        ("tea in {0, 1}", "interval"),
        ("tea in [0, 0.2] + oil", "interval"),
        ("tea in [0,2; 0,7]", "interval"),
        ("tea >= inf", "no variable is called 'inf'"),
        ("sqrt(2)*tea <= 1", "no variable is called 'sqrt'"),
    ],
)
def test_refusals(constraints, message):
    with pytest.raises(InputError, match=message):
        FREE.replace(constraints=constraints)


def test_they_are_part_of_the_problem(tmp_path):
    problem = FREE.replace(constraints=[*TEXTS, "-1/3 <= -tea - 1e-20*oil <= 0", "0*tea >= -1"])
    assert problem != FREE == problem.replace(constraints=None) == problem.replace(constraints=[])
    assert problem.replace(b=[0.5], c=None) == problem == pickle.loads(pickle.dumps(problem))
    for names in (["x2", "x1"], ["e", "z"], ['a <= "b"; c', "d'e = f"]):
        renamed = problem.replace(variable_names=names)
        renamed.save(tmp_path / "p.json")
        assert load(tmp_path / "p.json") == renamed
        assert renamed.side_constraints == problem.side_constraints
    with pytest.raises(InputError, match="replace them too"):
        problem.replace(a_plus=[[1]])


@pytest.mark.parametrize(
    "number", ["1e-101", "1.5e-300", "1.234567890123e-95", "1e-150/7", "1e100", "(9e99 + 1/7)"]
)
def test_numbers_of_any_size_load_back(number, tmp_path):
    constraints = [f"{number}*tea + oil <= 1", f"-{number} <= tea - oil <= {number}"]
    problem = FREE.replace(constraints=constraints, objective=f"{number}*exp(tea)")
    problem.save(tmp_path / "p.json")
    assert load(tmp_path / "p.json") == problem


@pytest.mark.parametrize("argument", ["constraints", "bounds"])
@pytest.mark.parametrize(
    "relation",
    [
        *["tea*oil <= 1", " sqrt(tea) <= .5", " tea/oil <= 2", " tea^0.5 <= 1", " 1 <= 2^tea"],
        *[r"|tea - oil| <= 1", r" max(tea, oil) = 1", r" x² <= 0.5", r" a: \sqrt{tea} in [0, 1]"],
        TEA * OIL <= 1,
        sympy.sqrt(TEA) <= 0.5,
        sympy.tanh(TEA) <= 0.5,
        optimize.NonlinearConstraint(abs, 0, 1),
    ],
    ids=lambda relation: type(relation).__name__,
)
def test_a_nonlinear_one_is_refused_as_such(argument, relation):
    with pytest.raises(InputError, match="nonlinear"):
        FREE.replace(**{argument: relation})


def test_one_statement_for_several_variables():
    each = ("0.1 <= 2*tea <= 0.5", "0.1 <= 2*oil <= 0.5")
    assert FREE.replace(constraints="2x_j in [0.1, 0.5]").constraints == each
    assert FREE.replace(constraints="a: oil, tea = 0").constraints == ("a: oil = 0", "a: tea = 0")
    assert FREE.replace(variable_names=["y", "x"], constraints="x <= 1").constraints == ("x <= 1",)


@pytest.mark.parametrize(
    "constraints",
    [
        f"Bob's cap: {TEXTS[0]}; A: {TEXTS[1]}",
        [f"“Bob's  cap” :{TEXTS[0]}", f"'A':{TEXTS[1]}"],
        {"Bob's cap": TEA + 2 * OIL <= 1, "A": TEXTS[1]},
        [{"Bob's cap": (A[0], None, 1)}, {"name": "A", "expression": TEXTS[1]}],
        pd.Series(TEXTS, index=["Bob's cap", "A"]),
        {"A": A, "lb": LIMITS[0], "ub": LIMITS[1], "names": ["Bob's cap", "A"]},
        TABLE.assign(lb=LIMITS[0], ub=LIMITS[1]).set_axis(["Bob's cap", "A"]),
        TABLE.assign(lb=LIMITS[0], ub=LIMITS[1], name=["Bob's cap", "A"]),
    ],
)
def test_ways_to_name_them(constraints):
    named = FREE.replace(constraints=constraints)
    assert named.constraints == (f""""Bob's cap": {TEXTS[0]}""", f"A: {TEXTS[1]}")
    assert named != FREE.replace(constraints=TEXTS)


@pytest.mark.parametrize("name", ["tea", "7", "in", 'a <= "b"; c: d', "=1+1", "<b>x in [0; 1]"])
def test_a_name_is_kept_and_shown(name, tmp_path):
    problem = FREE.replace(c=[1, 1], constraints=[{name: "oil >= 0.6 - tea"}, "tea <= 1"])
    problem.save(tmp_path / "p.json")
    assert load(tmp_path / "p.json") == pickle.loads(pickle.dumps(problem)).replace(b=[0.5])
    result = solve(load(tmp_path / "p.json"))
    records = [(one["name"], one["text"]) for one in tables(problem, result)["constraints"]]
    assert records == [(name, "tea + oil >= 0.6"), ("2", "tea <= 1")]
    assert f"\n{name} " in str(result)
    assert f">{html.escape(name)}<" in result._repr_html_()
    assert f"misses constraint {name})" in str(evaluate(problem, [0.5, 0]))


def test_the_command_calls_them_by_name(tmp_path, capsys):
    path, name = str(tmp_path / "p.json"), "=cap"
    FREE.replace(constraints=["oil <= 1", {name: "tea + oil <= 0.8"}]).save(path)
    for kind in ("csv", "xlsx", "json"):
        assert main(["solve", path, "--json", "--output", str(tmp_path / f"a.{kind}")]) == 0
        assert json.loads(capsys.readouterr().out)["constraint_names"] == ["1", name]
    lines = csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert [line[1] for line in lines if line[0] == "constraint"] == ["1", f"'{name}"]
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["constraints"]["A"]
    assert [(one.value, one.data_type) for one in cells] == [("name", "s"), ("1", "s"), (name, "s")]
    assert json.loads((tmp_path / "a.json").read_text())["constraints"][1]["name"] == name
    FREE.replace(constraints=["oil <= 1", {name: "tea + oil <= 0.4"}]).save(path)
    assert main(["check", path, "--why"]) == 1
    assert f"row 1, with constraint {name}" in capsys.readouterr().out


def test_a_lack_of_memory_is_one_line(tmp_path, capsys, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    FREE.save(path := str(tmp_path / "p.json"))
    monkeypatch.setattr("bfre_sat.model.problem.bounds_of", exhausted)
    assert main(["solve", path]) == 2
    assert capsys.readouterr().err.endswith("there is not enough memory for this problem\n")


def test_variables_that_have_data_may_be_many(monkeypatch):
    monkeypatch.setattr("bfre_sat.model.limits.MOST_IDLE_VARIABLES", 1)
    given = {"bounds": (0, 0.5), "constraints": "x1 <= x2"}
    assert Problem([[1, 0, 0]], None, [0.5], [0, 1, 0], **given).constraints == ("x1 - x2 <= 0",)
    with pytest.raises(InputError, match="there are 3 variables"):
        Problem([[1, 0, 0]], None, [0.5], **given)


def test_constraints_that_are_written_out_may_be_many(monkeypatch, tmp_path):
    for module in ("constraint_input", "constraint_matrices"):
        monkeypatch.setattr(f"bfre_sat.model.{module}.MOST_UNWRITTEN_CONSTRAINTS", 1)
    problem = Problem([[1, 1]], None, [0.5], constraints={"A": [[1, 0], [0, 1], [1, 1]], "ub": 1})
    problem.save(path := tmp_path / "p.json")
    assert load(path).constraints == ("x1 <= 1", "x2 <= 1", "x1 + x2 <= 1")
    with pytest.raises(InputError, match="as bounds"):
        problem.replace(constraints="x <= 1")


def test_long_chains_and_wide_problems_that_earlier_releases_took():
    wide = WIDE | {"shape": (1, 2_100_000)}
    problem = Problem(wide, None, [0.5], bounds=(0, 0.7), constraints="x1<=x2<=" * 5001 + "1")
    assert len(problem.side_constraints) == 10_002


WIDE = {"shape": (1, 40_000_000), "row": [0], "col": [0], "data": [1]}
TALL = WIDE | {"shape": (40_000_000, 2)}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"a_plus": WIDE, "bounds": (0, "2/3")}, "30,000,000 more variables"),
        ({"a_plus": WIDE, "bounds": "x1 <= 0.5"}, "30,000,000 more variables"),
        ({"a_plus": WIDE, "bounds": {"x2": (0, 0.5)}}, "30,000,000 more variables"),
        ({"a_plus": WIDE, "constraints": {"A": WIDE, "ub": 1}}, "30,000,000 more variables"),
        ({"constraints": {"A": TALL, "ub": 1}}, "100,000 more rows"),
        ({"constraints": "x1<=x2<=" * 100_000 + "1"}, "100,000 signs"),
        ({"a_plus": WIDE | {"shape": (1, 60_000)}, "constraints": "x<=1; x>=0"}, "as bounds"),
        ({"bounds": "0<=0<=x1,x2<=1"}, "at most two"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_short_input_cannot_ask_for_too_much(given, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"a_plus": [[1, 1]], "a_minus": None, "b": [0.5]} | given)
