import dataclasses
import json
import subprocess
import sys

import pytest

from bfre_sat import Result
from bfre_sat.cli.main import main
from bfre_sat.model.t_norms import T_NORMS
from tests.support.cases import EXAMPLES, case_path
from tests.support.instances import pigeonhole

FIRST, SECOND, THIRD = (str(EXAMPLES / f"example_5_{k}.json") for k in (1, 2, 3))


@pytest.fixture
def run(capsys):
    return lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())


def test_solve_prints_the_value_and_the_point(run):
    status, out, err = run("solve", THIRD)
    lines = [line.split() for line in out.splitlines()]
    assert (status, err) == (0, "")
    assert ["status", "optimal"] in lines
    assert ["objective", "-0.14", "(-7/50)"] in lines
    assert ["x2", "0.3", "(3/10)", "0.3", "to", "0.6", "lower", "bound"] in lines


def test_json_has_the_results_fields_and_fractions_as_strings(run):
    answer = json.loads(run("solve", SECOND, "--json")[1])
    assert set(answer) == {field.name for field in dataclasses.fields(Result)}
    assert (answer["exact_objective"], answer["objective"]) == ("703/400", 1.7575)
    assert answer["exact_x"] == ["3/4", "3/5", "7/10", "1/2"]


def test_an_option_replaces_what_the_file_says(run):
    status, out, _ = run("solve", FIRST, "--tolerance", "0.005")
    assert status == 0
    assert "-4.0048582635" in out


@pytest.mark.parametrize(("tolerance", "status"), [("4/2025", 0), ("0.001975308641", 1)])
def test_example_5_1_is_consistent_from_its_least_tolerance(run, tolerance, status):
    code, out, _ = run("check", FIRST, "--tolerance", tolerance, "--json")
    assert (code, json.loads(out)["consistent"]) == (status, status == 0)


@pytest.mark.parametrize("command", ["solve", "check"])
class TestExitStatus:
    def test_inconsistent(self, run, command):
        for path, cause in ((FIRST, "row 4"), (case_path("crossed_bounds.json"), "x1")):
            status, out, err = run(command, path)
            assert (status, err) == (1, "")
            assert "inconsistent" in out
            assert cause in out

    def test_bad_input(self, run, command, tmp_path):
        path = tmp_path / "bad.json"
        path.write_text('{"a_plus": [[1.5]], "b": [1]}')
        status, out, err = run(command, path)
        assert (status, out) == (2, "")
        assert "a_plus[0][0]" in err
        assert "1.5" in err

    def test_stopped_at_the_limit(self, run, command, tmp_path, counted_clock):
        path = tmp_path / "hard.json"
        path.write_text(json.dumps(pigeonhole(12)))
        status, out, _ = run(command, path, "--time-limit", "0.1")
        assert status == 3
        assert "unknown" in out


def test_the_command_offers_each_t_norm(run):
    for name, family in T_NORMS.items():
        composition = name + "(0.5)" * bool(family.allowed)
        assert f"max-{composition}" in run("check", THIRD, "--composition", composition.upper())[1]
    status, _, err = run("check", THIRD, "--composition", "drastic")
    assert status == 2 and all(name in err for name in T_NORMS)


def test_the_help_loads_only_the_standard_library():
    program = """
import sys
before = set(sys.modules)
from bfre_sat.cli.main import build_parser
build_parser().format_help()
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [
        "bfre_sat"
    ]


def test_the_papers_examples_load_nothing_slow():
    program = f"""
import sys
from bfre_sat.cli.main import main
statuses = [main(["solve", path]) for path in {[FIRST, SECOND, THIRD]!r}]
print(statuses, sorted({{"numba", "ortools", "scipy", "sympy"}} & set(sys.modules)))
"""
    out = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert out.splitlines()[-1] == "[1, 0, 0] []"
    assert out.count("presolve") == 2


def test_the_json_keeps_warnings_of_notes_and_of_replaced_constraints(capsys, tmp_path):
    (path := tmp_path / "t.csv").write_text("weight,0.3\nx1+,b\n0.5,0.2\n\ns.t. x1 <= 0.1\n")
    assert main(["solve", str(path), "--constraints", "x1 <= 0.9", "--json"]) == 0
    printed = capsys.readouterr()
    replaced, note = json.loads(printed.out)["warnings"]
    assert "--constraints replaces" in replaced and "weight 0.3" in note
    assert replaced in printed.err and note in printed.err
