import contextlib
import csv
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import bfre_sat
from bfre_sat import InputError, load
from bfre_sat.cli.main import main
from bfre_sat.comparison import parent, run_all
from bfre_sat.comparison.agreement import disagreements
from bfre_sat.comparison.records import Entrant, Rules, Run
from tests.support.cases import EXAMPLES

FIRST, SECOND, THIRD = (str(EXAMPLES / f"example_5_{k}.json") for k in (1, 2, 3))


@pytest.fixture
def compare(capsys):
    return lambda *arguments: (main(["compare", *arguments]), *capsys.readouterr())


@pytest.fixture
def with_runs(monkeypatch):
    def use(*runs):
        waiting = iter(runs)

        def run_alone(*_):
            if (run := next(waiting, None)) is None:
                raise KeyboardInterrupt
            return run

        monkeypatch.setattr(run_all, "run_alone", run_alone)

    return use


def test_methods_and_a_peer_side_by_side(compare):
    status, out, err = compare(
        THIRD, "--methods", "miqp,cpsat,scip:paper", "--no-presolve", "--json"
    )
    runs = json.loads(out)["runs"]
    assert (status, err) == (0, "")
    assert [(run["method"], run["status"], run["value"]) for run in runs] == [
        ("miqp:no-presolve", "optimal", -0.14),
        ("cpsat:no-presolve", "skipped", None),
        ("scip:paper", "optimal", -0.14),
    ]


def test_a_crash_and_a_hang_each_lose_one_run(monkeypatch):
    source = """
import os, time
from bfre_sat.comparison import child
real = child.run_here
def faulty(problem, entrant, rules, on_start):
    if entrant.solver == "miqp":
        os.write(2, b"out of memory")
        os._exit(9)
    if entrant.solver == "enumerate":
        on_start()
        time.sleep(600)
    return real(problem, entrant, rules, on_start)
child.run_here, child.warm_up = faulty, lambda *_: None
child.serve()
"""
    monkeypatch.setattr(parent, "CHILD", source)
    with contextlib.closing(parent.Lane(Rules(60))) as lane:
        crash = lane.run(load(THIRD), Entrant("miqp"))
        monkeypatch.setattr(parent, "GRACE_SECONDS", 0.1)
        hang = lane.run(load(THIRD), Entrant("enumerate"), time_limit=0)
        sound = lane.run(load(THIRD), Entrant("auto"))
    assert (crash.status, crash.note) == (
        "failed",
        "its process ended with status 9: out of memory",
    )
    assert (hang.status, hang.note) == ("failed", "stopped after 0.1 s without an answer")
    assert (sound.status, sound.value) == ("optimal", -0.14)


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        (Run("optimal", 1, 1), Run("optimal", 1, 1), 0),
        (Run("optimal", 1, 1), Run("optimal", 1 + 1e-9, 1 + 1e-9), 1),
        (Run("optimal", 1, 1), Run("optimal", 1 + 1e-9, 1 + 1e-9, slack=1e-6), 0),
        (Run("optimal", 1, 1), Run("feasible", 3, 0), 0),
        (Run("optimal", 1, 1), Run("feasible", 0.5, 0), 1),
        (Run("optimal", 1, 1), Run("unknown", None, 2), 1),
        (Run("feasible", 1, 0), Run("infeasible"), 1),
        (Run("infeasible"), Run("unknown", None, 2), 0),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_what_counts_as_disagreement(first, second, count, sign):
    def signed(run):
        numbers = (None if number is None else sign * number for number in (run.value, run.bound))
        return Run(run.status, *numbers, slack=run.slack)

    assert len(disagreements({"a": signed(first), "b": signed(second)}, sign)) == count


def test_disagreement_is_loud_and_fails_the_command(compare, with_runs):
    with_runs(Run("optimal", -0.14, -0.14), Run("optimal", 1.12, 1.12))
    status, out, err = compare(THIRD, "--methods", "auto,miqp")
    assert status == 4
    assert "DISAGREEMENT" in err
    assert "miqp says that nothing is better than 1.12, but auto has -0.14" in err
    assert out.splitlines()[2].split()[-6:] == ["miqp", "optimal", "1.12", "1.12", "-", "-"]


@pytest.mark.parametrize(
    ("second", "expected"), [(Run("infeasible"), 0), (Run("feasible", 1, 0), 3), (Run("failed"), 5)]
)
def test_exit_status_and_csv(compare, with_runs, second, expected):
    with_runs(Run("optimal", 1.7575, 1.7575, 0.5, 7, "a, b"), second)
    status, out, _ = compare(SECOND, FIRST, "--methods", "auto", "--format", "csv")
    header, first, _ = csv.reader(out.splitlines())
    assert status == expected
    assert header == ["file", "method", "status", "value", "bound", "seconds", "nodes", "note"]
    assert first == [SECOND, "auto", "optimal", "1.7575", "1.7575", "0.5", "7", "a, b"]


def test_ctrl_c_keeps_the_finished_runs(compare, with_runs):
    with_runs(Run("optimal", -0.14, -0.14))
    status, out, _ = compare(THIRD, "--methods", "auto,miqp", "--json")
    assert (status, len(json.loads(out)["runs"])) == (130, 1)


@pytest.mark.parametrize(
    "words",
    [["absent.json"], ["--methods", "cplex"], ["--methods", "auto:paper"], ["--time-limit", "-1"]],
)
def test_bad_input_is_refused_before_any_run(compare, with_runs, words):
    with_runs()
    status, out, err = compare(THIRD, *words)
    assert (status, out) == (2, "")
    assert words[-1] in err


def test_the_function_gives_a_record_a_run_on_any_executor():
    with ThreadPoolExecutor(1) as pool:
        runs = bfre_sat.compare(load(THIRD), methods="miqp, cpsat", executor=pool)
    assert [(run["problem"], run["method"], run["status"], run["value"]) for run in runs] == [
        (0, "miqp", "optimal", -0.14),
        (0, "cpsat", "skipped", None),
    ]


def test_the_function_warns_of_runs_that_disagree(with_runs):
    with_runs(*[Run("infeasible")] * 3, Run("optimal", 1, 1))
    problems = {"first": load(FIRST), "second": load(SECOND)}
    with pytest.warns(RuntimeWarning, match="second: auto:no-presolve says that there is no"):
        runs = bfre_sat.compare(problems, methods=["auto", "miqp"], presolve=False)
    assert [run["problem"] for run in runs] == ["first", "first", "second", "second"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"problems": THIRD}, "load"),
        ({"problems": [None]}, "must be a Problem"),
        ({"methods": []}, "methods is"),
        ({"methods": 3}, "methods is 3"),
        ({"methods": ["simplex"]}, "'simplex'"),
        ({"workers": 1.5}, "workers is 1.5"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"executor": "dask"}, "executor is"),
    ],
)
def test_the_function_names_a_bad_argument(arguments, words):
    with pytest.raises(InputError, match=words):
        bfre_sat.compare(**{"problems": load(THIRD)} | arguments)
