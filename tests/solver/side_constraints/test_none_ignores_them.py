"""Each public function and command honours side constraints, or refuses."""

import inspect
import json
from fractions import Fraction

import openpyxl
import pytest
from pyscipopt import Model

import bfre_sat
from bfre_sat import InputError, Problem
from bfre_sat.cli.main import main
from bfre_sat.comparison.peers import run_peer
from bfre_sat.comparison.records import Entrant, Rules

FREE = Problem([[0.5, 0.5]], None, [0.4], objective="x1 + 2*x2 - x2^2")
PROBLEM = FREE.replace(constraints="1 <= x1 + 3*x2 <= 3")
BEST = (Fraction(4, 5), Fraction(1, 15))
REFUSING = {
    **dict.fromkeys(["boxes", "minimal_solutions", "maximal_solutions", "variable_ranges"], ()),
    **dict.fromkeys(["optima", "repair", "min_tolerance", "explain"], ()),
    **dict.fromkeys(["write_proof", "prove", "verify"], ("proof",)),
}
HONOURING = {
    "solve",
    "check",
    "conflict",
    "evaluate",
    "tables",
    "plot",
    "write_answer",
    "export",
    "decode",
    "sensitivity",
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PROBLEM.save("p.json")


def test_no_function_is_left_out():
    public = {name: getattr(bfre_sat, name) for name in bfre_sat.__all__}
    functions = {name for name, one in public.items() if inspect.isfunction(one)}
    taking = {name for name in functions if "problem" in inspect.signature(public[name]).parameters}
    assert taking == {*REFUSING, *HONOURING}


@pytest.mark.parametrize("name", REFUSING)
def test_functions_that_refuse(name):
    with pytest.raises(InputError, match="cannot honour side constraints"):
        getattr(bfre_sat, name)(PROBLEM, *REFUSING[name])


@pytest.mark.parametrize(
    "words",
    [
        "boxes",
        "boxes --ranges",
        "explain",
        "solve --all",
        "check --repair",
        "check --proof p",
        "solve --tolerance auto",
        "export -o m.cnf",
        "export -o m.wcnf",
    ],
)
def test_commands_that_refuse(words, capsys):
    command, *options = words.split()
    assert main([command, "p.json", *options]) == 2
    assert "cannot honour side constraints" in capsys.readouterr().err
    assert main([command, "p.json", *options, "--constraints", ""]) == 0


def test_the_command_takes_them(capsys):
    FREE.save("free.json")
    options = ["--constraints", "-x1 - 3*x2 <= -1", "--constraints", "x2 <= 0.5"]
    assert main(["solve", "free.json", "--json", *options]) == 0
    assert json.loads(capsys.readouterr().out)["exact_x"] == ["4/5", "1/15"]
    assert main(["check", "free.json", "--why", *options, "--bounds", "x1 <= 0.7"]) == 1
    assert "row 1, with constraint 2, with the bounds of x1" in capsys.readouterr().out


def test_evaluate():
    found = bfre_sat.evaluate(PROBLEM, [0.8, 0])
    assert (found.feasible, found.missed_constraints, found.residual) == (False, (0,), 0.2)
    assert "misses constraint 1" in str(found)
    assert bfre_sat.evaluate(PROBLEM, list(map(float, BEST)))
    assert not bfre_sat.evaluate(PROBLEM, [0.8, BEST[1] - Fraction(1, 10**20)])


def test_answers_show_them():
    result, text = bfre_sat.solve(PROBLEM), "1 <= x1 + 3*x2 <= 3"
    assert text in str(result) and "1 side constraint" in str(result)
    record = {"text": text, "level": 1, "lower": 1, "upper": 3}
    assert bfre_sat.tables(PROBLEM, result)["constraints"] == [record]
    bfre_sat.write_answer(PROBLEM, result, "answer.xlsx")
    assert list(openpyxl.load_workbook("answer.xlsx")["constraints"].values)[1] == (
        "1",
        text,
        1,
        1,
        3,
    )
    labels = bfre_sat.plot(PROBLEM, result, kind="plane").axes[0].get_legend_handles_labels()[1]
    assert "side constraints" in labels
    with pytest.raises(InputError, match="does not solve"):
        bfre_sat.tables(PROBLEM, bfre_sat.solve(FREE))


@pytest.mark.parametrize(("path", "model"), [("m.lp", "tightened"), ("m.mps", "paper")])
def test_exports(path, model):
    bfre_sat.export(PROBLEM, path, model=model)
    scip = Model()
    scip.hideOutput()
    scip.readProblem(path)
    scip.optimize()
    scip.writeBestSol("answer.sol")
    x = bfre_sat.decode(PROBLEM, path, "answer.sol")
    assert x == pytest.approx(BEST, abs=1e-6) and x[0] + 3 * x[1] >= 1
    with pytest.raises(InputError, match="another problem"):
        bfre_sat.decode(PROBLEM.replace(constraints="x1 + 3*x2 >= 1.1"), path, "answer.sol")


def test_peers():
    run = run_peer(PROBLEM, Entrant("scip", "tightened"), Rules(float("inf")), lambda: None)
    assert (run.status, run.value) == ("optimal", pytest.approx(0.8 + 2 / 15 - 1 / 225, abs=1e-6))
