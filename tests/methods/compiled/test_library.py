"""Runs that find no machine code. A stand-in for the compiler waits for a signal file and then
gives the real code, so that each test chooses when compiling ends."""

import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest

from bfre_sat.methods.branch.precompile import sample_calls
from bfre_sat.methods.compiled import storage, targets
from tests.support.cases import ROOT
from tests.support.instances import LISTED, OPTIMA

TARGET = targets.host_target()
CONVEX, LINEAR = ("convex", 30, 1), ("linear", 200, 1)
REDIRECT = """
from pathlib import Path
from bfre_sat.methods.compiled import library, storage, targets
real = storage.read(targets.host_target())
storage.folders = lambda: iter([Path("code")])
"""
STAND_IN = """
import sys, time, types
def compile_for(wanted):
    with open("compilations", "a") as log:
        log.write("x")
    for _ in range(3000):
        if Path("fail").exists():
            sys.exit("out of memory")
        if Path("finish").exists():
            return [real]
        time.sleep(0.02)
sys.modules["bfre_sat.methods.compiled.compiler"] = types.SimpleNamespace(compile_for=compile_for)
"""
REPORT = """
import json, logging, os, threading
from bfre_sat import generate, solve
def report(key, **options):
    result = solve(generate(key[0], key[1], seed=key[2]), **options)
    line = json.dumps([result.status, result.objective, result.bound, str(result)[:900]])
    os.write(1, line.encode() + os.linesep.encode())  # at once, since a fork shares the pipe
"""
COUNTED = f"""
import sys, pytest
sys.path.append({str(ROOT)!r})
from tests.support.stopping import count_time
count_time(clock := pytest.MonkeyPatch())
"""
PRELUDE = f"{REDIRECT}library.CHILD = {REDIRECT + STAND_IN!r} + library.CHILD{REPORT}"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    (tmp_path / "finish").touch()


def start(code, **settings):
    command, pipe = [sys.executable, "-c", code], subprocess.PIPE
    return subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, env=os.environ | settings)


def finish(process):
    out, errors = process.communicate(timeout=100)
    assert process.returncode == 0, errors
    return [json.loads(line) for line in out.splitlines()], errors


def run(code):
    return finish(start(PRELUDE + code))


def assert_proved(report, key=CONVEX):
    assert report[:2] == ["optimal", pytest.approx(float(OPTIMA[key]), abs=float(LISTED))]
    assert "compiled" not in report[3]


def test_short_runs_work_meanwhile_and_add_up_to_one_compilation(tmp_path):
    key = ("indefinite", 80, 1)
    for _ in range(2):
        [(status, value, bound, text)], _ = run(f"{COUNTED}report({key}, time_limit=1)")
        assert status == "feasible" and "still being compiled" in text
        assert bound <= OPTIMA[key] <= value + LISTED
        # A search that had only waited would have no more than the SAT solver's point.
        assert value < OPTIMA[key] / 2 < 0
    (tmp_path / "finish").touch()
    while not list(tmp_path.glob("code/*.bin")):
        time.sleep(0.05)
    assert_proved(run(f"assert library.is_ready(); report({CONVEX})")[0][0])
    assert (tmp_path / "compilations").read_text() == "x"


@pytest.mark.parametrize("method", ["auto", "branch", "enumerate"])
def test_the_compiled_code_takes_over_within_a_solve(method):
    code = f"threading.Timer(1, Path('finish').touch).start(); report({CONVEX}, method={method!r})"
    assert_proved(run(code)[0][0])


def test_a_linear_objective_is_proved_without_the_compiler():
    assert_proved(run(f"report({LINEAR})")[0][0], LINEAR)


def test_two_processes_share_one_compilation(tmp_path):
    both = [start(f"{PRELUDE}report({CONVEX}, method='branch')") for _ in range(2)]
    while not (tmp_path / "compilations").exists():
        time.sleep(0.05)
    (tmp_path / "finish").touch()
    for process in both:
        assert_proved(finish(process)[0][0])
    assert (tmp_path / "compilations").read_text() == "x"


@pytest.mark.parametrize("damage", ["empty", "cut", "flipped", "another's"])
def test_a_damaged_file_counts_as_missing(tmp_path, monkeypatch, damage):
    objects, path = storage.read(TARGET), tmp_path / storage.file_name(TARGET)
    monkeypatch.setattr(storage, "folders", lambda: iter([tmp_path]))
    other = TARGET._replace(cpu="another")
    for target in (TARGET, other):
        storage.keep(target, objects)
    assert storage.read(TARGET) == objects
    content = path.read_bytes()
    damaged = {
        "empty": b"",
        "cut": content[:-100],
        "flipped": content[:999] + bytes([content[999] ^ 1]) + content[1000:],
        "another's": (tmp_path / storage.file_name(other)).read_bytes(),
    }
    path.write_bytes(damaged[damage])
    assert storage.read(TARGET) is None


def test_code_that_cannot_be_saved_is_used_with_a_warning(tmp_path):
    (tmp_path / "code").touch()
    (tmp_path / "finish").touch()
    [report], errors = run(f"logging.basicConfig(); report({CONVEX}, method='branch')")
    assert_proved(report)
    assert "could not be saved" in errors


def test_a_failed_compilation_is_named_and_auto_does_without(tmp_path):
    (tmp_path / "fail").touch()
    code = f"""
from bfre_sat import InputError
try:
    report({CONVEX}, method="branch")
except InputError as error:
    print(json.dumps(str(error)), flush=True)
report({LINEAR})
{COUNTED}
report(("indefinite", 80, 1), time_limit=0.3)
clock.undo()
storage.keep(targets.host_target(), real)
report({CONVEX}, method="branch")
"""
    (message, report, stopped, mended), _ = run(code)
    assert stopped[0] == "feasible" and "being compiled" not in stopped[3]
    assert_proved(mended)
    assert "could not be compiled" in message and "out of memory" in message
    assert_proved(report, LINEAR)


def test_auto_does_without_a_python_to_compile_in():
    assert_proved(run(f"import sys; sys.executable = ''; report({LINEAR})")[0][0], LINEAR)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("storage.source_digest = lambda: 'edited'", "source changed"),
        ("library._load = lambda code: 1 / 0", "ZeroDivisionError"),
        ("Path('code').touch()", "no folder would take it"),
    ],
)
def test_the_command_fails_unless_the_right_code_is_loaded_and_kept(tmp_path, change, message):
    (tmp_path / "finish").touch()
    code = f"{change}; from bfre_sat.cli.main import main; assert main(['compile']) == 2"
    assert message in run(code)[1]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_fork_during_compilation_gets_the_code_too():
    code = f"""
assert not library.is_ready()
child = os.fork()
Path("finish").touch()
report({CONVEX}, method="branch")
os._exit(child and os.waitpid(child, 0)[1])
"""
    first, second = run(code)[0]
    assert_proved(first)
    assert_proved(second)


def test_code_that_is_there_is_used_without_numba_and_without_writing(tmp_path):
    code = f"""
import sys
sys.modules["numba"] = sys.modules["filelock"] = None
{REPORT}
report({CONVEX}, method="branch")
"""
    [report], _ = finish(start(code, NUMBA_DISABLE_JIT="1", HOME=str(tmp_path)))
    assert_proved(report)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(targets.ARCHITECTURE != "x86_64", reason="others have one target")
@pytest.mark.parametrize("missing", [None, "avx", "avx2", "fma", "bmi2"])
def test_vector_code_is_chosen_only_where_all_its_instructions_exist(monkeypatch, missing):
    features = {name: name != missing for name in targets.X86_64_V3.split()}
    monkeypatch.setattr(targets.llvm, "get_host_cpu_features", lambda: features)
    assert targets.host_target().cpu == ("x86-64" if missing else "x86-64-v3")


def test_a_field_of_another_type_is_refused_and_not_misread():
    entry, (tree, *rest) = sample_calls()[-1]
    fields = {name: getattr(tree, name) for name in type(tree).__annotations__}
    narrow = type(tree)(**fields | {"stack": tree.stack.astype(np.int32)})
    with pytest.raises(TypeError, match="was not compiled"):
        entry(narrow, *rest)
