import json
from fractions import Fraction

import numpy as np
import pytest

import bfre_sat
from benchmarks import side_constraints as budget_benchmark
from bfre_sat import InputError, Problem, check, solve
from bfre_sat.model.generators import family_data
from bfre_sat.solver.side_constraints.search import Search
from tests.support.cases import EXAMPLES
from tests.support.definition import Definition, is_rational, problem_of, random_data
from tests.support.scip_model import scip_optimum
from tests.support.small_systems import only_rows

# x1 or x2 is 4/5, and neither is more.
EITHER = Problem([[0.5, 0.5]], None, [0.4], [1, 2])


def budgeted(family, n, composition="product"):
    data = family_data(family, n, 3) | {"composition": composition}
    if composition != "product":
        data["relation"] = ">="
    weights = np.random.default_rng(n).integers(1, 10, n).tolist()
    spent = float(np.dot(weights, solve(Problem(**data)).x))
    return data | {"constraints": [(weights, None, round(0.93 * spent, 1))]}


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("composition", ["product", "min", "hamacher(0.5)", "yager(2)"])
def test_against_brute_force(composition, count):
    for seed in range(4):
        data = random_data(seed, composition, count)
        definition, problem = Definition(data), problem_of(data)
        best, result = definition.optimum(), solve(problem, presolve=seed != 0)
        assert result.status == ("infeasible" if best is None else "optimal"), data
        assert check(problem).consistent == (best is not None)
        if best is not None:
            assert definition.side_residual(result.exact_x) == 0
            assert definition.residual(result.exact_x) <= (0 if is_rational(composition) else 1e-12)
            assert result.exact_objective == definition.objective(result.exact_x)
            assert result.exact_objective == pytest.approx(
                best[0], abs=1e-9 * problem.system.computed, rel=0
            )


@pytest.mark.parametrize(
    ("family", "composition"),
    [
        ("linear", "product"),
        ("concave", "hamacher(0.5)"),
        ("indefinite", "product"),
        ("convex", "sugeno-weber(2)"),
    ],
)
def test_against_scip_on_the_definition(family, composition):
    data = budgeted(family, 5, composition)
    result = solve(problem_of(data))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(scip_optimum(data), abs=1e-4)


@pytest.mark.parametrize("method", ["branch", "enumerate", "cpsat", "miqp"])
def test_each_method_honours_them(method):
    """Presolve would put x2 on 0, and a concave variable on a breakpoint."""
    problem = EITHER.replace(objective="x1 + 2*x2 - x2^2", constraints="x1 + 3*x2 >= 1")
    result = solve(problem, method=method)
    assert (result.status, result.exact_x) == ("optimal", (Fraction(4, 5), Fraction(1, 15)))


@pytest.mark.parametrize("method", ["auto", "miqp"])
def test_no_tolerance_decides_consistency(method):
    touching = EITHER.replace(constraints="x1 + x2 <= 0.8")
    assert solve(touching, method=method).exact_x == (Fraction(4, 5), 0)
    result = solve(EITHER.replace(constraints="x1 + x2 <= 0.8 - 1e-40"), method=method)
    assert result.status == "infeasible" and "side constraints" in result.cause


def test_a_mixture_of_solutions_is_no_solution():
    assert check(EITHER.replace(constraints=["x1 = x2", "x1 + x2 <= 1.5"])).consistent is False


def test_a_constraint_may_use_the_ties_of_computed_data():
    pinned = Problem([[0.7, 0], [0, 0.3]], None, [0.7 / 3, 0.3 / 7], [1, 1])
    result = solve(pinned.replace(constraints="3*x1 + 7*x2 = 2"))
    assert result.status == "optimal" and 3 * result.exact_x[0] + 7 * result.exact_x[1] == 2
    assert solve(pinned.replace(constraints="x1 + x2 <= 1")).exact_x == solve(pinned).exact_x
    assert not check(pinned.replace(constraints="3*x1 + 7*x2 = 2.000000001"))


def test_a_prohibitive_cost_hides_nothing():
    problem = Problem(
        [], None, [], objective="1e13*x1 + x2 + 2*x3", variable_names=["x1", "x2", "x3"]
    )
    result = solve(problem.replace(constraints="x1 + x2 + x3 >= 1.5"))
    assert (result.status, result.exact_objective) == ("optimal", 2)


def test_a_stopped_search_resumes(tmp_path, monkeypatch):
    data, path = budgeted("concave", 8), tmp_path / "search.json"
    problem, run = problem_of(data), Search.run
    whole = solve(problem)
    with monkeypatch.context() as patch:
        patch.setattr(Search, "run", lambda self, _: run(self, iter([True, False]).__next__))
        stopped = solve(problem, checkpoint=path)
    assert stopped.status == "feasible" and stopped.bound <= whole.objective
    assert [len(entry["open"]) for entry in json.loads(path.read_text())["parts"].values()] == [2]
    resumed = solve(problem, checkpoint=path)
    assert (resumed.status, resumed.exact_objective) == ("optimal", whole.exact_objective)
    assert solve(problem, checkpoint=path, time_limit=0).status == "optimal"
    for other in (None, "x1 <= 1"):
        with pytest.raises(InputError, match="another problem"):
            solve(problem.replace(constraints=other), checkpoint=path)


def test_a_rough_relaxed_solution_closes_no_node():
    """Here the first descent makes the root look closable before its bound has converged."""
    _, problem, _ = budget_benchmark.budgeted("concave", 30, 4, 1, "=")
    assert solve(problem).status == "optimal"


def test_without_time_nothing_is_claimed():
    problem = EITHER.replace(constraints="x1 + x2 <= 0.5")
    check(EITHER)
    assert solve(problem, time_limit=0).status == "unknown"
    assert check(problem, time_limit=0).consistent is None


def test_a_conflict_names_constraints_rows_and_bounds():
    named = 0
    for seed in range(14):
        data = random_data(seed, "product", 2, most_variables=2)
        found = bfre_sat.conflict(problem_of(data))
        assert (found is None) == Definition(data).is_consistent()
        if found is None:
            continue

        def is_consistent(rows, bounds, constraints, data=data):
            pairs = enumerate(data.get("bounds", ()))
            part = {"bounds": [pair if j in bounds else (0, 1) for j, pair in pairs]}
            part["constraints"] = [data["constraints"][k] for k in constraints]
            return Definition(only_rows(data, rows) | part).is_consistent()

        members = {key: set(getattr(found, key)) for key in ("rows", "bounds", "constraints")}
        assert found.minimal and not is_consistent(**members)
        for key, some in members.items():
            assert all(is_consistent(**members | {key: some - {k}}) for k in some)
        named += bool(found.constraints)
    assert named > 2


def test_the_peer_to_peer_example():
    data = json.loads((EXAMPLES / "peer_to_peer.json").read_text())
    value, x = Definition(data | {"constraints": [([1] * 4, None, 1.4)]}).optimum()
    result = solve(bfre_sat.load(EXAMPLES / "peer_to_peer.json"))
    assert (result.exact_objective, list(result.exact_x)) == (value, x)
