import json
import shutil
import subprocess
import sys

import pytest

from benchmarks import families
from bfre_sat import InputError, Problem, solve
from tests.support.cases import ROOT
from tests.support.instances import LISTED, OPTIMA, family
from tests.support.stopping import stopped_early

KEY = ("sparse", 120, 1)
# Written by format version 1, part of the way through the search of KEY. Never regenerate it.
STORED = ROOT / "tests/stored/checkpoint_version_1.json"


def open_subproblems(path):
    parts = json.loads(path.read_text())["parts"].values()
    return sum(len(part["search"]["open"]) for part in parts if part["search"])


def assert_optimal(result):
    assert result.status == "optimal"
    assert abs(result.exact_objective - OPTIMA[KEY]) <= LISTED


@pytest.fixture
def unfinished(tmp_path):
    return shutil.copyfile(STORED, tmp_path / "search.json")


@pytest.mark.parametrize("workers", [1, 3])
def test_a_stored_search_is_carried_on(unfinished, workers):
    (saved,) = (part for part in json.loads(STORED.read_text())["parts"].values() if part["search"])
    result = solve(family(*KEY), checkpoint=unfinished, workers=workers)
    assert_optimal(result)
    assert result.statistics["nodes"] > saved["statistics"]["nodes"]
    # Had the stored part not been recognised, it would still be there, and open.
    assert open_subproblems(unfinished) == 0
    again = solve(family(*KEY), checkpoint=unfinished)
    assert (again.exact_x, again.statistics) == (result.exact_x, result.statistics)


def test_ctrl_c_saves_the_open_subproblems(tmp_path):
    path, problem = tmp_path / "search.json", family("indefinite", 200)
    first = stopped_early(problem, checkpoint=path)
    assert open_subproblems(path) > 0
    second = stopped_early(problem, checkpoint=path, after=first.statistics["nodes"])
    assert second.objective <= first.objective
    assert second.bound >= first.bound


def test_a_wider_gap_is_not_taken_for_a_proof(tmp_path):
    path = tmp_path / "search.json"
    assert solve(family(*KEY), checkpoint=path, gap=0.02).relative_gap > 1e-3
    result = solve(family(*KEY), checkpoint=path)
    assert_optimal(result)
    assert result.gap <= 1e-9


def test_scips_tolerance_is_not_taken_for_a_proof(tmp_path):
    path, problem = tmp_path / "search.json", family("convex", 10)
    assert solve(problem, checkpoint=path, method="miqp").gap > 1e-9
    result = solve(problem, checkpoint=path, method="branch")
    assert (result.status, result.gap <= 1e-9) == ("optimal", True)


def test_a_finished_search_is_not_repeated_without_presolve(tmp_path):
    options = {"checkpoint": tmp_path / "search.json", "presolve": False}
    first, second = (solve(family("convex", 30), **options) for _ in range(2))
    assert second.statistics["nodes"] == first.statistics["nodes"] > 0


def test_other_options_lose_nothing(tmp_path):
    """Presolve splits this problem in two, so the runs have no part in common."""
    path, problem = tmp_path / "search.json", Problem([], None, [], [-1, -1], [[4, 0], [0, 4]])
    solve(problem, checkpoint=path, presolve=False)
    before = json.loads(path.read_text())["parts"]
    solve(problem, checkpoint=path)
    assert before
    assert json.loads(path.read_text())["parts"].items() >= before.items()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace('"open":[[[[', '"open":[[[[1', 1), "checksum"),
        (lambda text: text.replace('"version":1', '"version":2'), "version is 2"),
        (lambda text: '{"a_plus": [[1]], "b": [1]}', "not a checkpoint"),
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(unfinished, damage, message):
    unfinished.write_text(text := damage(unfinished.read_text()))
    with pytest.raises(InputError, match=message):
        solve(family(*KEY), checkpoint=unfinished)
    assert unfinished.read_text() == text


def test_another_problems_file_is_refused_and_left_alone(unfinished):
    for other in (family("sparse", 120, 2), family(*KEY).with_tolerance("1/1000")):
        with pytest.raises(InputError, match="another problem"):
            solve(other, checkpoint=unfinished)
    assert unfinished.read_bytes() == STORED.read_bytes()


def test_a_place_that_cannot_be_written_is_refused_before_the_search(tmp_path):
    with pytest.raises(InputError, match="missing"):
        solve(family("indefinite", 200), checkpoint=tmp_path / "missing" / "search.json")


DOOMED = """
import json, sys, time
import pytest
from bfre_sat.solver import checkpoint as checkpoints
from bfre_sat import load, solve
from tests.support.stopping import count_time

checkpoints.Checkpoint.is_due = True  # however slow the disk is
save = checkpoints.Checkpoint.save

def save_and_wait(self, outcomes):
    save(self, outcomes)
    if any(outcome.frontier for outcome in outcomes):
        print("saved", flush=True)
        time.sleep(600)

checkpoints.Checkpoint.save = save_and_wait
count_time(patch := pytest.MonkeyPatch())
patch.setattr("bfre_sat.methods.branch.ROUND_SECONDS", 0.025)  # a slice or two, of many
solve(load(sys.argv[1]), checkpoint=sys.argv[2])
"""


def test_a_killed_run_resumes_to_the_same_optimum(tmp_path):
    source, path = tmp_path / "problem.json", tmp_path / "search.json"
    source.write_text(json.dumps(families.problem(*KEY)))
    command = [sys.executable, "-c", DOOMED, source, path]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "saved\n"
        finally:
            process.kill()
    assert open_subproblems(path) > 0
    assert_optimal(solve(family(*KEY), checkpoint=path, workers=2))
