"""Each public function and command works with an objective that is not quadratic, or says so."""

import json
import math
import pickle

import pytest

import bfre_sat
from bfre_sat import InputError, Problem, load, solve
from bfre_sat.cli.main import main
from bfre_sat.comparison.compare import entrants_of
from bfre_sat.comparison.records import Rules
from bfre_sat.comparison.run_one import run_here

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
    runs = [run_here(PROBLEM, entrant, Rules(10), lambda: None) for entrant in entrants]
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


@pytest.mark.parametrize(
    ("line", "sense"),
    [
        ('objective,"max(x1, x2)"', "min"),
        ('"min max(x1, x2)"', "min"),
        ('"max Z = max(x1, x2)"', "max"),
        ('max,"max(x1, x2)"', "max"),
        ('"max(x1, x2)"', None),
        ("objective,max(x1, x2)", None),
    ],
)
def test_a_table_tells_the_function_max_from_the_sense(line, sense, tmp_path):
    (path := tmp_path / "problem.csv").write_text(
        f"{line}\n\nA+\n0.5,0.2\n\nA-\n0.1,0.3\n\nb\n0.4\n"
    )
    if sense is None:
        with pytest.raises(InputError):
            load(path)
    else:
        assert load(path) == PLAIN.replace(objective="max(x1, x2)", sense=sense)
