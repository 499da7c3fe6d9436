import json
from importlib.util import find_spec

import pytest

from benchmarks import guests, shapes
from benchmarks.__main__ import main
from benchmarks.guests import GuestLane, guest_named
from benchmarks.guests.yardstick import data_of
from benchmarks.journal import build_of
from bfre_sat import InputError, Problem, compare
from bfre_sat.comparison.records import Rules

# x = (0.8, 0) meets both rows for 2.4, and x = (0.5, 0.5) for 3.5.
PAIR = {
    "a_plus": [[0.8, 0], [0.5, 0.8]],
    "a_minus": None,
    "b": [0.4, 0.4],
    "c": [3, 4],
    "relation": ">=",
}


@pytest.fixture
def yardstick(tmp_path):
    def write(body):
        (tmp_path / "neighbour.py").write_text("NODES = 7")
        path = tmp_path / "stick.py"
        path.write_text(f"from neighbour import NODES\ndef solve(data):\n    {body}\n")
        return path

    return write


def test_a_yardstick_is_tabled_and_its_values_are_cross_checked(yardstick, tmp_path, capsys):
    (folder := tmp_path / "pairs").mkdir()
    cases = {"right": [3, 4], "low": [4, 4], "high": [2, 4], "other": [3, -4]}
    for name, c in cases.items():
        (folder / f"{name}.json").write_text(json.dumps(PAIR | {"c": c}))
    optima = {"right.json": 2.4, "low.json": 3.2, "high.json": 1.6}
    (folder / "answers.json").write_text(json.dumps(optima))
    path = yardstick("return True, 2.4 - 1e-14, NODES, 0.75")
    words = [folder, "--solvers", "scip:tightened", "--yardstick", path]
    assert main([*map(str, words), "--results", str(tmp_path / "results.jsonl")]) == 1
    out, err = capsys.readouterr()
    assert "| instances | scip:tightened | yardstick | yardstick ÷ scip:tightened |\n" in out
    assert "failed on pairs/high.json, pairs/low.json.**" in out
    assert (out.count("| 0.75 |"), out.count("| skipped |"), err.count("7 nodes")) == (3, 1, 3)


def test_a_yardstick_without_a_limit_is_stopped(yardstick, monkeypatch):
    monkeypatch.setattr(guests, "longest_run", lambda limit: 0)
    guest = guest_named(f"yardstick:{yardstick('while True: pass')}")
    run = GuestLane(Rules(5)).run(Problem(**PAIR), guest, 5)
    assert (run.status, run.seconds) == ("unknown", 5)


def test_a_changed_yardstick_is_another_build(yardstick):
    builds = {guest_named(f"yardstick:{yardstick(body)}").build for body in ("pass", "return")}
    assert len(builds) == 2


def test_a_missing_yardstick_is_bad_input(tmp_path, capsys):
    assert main(["--yardstick", str(tmp_path / "absent.py")]) == 2
    assert "must be a Python file" in capsys.readouterr().err


@pytest.mark.parametrize(
    "shape", ["product_linear", "min_linear", "product_squares", "bipolar_linear"]
)
def test_a_yardstick_gets_the_shapes_own_data(shape):
    data = shapes.problem(shape, 8, 1)
    assert data.items() <= data_of(Problem(**{"a_minus": None} | data)).items()


@pytest.mark.parametrize(
    "change",
    [
        {"Q": [[2, 1], [1, 2]]},
        {"Q": [[-2, 0], [0, 2]]},
        {"a_minus": [[0.5, 0], [0, 0]]},
        {"relation": "="},
        {"composition": "einstein"},
        {"sense": "max"},
        {"bounds": [[0, 0.6], [0, 1]]},
        {"constraints": {"A": [[1, 1]], "lb": 1, "ub": None}},
        {"a_plus": [[0.8, 0.5]], "b": [0.4]},
    ],
)
def test_a_yardstick_is_spared_what_it_would_misread(change):
    assert data_of(Problem(**PAIR | change)) is None


@pytest.mark.skipif(not find_spec("highspy"), reason="highspy is not installed")
def test_highs_proves_linear_models_and_skips_quadratic_ones():
    lane, highs = GuestLane(Rules(60)), guest_named("highs")
    clash = {"a_plus": [[1], [0]], "a_minus": [[0], [1]], "b": [0.8, 0.8], "c": [1]}
    cases = [PAIR, PAIR | {"sense": "max"}, clash, PAIR | {"Q": [[2, 0], [0, 2]]}]
    runs = [lane.run(Problem(**data), highs, 60) for data in cases]
    lane.close()
    assert [run.status for run in runs] == ["optimal", "optimal", "infeasible", "skipped"]
    assert [run.value for run in runs[:2]] == [2.4, 7]
    assert [run.bound for run in runs[:2]] == pytest.approx([2.4, 7])
    assert build_of("highs").startswith("highspy 1.")
    with pytest.raises(InputError, match="highs"):
        compare(Problem(**PAIR), methods="highs")
