import json
import os
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from benchmarks import numerics_problems
from bfre_sat import InputError, Interrupted, Problem, check, generate, load, prove, solve, verify
from bfre_sat.analysis import prove as proving
from bfre_sat.analysis.exact_search import Search
from bfre_sat.base.deadline import Control
from bfre_sat.cli.main import main
from tests.support.cases import EXAMPLES
from tests.support.certificates import any_composition, header, read_lines, verify_lines
from tests.support.definition import Definition, problem_of
from tests.support.instances import pigeonhole

# SCIP and Gurobi agree on it.
INDEFINITE_30 = -81.413028
EXAMPLE = str(EXAMPLES / "example_5_3.json")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "c.jsonl"


def proved_with(problem, path, **options):
    result, proved = prove(problem, path, **options), verify(problem, path)
    assert (result.exact_x, result.exact_objective) == (proved.exact_x, proved.exact_objective)
    return result, proved


def stop_after(monkeypatch, nodes, ending):
    """Calls `ending` with the control, once the search has visited so many nodes."""
    step = Search.step

    def counted(search):
        if search.nodes == nodes:
            ending(search._control)
        return step(search)

    monkeypatch.setattr(Search, "step", counted)


def test_the_optimum_is_reached_from_a_poor_point_or_from_none(path):
    kinds = set()
    for seed in range(100, 144):
        problem = problem_of(data := any_composition(seed))
        value = (best := Definition(data).optimum()) and best[0]
        found = replace(solve(problem), exact_x=check(problem).exact_x if seed % 3 else None)
        result = proving.Prover(problem, path, Control.starting_now(None)).run(found)
        proved = verify(problem, path)
        assert proved.exact_bound == proved.exact_objective == result.exact_objective == value, data
        kinds.add((result.status, data["sense"]))
    assert kinds == {(a, b) for a in ("optimal", "infeasible") for b in ("min", "max")}


def test_a_family_is_proved_exactly(path):
    result, proved = proved_with(generate("indefinite", 30, 1), path)
    assert (result.status, result.gap, proved.exact_bound) == ("optimal", 0, result.exact_objective)
    assert result.objective == pytest.approx(INDEFINITE_30, abs=1e-6)


@pytest.mark.parametrize(
    "kind", ["penalty", "prohibitive_product", "least_squares", "unlike_scales"]
)
def test_badly_scaled_problems_are_proved_exactly(path, kind):
    _, proved = proved_with(Problem(**numerics_problems.problem(kind, 9, 2)), path)
    assert proved.exact_bound == proved.exact_objective is not None


def test_a_value_of_0_that_rounding_hides_is_proved_as_far_as_by_solve(path):
    rng = np.random.default_rng(1)
    q, x = np.cov(rng.standard_normal((12, 4))), rng.random(12)
    result, proved = proved_with(Problem([], None, [], -q @ x, q, constant=x @ q @ x / 2), path)
    assert (result.status, result.statistics["proof_nodes"] < 400) == ("optimal", True)
    assert -1e-9 < proved.exact_bound <= proved.exact_objective < 1e-12


def test_a_tie_is_decided_beyond_the_reach_of_floats(path):
    hair = Fraction(1, 10**40)
    for costs in ([1, 1 - hair], [1 - hair, 1]):
        assert proved_with(Problem([[1, 1]], None, [1], costs), path)[1].exact_bound == 1 - hair


def test_independent_parts_add_up_and_do_not_multiply(path):
    triangle = np.ones((3, 3)) - np.eye(3)
    problem = Problem(np.kron(np.eye(30), triangle), None, [1] * 90, [1.1, 1.2, 1.37] * 30)
    result, proved = proved_with(problem, path)
    assert (proved.exact_bound, result.statistics["proof_nodes"] < 300) == (69, True)


def test_computed_data_keeps_the_point_of_solve(path):
    rng = np.random.default_rng(1)
    (plus, minus), x = rng.random((2, 6, 6)), rng.random(6)
    b = np.maximum(plus * x, minus * (1 - x)).max(axis=1)
    problem = Problem(plus, minus, b, rng.normal(size=6), rng.normal(size=(6, 6)))
    result, proved = proved_with(problem, path)
    assert (result.status, result.exact_x) == ("optimal", solve(problem).exact_x)
    assert 0 < proved.exact_objective - proved.exact_bound < 1e-9


@pytest.mark.parametrize("composition", ["einstein", "sugeno-weber(3)", "dubois-prade(0.5)"])
def test_a_point_of_the_search_may_use_all_the_allowance_of_computed_data(path, composition):
    # T(1, x) = x, so the least x is b less the allowance.
    problem = Problem([[1]], None, [b := 0.1 + 0.2], [1], composition=composition, relation=">=")
    poor = replace(solve(problem), exact_x=(Fraction(1),))
    result = proving.Prover(problem, path, Control.starting_now(None)).run(poor)
    least = Fraction(repr(b)) - Fraction(1, 10**12)
    assert result.exact_objective == verify(problem, path).exact_bound == least


def test_an_inconsistent_system_that_needs_a_search(path):
    result, proved = proved_with(
        Problem(a_minus=(data := pigeonhole(4)).pop("a_minus"), **data), path
    )
    assert (result.status, proved.exact_bound) == ("infeasible", None)


def test_at_the_time_limit_the_bound_so_far_is_proved(path, monkeypatch):
    problem, bounds = generate("indefinite", 30, 1), []
    for nodes in (0, 1):
        with monkeypatch.context() as patch:
            stop_after(patch, nodes, lambda control: object.__setattr__(control, "deadline", 0))
            result, proved = proved_with(problem, path)
        assert result.status == "feasible"
        assert result.bound <= proved.exact_bound == pytest.approx(result.bound)
        bounds.append(proved.exact_bound)
    assert bounds[0] < bounds[1] < INDEFINITE_30
    result, proved = proved_with(problem, path, time_limit=0)
    assert result.bound <= proved.exact_bound < INDEFINITE_30


def test_ctrl_c_leaves_a_certificate_and_a_fault_leaves_the_earlier_file(path, monkeypatch):
    problem = load(EXAMPLE)
    stop_after(monkeypatch, 0, lambda control: control.stop.set())
    with pytest.raises(Interrupted) as caught:
        prove(problem, path)
    assert verify(problem, path).exact_bound == pytest.approx(caught.value.result.bound)
    earlier = path.read_bytes()
    stop_after(monkeypatch, 0, lambda control: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        prove(problem, path)
    assert (path.read_bytes(), os.listdir(path.parent)) == (earlier, [path.name])


@pytest.mark.parametrize(
    ("change", "name", "reason"),
    [
        ({"composition": "frank(2)"}, "c.jsonl", "irrational"),
        ({"constraints": "x1 + x2 <= 1"}, "c.jsonl", "side constraints"),
        ({}, "nowhere/c.jsonl", "folder does not exist"),
    ],
)
def test_a_refusal_comes_before_solving(tmp_path, monkeypatch, change, name, reason):
    monkeypatch.setattr(proving, "solve", None)
    with pytest.raises(InputError, match=reason):
        prove(load(EXAMPLE, **change), tmp_path / name)
    assert os.listdir(tmp_path) == []


def test_the_commands(path, capsys):
    assert main(["solve", EXAMPLE, "--sense", "max", "--certificate", str(path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["exact_objective"] == read_lines(path)[0]["bound"]
    assert main(["verify", EXAMPLE, str(path), "--sense", "max"]) == 0
    assert "the point is optimal" in capsys.readouterr().out
    assert main(["verify", EXAMPLE, str(path), "--json"]) == 1
    assert json.loads(capsys.readouterr().out).keys() == {"holds", "line", "rule", "reason"}
    assert main(["verify", EXAMPLE, f"{path}x"]) == 2
    inconsistent = str(EXAMPLES / "example_5_1.json")
    assert main(["solve", inconsistent, "--certificate", str(path)]) == 1
    assert main(["verify", inconsistent, str(path)]) == 0
    assert "there is no solution" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("sense", "x", "bound", "printed"),
    [
        ("min", "0", "-1249e-4", "by more than 0.13\n"),
        ("min", "1", "-49e-4", "by more than 1.1, or 110%\n"),
        ("min", "0", "-1e-999", "by more than 1e-999\n"),
        ("min", "1e-999", "-1e999", "by more than 1.1e+999, or 1.1e+2000%\n"),
        ("min", None, f"-1{'0' * 20}1e-21", "bound      -1.0000000001\n"),
        ("max", None, f"1{'0' * 20}1e-21", "bound      1.0000000001\n"),
    ],
)
def test_the_command_prints_no_more_than_is_proved(path, capsys, sense, x, bound, printed):
    (problem := Problem([], None, [], [1], sense=sense)).save(source := path.with_name("p.json"))
    verify_lines(problem, [header(x and [x], bound), ["close"]], path)
    assert main(["verify", str(source), str(path)]) == 0
    assert printed in capsys.readouterr().out


@pytest.mark.parametrize("other", [[], ["--output"], ["--checkpoint"]])
def test_the_certificate_takes_the_place_of_no_other_file(tmp_path, other):
    load(EXAMPLE).save(source := tmp_path / "p.json")
    target = str(tmp_path / "a.json" if other else source)
    assert (
        main(["solve", str(source), "--certificate", target, *other, *[target] * len(other)]) == 2
    )
    assert (load(source), os.listdir(tmp_path)) == (load(EXAMPLE), ["p.json"])
