import json
import pickle
import random
from fractions import Fraction

import pytest

from bfre_sat import InputError, Problem, Verdict, evaluate, load
from bfre_sat.cli.main import main
from tests.support.cases import EXAMPLES
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem, seeded_problems

THIRD, NAMED = str(EXAMPLES / "example_5_3.json"), str(EXAMPLES / "two_products.json")


def test_against_the_definition():
    rng, verdicts = random.Random(0), set()
    for data in seeded_problems("evaluate", 60):
        problem, reference = as_problem(data), Reference(data)
        for _ in range(4):
            x = [
                rng.choice(reference.breakpoints(j) or [Fraction(1, 3)]) for j in range(reference.n)
            ]
            x[0] = rng.choice([x[0], Fraction(rng.randrange(8), 7)])
            found, residual = evaluate(problem, x), reference.residual(x)
            assert (found.feasible, bool(found)) == (not residual, not residual)
            assert (found.residual, found.exact_objective) == (
                float(residual),
                reference.objective(x),
            )
            assert found.missed_rows == tuple(missed(reference, x))
            verdicts.add(found.feasible)
    assert verdicts == {True, False}


def missed(reference, x):
    for i, row in enumerate(zip(reference.plus, reference.minus, reference.levels, strict=True)):
        alone = Reference({"a_plus": [row[0]], "b": [0], "composition": reference.composition})
        alone.minus, alone.levels = [row[1]], [row[2]]
        if alone.residual(x):
            yield i


def test_the_papers_point_is_feasible_with_its_printed_value():
    found = evaluate(load(THIRD), [0.6, 0.6, 1, 0.6])
    assert (found.feasible, found.exact_objective) == (True, Fraction(112, 100))


def test_a_rounded_point_ties_unless_it_is_meant_exactly():
    problem = Problem([[0.9]], None, [0.3])
    assert evaluate(problem, [1 / 3]).feasible
    assert not evaluate(problem, [0.333333]).feasible
    assert not evaluate(problem, [Fraction(1 / 3)]).feasible
    assert evaluate(problem.replace(exact=True), [1 / 3]).missed_rows == (0,)


def test_a_point_outside_the_cube_is_not_feasible():
    found = evaluate(Problem([], None, [], [1, 1]), [1.5, -0.25])
    assert (found.feasible, found.residual, found.objective) == (False, 0.5, 1.25)
    assert "has x1, x2 outside [0, 1]" in str(found)


def test_the_missed_rows_are_shown_by_name():
    found = pickle.loads(pickle.dumps(evaluate(load(NAMED), {"coffee": 1, "tea": 1})))
    assert [line.split() for line in str(found).splitlines()[-3:]] == [
        ["South", ">=", "0.54", "0.2", "0.34", "short"],
        ["East", "<=", "0.72", "0.8", "0.08", "over"],
        ["West", "<=", "0.9", "1", "0.1", "over"],
    ]
    assert "0.34 short" in found._repr_html_()


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ([1], "1 value, but the problem has 2"),
        ([1, float("nan")], r"x\[1\] is nan"),
        ({"tea": 1}, "no value for 'coffee'"),
        ({"tea": 1, "cofee": 1}, "'cofee'"),
        (None, "x is None"),
        (Verdict(consistent=False, seconds=0), "its exact_x"),
    ],
)
def test_a_bad_point_is_named(x, words):
    with pytest.raises(InputError, match=words):
        evaluate(load(NAMED), x)


@pytest.mark.parametrize(
    "words",
    [
        ["0.6,0.3,1,0.6"],
        ["0.6", "0.3", "1", "3/5"],
        ["0,6", "0,3", "1", "0,6"],
        ["x* = (0.6, 0.3, 1, 0.6)"],
        ["[0.6; 0.3; 1; 0.6]"],
        ["x2=0.3, x1 = 3/5", "x4=0.6", "x3=1"],
        ['{"x2": 0.3, "x1": "3/5", "x4": 0.6, "x3": 1}'],
    ],
)
def test_the_command_reads_a_point_or_its_file(words, tmp_path, capsys):
    (tmp_path / "point").write_text("\n".join(words))
    for point in (words, [str(tmp_path / "point")]):
        assert main(["evaluate", THIRD, *point, "--json"]) == 0
        answer = json.loads(capsys.readouterr().out)
        assert (answer["exact_objective"], answer["missed_rows"]) == ("-7/50", [])


def test_the_command_reads_an_answer_by_its_names(tmp_path):
    answer, swapped = str(tmp_path / "answer.json"), tmp_path / "swapped.json"
    Problem([[0.9, 0], [0, 1]], None, [0.3, 1], variable_names=["u", "v"]).save(swapped)
    assert main(["solve", str(swapped), "-o", answer]) == 0
    Problem([[0, 0.9], [1, 0]], None, [0.3, 1], variable_names=["v", "u"]).save(swapped)
    assert main(["evaluate", str(swapped), answer, "--exact"]) == 0


def test_the_command_fails_a_point_until_the_tolerance_allows_it():
    assert main(["evaluate", THIRD, "0.6 0.3 1 0.59"]) == 1
    assert main(["evaluate", THIRD, "0.6 0.3 1 0.59", "--tolerance", "0.01"]) == 0


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ("0.6,,1,0.6", "'' is not a number"),
        ("0,6 0,3 1", "3 values"),
        ("x1=1, x1=0", "twice"),
        ("x1=1, 0", "not a name with its value"),
        ("nonesuch.json", "no such file"),
        ('{"exact_x": null}', "no point"),
        ("{", "JSON is not valid"),
        (THIRD, "'a_plus'"),
    ],
)
def test_the_command_names_a_bad_point(point, words, capsys):
    assert main(["evaluate", THIRD, point]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("point", ["x* = (0.8, 0)^T.", "x_1=0.8, x_{2}=0"])
def test_a_point_as_a_paper_prints_it(tmp_path, point):
    Problem([[0.5, 0.8]], None, [0.4]).save(tmp_path / "p.json")
    assert main(["evaluate", str(tmp_path / "p.json"), point]) == 0


def test_a_saved_problem_stays_exact(tmp_path):
    Problem([[0.5]], None, [0.4], exact=True).save(tmp_path / "p.json")
    assert not evaluate(load(tmp_path / "p.json"), [0.8000000000000002]).feasible
