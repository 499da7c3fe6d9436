import json

import pytest

from benchmarks import profiles, tables
from benchmarks.__main__ import main
from benchmarks.instances import Instance, instances
from benchmarks.race import Heat
from benchmarks.timing import Timer
from bfre_sat.comparison.parent import Lane
from bfre_sat.comparison.records import Rules, Run


@pytest.fixture
def race(tmp_path, capsys):
    (folder := tmp_path / "covers").mkdir()
    for name in ("a.txt", "b.txt"):
        (folder / name).write_text("2 3\n2 6 3\n2\n1 2\n2\n2 3\n")
    (folder / "answers.json").write_text(json.dumps({"a.txt": 5}))
    fixed = [str(folder), "--results", str(tmp_path / "results.jsonl")]
    return lambda *words: (main([*fixed, *map(str, words)]), *capsys.readouterr())


@pytest.fixture
def measured(monkeypatch):
    """The runs that the next measurements give. Ctrl-C comes when they are used up."""
    waiting = []

    def measure(*_):
        if not waiting:
            raise KeyboardInterrupt
        return waiting.pop(0)

    monkeypatch.setattr(Timer, "measure", measure)
    return waiting


def test_a_folder_is_raced_tabled_and_drawn(race, tmp_path):
    status, out, err = race("--solvers", "miqp,scip", "--profile", tmp_path / "profile.svg")
    assert status == 0
    assert "| instances | miqp | scip | scip ÷ miqp |" in out
    assert "| covers/a.txt | 1/1 |" in out
    assert err.count("value 5,") == 4
    assert "share of 2 instances proved" in (tmp_path / "profile.svg").read_text()


def test_an_interrupted_race_resumes_but_other_rules_start_afresh(race, measured, tmp_path):
    measured.append(Run("optimal", 5, 5, seconds=2))
    assert race("--solvers", "auto")[0] == 130
    with (tmp_path / "results.jsonl").open("a") as file:
        file.write('{"instance": "covers/b.t')
    measured.append(Run("optimal", 5, 5, seconds=3))
    for _ in range(2):
        status, out, _ = race("--solvers", "auto")
        assert status == 0
        assert "| covers/a.txt | 2 |\n| covers/b.txt | 3 |" in out
    assert race("--solvers", "auto", "--time-limit", 7)[0] == 130


@pytest.mark.parametrize(
    "run", [Run("optimal", 6, 6, 1), Run("feasible", 4, 0, 1), Run("infeasible"), Run("failed")]
)
def test_a_run_that_contradicts_the_known_answer_or_fails_is_a_fault(race, measured, run):
    measured += [run, Run("optimal", 5, 5, 1)]
    status, out, err = race("--solvers", "auto")
    assert status == 1
    assert "FAULT: covers/a.txt" in err
    assert "FAULT" in out


def test_another_file_is_not_appended_to(race, tmp_path):
    (tmp_path / "results.jsonl").write_text("my notes")
    assert race()[0] == 2
    assert (tmp_path / "results.jsonl").read_text() == "my notes"


def test_a_peer_gets_its_faster_model_and_a_quick_run_its_median(monkeypatch):
    times = {"tightened": [4.0], "paper": [0.3, 0.05, 0.1, 0.07]}
    limits = []

    def run(lane, problem, entrant, limit):
        limits.append(limit)
        return Run("optimal", seconds=times[entrant.variant].pop(0))

    monkeypatch.setattr(Lane, "run", run)
    best = Timer("scip", Rules(60)).measure(None, "kind")
    assert (best.seconds, best.note, limits) == (0.07, "paper model", [60, 4, 4, 4, 4])


def test_families_carry_their_known_optima():
    found = instances(["convex:30", "small"], [3, 4])
    assert len(found) == 6
    assert [(one.name, one.answer) for one in found[:2]] == [
        ("convex 30 seed 3", -734.849541),
        ("convex 30 seed 4", None),
    ]


def heats(**times):
    def run(seconds):
        return Run("feasible", seconds=61) if seconds is None else Run("optimal", seconds=seconds)

    instance = Instance("name", "group", "kind", None, None)
    rows = zip(*times.values(), strict=True)
    return [Heat(instance, dict(zip(times, map(run, row), strict=True)), None, []) for row in rows]


def test_unproved_runs_make_a_median_and_its_ratio_a_floor():
    race = heats(auto=[1, 2, None], miqp=[8, 1, 4], scip=[None, None, 3])
    text = tables.report(race, ["auto", "miqp", "scip"], Rules(60))
    assert "| group | 2 (2/3) | 4 | > 60 (1/3) | 2 | > 30 |" in text


def test_the_profile_divides_by_each_instances_best_time():
    race = heats(auto=[1, 6, None], scip=[4, 2, 5])
    assert profiles.factors(race, ["auto", "scip"]) == {"auto": [1, 3], "scip": [1, 1, 4]}


@pytest.mark.parametrize(
    ("times", "cell"),
    [
        ({"miqp": [1], "scip:tightened": [8], "highs": [6], "cpsat": [None]}, "3 (highs)"),
        ({"gurobi": [8], "cpsat": [4]}, "2 (cpsat)"),
        ({"scip": [None], "highs": [None]}, "> 30"),
    ],
)
def test_the_last_ratio_is_the_fastest_outside_solvers(times, cell):
    header, _, row, *_ = tables.report(
        heats(auto=[2], **times), ["auto", *times], Rules(60)
    ).splitlines()
    assert header.endswith("| fastest outside ÷ auto |")
    assert row.endswith(f"| {cell} |")


def test_a_skipped_solver_is_not_the_fastest():
    (heat,) = heats(auto=[2], scip=[None])
    heat.runs["highs"] = Run("skipped")
    assert "| > 30 |  | > 30 |" in tables.report([heat], list(heat.runs), Rules(60))
