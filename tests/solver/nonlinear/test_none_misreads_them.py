"""Each public function and command works with an objective that is not quadratic, or says so."""

import json
import math
import pickle
from itertools import product

import pytest
from scipy.io import savemat

import bfre_sat
from bfre_sat import InputError, Problem, load, solve
from bfre_sat.cli.main import main
from bfre_sat.comparison.compare import entrants_of
from bfre_sat.comparison.records import Rules
from bfre_sat.comparison.run_one import run_here
from bfre_sat.solver.solve import Pipeline

# x1 = 0.8 and 0 ≤ x2 ≤ 1.
PLAIN = Problem([[0.5, 0.2]], [[0.1, 0.3]], [0.4])
PROBLEM = PLAIN.replace(objective="log(x1) + sqrt(x2)")
BEST = math.log(0.8)


@pytest.mark.parametrize(
    "call",
    [
        *(lambda _, name=name: getattr(PROBLEM, name) for name in ("c", "Q")),
        *(
            lambda _, n=n: getattr(PROBLEM.objective, n)
            for n in ("c", "q", "constant", "minimised")
        ),
        lambda _: PROBLEM.objective.value(None),
        lambda _: bfre_sat.optima(PROBLEM),
        lambda _: bfre_sat.explain(PROBLEM),
        lambda folder: solve(PROBLEM, checkpoint=folder / "saved.json"),
        *(lambda _, m=m: solve(PROBLEM, method=m) for m in ("branch", "cpsat", "enumerate")),
        *(
            lambda f, e=e: bfre_sat.export(PROBLEM, f / f"a.{e}")
            for e in ("lp", "mps", "cnf", "wcnf")
        ),
        lambda folder: bfre_sat.decode(PROBLEM, folder / "a.lp", folder / "a.sol"),
    ],
)
def test_what_needs_a_quadratic_refuses(call, tmp_path):
    with pytest.raises(InputError, match=r"needs a .*quadratic objective"):
        call(tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("constraints", [None, "x1 + x2 <= 0.5"])
def test_questions_about_the_rows_ignore_the_objective(constraints):
    problem, plain = (one.replace(constraints=constraints) for one in (PROBLEM, PLAIN))
    assert bfre_sat.check(problem).exact_x == bfre_sat.check(plain).exact_x
    assert bfre_sat.conflict(problem) == bfre_sat.conflict(plain)
    for name in () if constraints else ("variable_ranges", "repair", "min_tolerance"):
        assert getattr(bfre_sat, name)(problem) == getattr(bfre_sat, name)(plain)
    for name in () if constraints else ("boxes", "minimal_solutions", "maximal_solutions"):
        assert list(getattr(bfre_sat, name)(problem)) == list(getattr(bfre_sat, name)(plain))


def test_an_irrational_value_is_shown_and_stored(tmp_path):
    result = solve(PROBLEM)
    assert pickle.loads(pickle.dumps(result)) == result
    assert f"{BEST:.11g}" in str(result) and f"{BEST:.11g}" in result._repr_html_()
    for name in ("a.json", "a.csv", "a.xlsx"):
        bfre_sat.write_answer(PROBLEM, result, tmp_path / name)
    saved = json.loads((tmp_path / "a.json").read_text())
    assert (saved["objective"], saved["exact_objective"]) == (pytest.approx(BEST), None)
    assert f"minimum is Z = {BEST:.8g}" in bfre_sat.plot(PROBLEM, result).get_suptitle()
    other = PROBLEM.replace(objective="log(x1) + sqrt(x2 + 1)")
    assert "another objective" in bfre_sat.plot(other, result, kind="bounds").get_suptitle()


def test_compare_skips_what_cannot_run():
    entrants = entrants_of("auto,branch,scip:paper", presolve=True)
    runs = [run_here(PROBLEM, entrant, Rules(float("inf")), lambda: None) for entrant in entrants]
    assert [run.status for run in runs] == ["optimal", "skipped", "skipped"]


def test_commands(tmp_path, capsys):
    PROBLEM.save(path := str(tmp_path / "problem.json"))
    assert main(["solve", path, "--objective", "-max(x1, x2/2)", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["exact_objective"] == "-4/5"
    assert main(["evaluate", path, "0, 0", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["objective"] is None
    for words in (["solve", path, "--all"], ["explain", path]):
        assert main(words) == 2
        assert "quadratic objective" in capsys.readouterr().err


def test_certificates_are_refused_before_solving(tmp_path, monkeypatch, capsys):
    bfre_sat.prove(PLAIN, proof := tmp_path / "plain.jsonl")
    PROBLEM.save(path := str(tmp_path / "problem.json"))
    monkeypatch.setattr(Pipeline, "run", lambda *_: pytest.fail("it began to solve"))
    for call, file in ((bfre_sat.prove, new := tmp_path / "new.jsonl"), (bfre_sat.verify, proof)):
        with pytest.raises(InputError, match=r"a certificate needs a .*quadratic objective"):
            call(PROBLEM, file)
    for words in (["solve", path, "--certificate", str(new)], ["verify", path, str(proof)]):
        assert main(words) == 2
        assert "quadratic objective" in capsys.readouterr().err
    assert not new.exists()


@pytest.mark.parametrize("sign", [1, -1])
def test_sensitivity_has_rows_and_no_intervals(sign):
    # x1 ≥ 1/2, x2 ≥ 1/4 and x1 ≥ 1/5. Without the second, x2 may be 0.
    problem = Problem([[1, 0], [0, 1], [1, 0]], None, [0.5, 0.25, 0.2], relation=">=")
    text, sense = f"{sign}*(exp(x1) + log(x2))", "min" if sign > 0 else "max"
    found = bfre_sat.sensitivity(problem.replace(objective=text, sense=sense))
    first, second, third = found["rows"]
    assert first["without"] == pytest.approx(sign * (math.exp(0.2) + math.log(0.25)))
    assert first["gain"] == pytest.approx(math.exp(0.5) - math.exp(0.2))
    assert (second["status"], second["without"]) == ("refused", None)
    assert "logarithm of 0" in second["cause"] and "refused" in str(found)
    assert third["without"] == pytest.approx(sign * (math.exp(0.5) + math.log(0.25)))
    assert (third["gain"], found["variables"]) == (0, [])


def table_with(line, folder):
    (path := folder / "problem.csv").write_text(f"{line}\n\nA+\n0.5,0.2\n\nA-\n0.1,0.3\n\nb\n0.4\n")
    return path


@pytest.mark.parametrize(
    ("line", "objective", "sense"),
    [
        ('objective,"max(x1, x2)"', "max(x1, x2)", "min"),
        ('objective,"min(x1, x2)"\nsense,max', "min(x1, x2)", "max"),
        ("min sqrt(x1)", "sqrt(x1)", "min"),
        ('"min max(2*x1, x2)"', "max(2*x1, x2)", "min"),
        ('"max Z = max(2*x1, x2)"', "max(2*x1, x2)", "max"),
        ('max,"max(2*x1, x2)"', "max(2*x1, x2)", "max"),
    ],
)
def test_a_table_tells_the_function_max_from_the_sense(line, objective, sense, tmp_path):
    assert load(table_with(line, tmp_path)) == PLAIN.replace(objective=objective, sense=sense)


def test_a_function_that_is_split_into_cells_is_refused(tmp_path):
    with pytest.raises(InputError):
        load(table_with("objective,max(x1, x2)", tmp_path))


@pytest.mark.parametrize(
    ("note", "c"),
    [
        *product(['"max(x1, x2)"', "log(x1) is the utility", "f = sqrt(4)"], [None, [1, 2]]),
        ("min sqrt(x1)", [1, 2]),
        ("minimise x1/x2", [1, 2]),
    ],
)
def test_a_stored_note_with_a_function_stays_a_note(note, c, tmp_path):
    with pytest.warns(
        UserWarning, match="is read as a note; (a function|the file gives|it has no)"
    ):
        problem = load(table_with(note + "\n\nc\n1,2" * bool(c), tmp_path))
    assert problem == PLAIN.replace(c=c)


@pytest.mark.parametrize("name", ["f", "remark"])
def test_a_stored_workspace_keeps_a_function_as_a_note(name, tmp_path):
    rows = {"a_plus": [[0.5, 0.2]], "a_minus": [[0.1, 0.3]], "b": [0.4]}
    savemat(path := tmp_path / "problem.mat", rows | {name: "exp(x1)"})
    with pytest.warns(UserWarning, match="not read"):
        assert load(path) == PLAIN
