import json

import pytest

from bfre_sat.cli.main import main
from tests.support.cases import EXAMPLES
from tests.support.instances import pigeonhole

EXAMPLE_5_1 = EXAMPLES / "example_5_1.json"
THREE_ROWS = {"a_plus": [[1], [1], [1]], "b": [0.3, 0.6, 0.6]}
EITHER = {"a_plus": [[1, 1]], "b": [0.5]}


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, problem, *flags):
        if isinstance(problem, dict):
            (tmp_path / "p.json").write_text(json.dumps(problem))
            problem = tmp_path / "p.json"
        code = main([command, str(problem), *map(str, flags)])
        output = capsys.readouterr()
        return code, json.loads(output.out) if "--json" in flags else output.out + output.err

    return run


@pytest.mark.parametrize("command", ["check", "solve", "boxes"])
def test_an_inconsistent_system_points_to_the_remedies(run, command):
    code, text = run(command, EXAMPLE_5_1)
    assert code == 1
    assert all(flag in text for flag in ("--why", "--repair", "--tolerance auto"))


def test_why_repair_and_proof_count_from_0_in_json_and_from_1_in_text(run, tmp_path):
    flags = ("--why", "--repair", "--proof", tmp_path / "proof")
    code, data = run("check", THREE_ROWS, *flags, "--json")
    assert (code, data["min_tolerance"], data["repair"]["rows"]) == (1, "3/20", [0])
    assert data["conflict"]["rows"] in ([0, 1], [0, 2])
    assert data["proof"]["drat"] == str(tmp_path / "proof" / "system.drat")
    _, text = run("check", THREE_ROWS, *flags)
    assert all(part in text for part in ("rows 1 and", "0.15 (3/20)", "row 1 (no fewer will do)"))


def test_a_consistent_system_has_nothing_to_explain(run, tmp_path):
    code, data = run("check", EITHER, "--why", "--repair", "--proof", tmp_path / "d", "--json")
    assert (code, data["conflict"], data["repair"], data["proof"]) == (0, None, None, None)
    assert not (tmp_path / "d").exists()


def test_a_step_that_the_time_limit_cuts_short_says_so(run):
    code, data = run("check", EXAMPLE_5_1, "--why", "--repair", "--time-limit", 0, "--json")
    assert (code, data["consistent"], data["min_tolerance"]) == (3, False, None)
    assert not data["conflict"]["minimal"] and not data["repair"]["fewest"]


@pytest.mark.parametrize("command", ["check", "solve", "boxes"])
def test_tolerance_auto_says_what_it_chose(run, command):
    code, data = run(command, EXAMPLE_5_1, "--tolerance", "auto", "--json")
    assert (code, data["tolerance"]) == (0, "4/2025")
    assert "(4/2025), the least" in run(command, EXAMPLE_5_1, "--tolerance", "auto")[1]


def test_tolerance_auto_gives_its_bracket_at_the_time_limit(run, capsys):
    with pytest.raises(SystemExit, match="3"):
        run("solve", EXAMPLE_5_1, "--tolerance", "auto", "--time-limit", 0, "--json")
    assert json.loads(capsys.readouterr().out)["bracket"] == ["0", "1"]


def test_the_solution_set_in_each_form(run):
    _, data = run("boxes", EITHER, "--json")
    assert sorted(box["lower"] for box in data["boxes"]) == [["0", "1/2"], ["1/2", "0"]]
    assert data["complete"]
    assert run("boxes", EITHER, "--maximal", "--json")[1]["maximal"] == [["1/2", "1/2"]]
    code, data = run("boxes", EITHER, "--minimal", "--limit", 1, "--json")
    assert (code, len(data["minimal"]), data["complete"]) == (0, 1, False)
    _, text = run("boxes", {"a_plus": [[1]], "b": [0.5]}, "--ranges")
    assert "0.5 (1/2); its bounds allow 0 to 0.5 (1/2)" in text


@pytest.mark.parametrize("flags", [(), ("--ranges",)])
def test_a_listing_stopped_by_the_time_limit_is_not_complete(run, flags, counted_clock):
    code, data = run("boxes", pigeonhole(12), *flags, "--time-limit", 0.05, "--json")
    assert (code, data["complete"]) == (3, False)


def test_solve_all_prints_a_continuum(run):
    valley = {"a_plus": [], "b": [], "c": [-1, 2], "Q": [[2, -4], [-4, 8]]}
    code, text = run("solve", valley, "--all")
    assert code == 0
    assert all(part in text for part in ("dimension 1", "x1 - 2 x2 = 0.5", "1 in all"))
    _, data = run("solve", EITHER | {"c": [1, 1]}, "--all", "--json")
    assert [optimum["x"] for optimum in data["optima"]] == [[0, 0.5], [0.5, 0]]
    assert run("solve", THREE_ROWS, "--all", "--json")[1]["optima"] == []


def test_a_limit_that_would_do_nothing_is_refused(run):
    assert run("solve", EITHER, "--limit", 2)[0] == 2
    assert run("boxes", EITHER, "--ranges", "--limit", 2)[0] == 2
