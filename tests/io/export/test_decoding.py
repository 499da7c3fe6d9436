import json
from fractions import Fraction

import pytest

from bfre_sat import InputError, Problem, load
from bfre_sat.cli.main import main
from bfre_sat.io.export import decode, export
from tests.support.cases import EXAMPLES

SECOND, THIRD = (EXAMPLES / f"example_5_{k}.json" for k in (2, 3))
# The paper's optimum of Example 5.2.
OPTIMUM = tuple(map(Fraction, ["0.75", "0.6", "0.7", "0.5"]))
GLPK_REPORT = "Non-zeros:  9\nStatus:     INTEGER {}\n\n   No. Column name\n------\n"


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
        ("mps", "Optimal - objective value 1.8\n** 0 x3 0.6999999 3\n 1 y1 1\n 2 y2 1\n 3 dn3 1"),
        ("mps", "name,solution\nx3,0.7\ny1,1\ny2,1\ndn3,1"),
        ("lp", "# Columns 4\nx3 0.7\ny1 1\ny2 1\ndn3 1\nrow1 0\n# Dual solution values\ny1 -3"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.filterwarnings("ignore:.*CBC gives wrong answers")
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
        ("lp", "s mip 9 5 u 0\nj 1 0", "does not say that there is none"),
        ("lp", "s mip 9 12 o 0\nj 1 0", "it has 12 columns"),
        ("lp", "s mip 9 6 o 0\nj 1 0.7\nj 2 1", "not a whole solution"),
        ("lp", GLPK_REPORT.format("UNDEFINED"), "does not say that there is none"),
        ("lp", GLPK_REPORT.format("OPTIMAL") + "  1 x3  0.7  0.7  1", "not a whole solution"),
        ("lp", "# MIP start\ny1 1\ny2 1", "no value for x3"),
        ("lp", '{"SolutionInfo": {"Status": 9}}', "does not say that there is none"),
        ("lp", '{"x3": 0.7}', "not the JSON that Gurobi or PuLP writes"),
    ],
)
def test_a_wrong_answer_is_refused(decoded, extension, answer, message):
    with pytest.raises(InputError, match=message):
        decoded(extension, answer)


def test_cbc_is_not_believed_about_a_quadratic_objective(tmp_path):
    """It calls this model infeasible, though the paper solves it."""
    export(load(THIRD), model := tmp_path / "model.mps")
    (answer := tmp_path / "answer").write_text("Integer infeasible - objective value 5.24000000")
    with pytest.raises(InputError, match="wrong answers for quadratic"):
        decode(load(THIRD), model, answer)


@pytest.mark.parametrize(
    ("cost", "printed", "meant"),
    [(-1, "0.333333", "1/3"), (1, "0.333333", "0.333333"), (-1, "0.3333", "0.3333")],
)
def test_a_value_moves_only_to_a_wall_that_is_near_and_no_worse(tmp_path, cost, printed, meant):
    problem = Problem([[0.9]], None, [0.3], [cost], relation="<=")
    export(problem, model := tmp_path / "model.lp", model="paper")
    (answer := tmp_path / "answer").write_text(f"x1 {printed}")
    assert decode(problem, model, answer) == (Fraction(meant),)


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
