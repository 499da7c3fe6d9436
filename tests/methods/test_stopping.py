"""Time limits and Ctrl-C. Every problem here that must be stopped would run for hours."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from benchmarks import families
from bfre_sat import solve
from bfre_sat.methods import METHODS
from tests.support.cases import ROOT
from tests.support.instances import LISTED, OPTIMA, family, pigeonhole
from tests.support.judging import assert_sound
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem

# Only a hang takes this long.
PATIENCE = 180

needs_signals = pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")


def endless(method):
    return families.problem(*(("linear", 2500) if method == "cpsat" else ("indefinite", 200)), 1)


@pytest.mark.parametrize("method", METHODS)
def test_the_bound_is_valid_whenever_the_time_ends(method, counted_clock):
    key = ("separable", 150, 1) if method == "cpsat" else ("convex", 50, 1)
    data = families.problem(*key)
    problem, reference = as_problem(data), Reference(data)
    for limit in (0, 0.02, 0.4):
        result = solve(problem, method=method, time_limit=limit)
        assert result.bound <= OPTIMA[key] + LISTED
        if result.status != "unknown":
            assert_sound(reference, result, OPTIMA[key], LISTED)
        if result.status == "optimal":
            assert abs(result.exact_objective - OPTIMA[key]) <= LISTED


def test_the_bound_of_a_maximum_is_above_it(counted_clock):
    data = families.problem("convex", 50, 1)
    negated = {"c": [-v for v in data["c"]], "Q": [[-v for v in row] for row in data["Q"]]}
    for limit in (0, 0.2):
        result = solve(as_problem(data | negated | {"sense": "max"}), time_limit=limit)
        assert result.bound >= -OPTIMA["convex", 50, 1] - LISTED


def test_a_limit_gives_the_best_point_so_far(counted_clock):
    result = solve(family("indefinite", 200), time_limit=0.4)
    assert result.status == "feasible"
    assert result.bound < result.objective
    assert result.gap > 1e-9


PRELUDE = """
import json, os, signal, sys
from bfre_sat.formula.sat import Sat
from bfre_sat.solver import schedule

def announce(owner, name):
    real = getattr(owner, name)
    def announced(*arguments):
        setattr(owner, name, real)
        print("started", flush=True)
        return real(*arguments)
    setattr(owner, name, announced)
"""
INTERRUPTED_CALL = """
from bfre_sat import check, load, solve
from tests.support.instances import family

problem, method = load(sys.argv[1]), sys.argv[2]
small = family("separable" if method == "cpsat" else "indefinite", 12)
options = {{"method": method, "presolve": False}}
before = solve(small, **options).exact_objective

def has_children():
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return False
    return True

announce({place})
try:
    {call}
except KeyboardInterrupt as interruption:
    result = getattr(interruption, "result", None)
report = {{"status": result and result.status, "children": has_children()}}
report["solves_again"] = solve(small, **options).exact_objective == before
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    report["hears_ctrl_c_again"] = True
print(json.dumps(report))
"""
INTERRUPTED_COMMAND = """
from bfre_sat.cli.main import run

announce(schedule, "run_method")
sys.argv[1:] = ["solve", sys.argv[1], "--json"]
run()
"""
HEALTHY = {"children": False, "solves_again": True, "hears_ctrl_c_again": True}


@pytest.fixture
def interrupt(tmp_path):
    def run(program, data, *arguments, number=signal.SIGINT, after=0.2):
        """The outcome is the same whenever the signal comes. `after` lets native code begin."""
        path = tmp_path / "problem.json"
        path.write_text(json.dumps(data))
        command = [sys.executable, "-c", PRELUDE + program, path, *arguments]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout.readline() == "started\n"
                time.sleep(after)
                process.send_signal(number)
                out, _ = process.communicate(timeout=PATIENCE)
            finally:
                process.kill()
        return process.returncode, json.loads(out)

    return run


@needs_signals
@pytest.mark.parametrize("method", [name for name in METHODS if name != "auto"])
def test_ctrl_c_ends_a_method_and_leaves_python_usable(interrupt, method):
    program = INTERRUPTED_CALL.format(
        place='schedule, "run_method"', call="solve(problem, method=method)"
    )
    outcome = interrupt(program, endless(method), method, after=1.5 if method == "miqp" else 0.7)
    assert outcome == (0, {"status": "feasible"} | HEALTHY)


@needs_signals
@pytest.mark.parametrize(("function", "status"), [("solve", "unknown"), ("check", None)])
def test_ctrl_c_ends_a_hard_sat_solve(interrupt, function, status):
    program = INTERRUPTED_CALL.format(place='Sat, "solve"', call=f"{function}(problem)")
    assert interrupt(program, pigeonhole(14), "branch") == (0, {"status": status} | HEALTHY)


@needs_signals
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_command_prints_the_best_point_so_far(interrupt, number):
    data = endless("auto")
    code, answer = interrupt(INTERRUPTED_COMMAND, data, number=number)
    assert (code, answer["status"]) == (130, "feasible")
    assert answer["bound"] < answer["objective"]
    assert len(answer["exact_x"]) == len(data["c"])
