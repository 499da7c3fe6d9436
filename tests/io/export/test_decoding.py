import json
from fractions import Fraction

import pytest

from bfre_sat import InputError, load
from bfre_sat.cli.main import main
from bfre_sat.io.export import decode, export
from tests.support.cases import EXAMPLES

SECOND, THIRD = (EXAMPLES / f"example_5_{k}.json" for k in (2, 3))
# The paper's optimum of Example 5.2.
OPTIMUM = tuple(map(Fraction, ["0.75", "0.6", "0.7", "0.5"]))


@pytest.fixture
def decoded(tmp_path):
    def run(extension, answer, encoding="utf-8"):
        model, path = tmp_path / f"model.{extension}", tmp_path / "answer"
        export(load(SECOND), model)
        path.write_bytes(answer.encode(encoding))
        return decode(load(SECOND), model, path)

    return run


@pytest.mark.parametrize(
    ("extension", "answer"),
    [
        ("cnf", "c 4 variables\ns SATISFIABLE\nv 1 2\nv -3 -4 0\n"),
        ("cnf", "SAT\r\n1 2 -3 -4 0\r\n"),
        ("wcnf", "o 528\nv 1110\no 0\ns OPTIMUM FOUND\nv 1100\n"),
        ("lp", "objective value: 1.7575\nx3   0.7 \t(obj:1)\ny1 1\ny2 1\ndn3 1\n"),
        ("lp", "# Objective value = 1.7575\nx3 6.9999999e-01\ny1 0.9999999\ny2 1\ndn3 1\ny4 -0"),
        ("mps", "Optimal - objective value 1.7575\n 0 x3 0.7 3\n 1 y1 1 0\n 2 y2 1 0\n 3 dn3 1 0"),
        ("lp", "# Columns 4\nx3 0.7\ny1 1\ny2 1\ndn3 1\nrow1 0\n# Dual solution values\ny1 -3"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_solvers_way_of_writing_gives_the_exact_point(decoded, extension, answer, encoding):
    assert decoded(extension, answer, encoding) == OPTIMUM


@pytest.mark.parametrize(
    ("extension", "answer", "message"),
    [
        ("cnf", "v 1 -2 3 4 0", "clause 2"),
        ("cnf", "v 1 2 5 0", "'5' is not a literal"),
        ("cnf", "s UNKNOWN", "no assignment"),
        ("wcnf", "v 11000", "5 bits"),
        ("lp", "", "no assignment"),
        ("lp", "x3 0.7\ny1 0.5", "y1 is 0.5, but it must be 0 or 1"),
        ("lp", "y1 1", "x3 is 0, but it must be from 0.7 to 1"),
        ("lp", "x3 0.7\ny1 1\ny2 1", "constraint row6"),
        ("lp", "x3 0.9\ny1 1\ny2 1\ndn3 1", "constraint link"),
        ("lp", "x3 0,7", "line 1: x3 is '0,7'"),
        ("lp", "x3 nan", "must be a number"),
        ("lp", "x3 1\nx3 0.7", "line 2: x3 has a value already"),
        ("lp", "x9 1", "no variable 'x9'"),
    ],
)
def test_a_wrong_answer_is_refused(decoded, extension, answer, message):
    with pytest.raises(InputError, match=message):
        decoded(extension, answer)


def test_an_export_of_another_problem_is_refused(tmp_path):
    export(load(SECOND), model := tmp_path / "model.cnf")
    (answer := tmp_path / "answer").write_text("v 1 2 -3 -4 0")
    for other in (load(THIRD), load(SECOND).with_tolerance(0.001)):
        with pytest.raises(InputError, match="another problem"):
            decode(other, model, answer)
    with pytest.raises(InputError, match="missing"):
        decode(load(SECOND), answer, model)


@pytest.mark.parametrize(
    ("name", "model", "message"),
    [
        ("kept.wcnf", None, "diagonal Q"),
        ("kept.cnf", "paper", "only .lp and .mps"),
        ("kept.lp", "best", "'tightened', 'paper'"),
        ("kept.json", None, "extension"),
    ],
)
def test_a_refused_export_leaves_the_file_alone(tmp_path, name, model, message):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=message):
        export(load(THIRD), tmp_path / name, model=model)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_file_that_cannot_be_written_leaves_no_draft(tmp_path):
    (tmp_path / "folder.lp").mkdir()
    for name in ("folder.lp", "absent/model.lp"):
        with pytest.raises(InputError, match="cannot write"):
            export(load(THIRD), tmp_path / name)
    assert len(list(tmp_path.iterdir())) == 1


def test_the_commands_make_the_round_trip(tmp_path, capsys):
    model, answer = tmp_path / "model.lp", tmp_path / "answer"
    assert main(["export", str(SECOND), "--output", str(model), "--model", "paper"]) == 0
    assert "\\ x1 >= 3/4 if up1 = 1\n" in model.read_text()
    answer.write_text("x1 .75\nx2 .6\nx3 .7\nx4 .5\nup1 1\nup2 1\ndn3 1\ndn4 1")
    command = ["decode", str(SECOND), str(model), str(answer)]
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["exact_objective"] == "703/400"
    answer.write_text("solution status: infeasible")
    assert main(command) == 1
