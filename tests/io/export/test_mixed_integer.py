"""Real solvers read the LP and MPS files, and their own solution files must give the optimum."""

import json
import re
import shutil
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from bfre_sat import Problem, decode, evaluate, export, load
from tests.support.cases import ANSWERS, ROOT, case_path
from tests.support.definition import Definition, problem_of, random_data
from tests.support.outside_solvers import cbc, glpk, gurobi, highs, pulp, scip
from tests.support.random_problems import seeded_problems

STORED = ROOT / "tests/stored/exports"
FREE = {"a_plus": [], "a_minus": [], "b": [], "c": [1, -2]}
ROWS = {"a_plus": [[0.9, 0.6], [0, 0.7]], "a_minus": [[0, 0], [0.5, 0]], "b": [0.3, 0.35]}
TINY, HUGE = Fraction(1, 10**12), 10**24
AWKWARD = {
    # First, so that it is also written as the paper's model, where CBC is apt to get it wrong.
    "two binaries that add up to 1": {
        "a_plus": [[0.6, 1], [0, 0], [1, 0.8]],
        "a_minus": [[0.4, 0.8], [0.2, 0.8], [0, 1]],
        "b": [0.64, 0.64, 1],
        "relation": [">=", "<=", "="],
        "c": [0, -5],
        "sense": "max",
    },
    "maximum with a constant": ROWS | {"c": [2, -3], "constant": "7/3", "sense": "max"},
    "no rows": FREE | {"constant": -4},
    "no rows and no costs": FREE | {"c": [0, 0]},
    "all zero": FREE | {"c": [1, 2]},
    "fixed": FREE | {"bounds": [["1/3", "1/3"], [1, 1]], "sense": "max"},
    "crossed bounds": ROWS | {"c": [1, 1], "bounds": [[0.9, 1], [0, 1]]},
    "vertex in sevenths": FREE
    | {"c": [-1, -1], "constraints": [([3, 1], None, 1), ([1, 5], 0.5, 2)]},
    "infeasible linear program": FREE | {"constraints": [([1, 1], 1.5, None), ([1, 2], None, 1)]},
    "equation": ROWS | {"c": [1, 3], "relation": ">=", "constraints": [([3, 7], 6, 6)]},
    "tiny row": FREE | {"constraints": [([TINY, 3 * TINY], None, TINY)]},
    "huge row": FREE | {"constraints": [([HUGE, 3 * HUGE], None, HUGE)]},
    "far limits": FREE | {"constraints": [([1, 1], -HUGE, HUGE)]},
    "limit out of reach": FREE | {"constraints": [([1, 1], HUGE, None)]},
    "empty row": FREE | {"constraints": [([0, 0], TINY, None)]},
    "tiny costs": FREE | {"c": [TINY, -TINY]},
    "huge costs": FREE | {"c": [HUGE, -HUGE], "sense": "max"},
    "keywords for names": ROWS | {"c": [1, -1], "variable_names": ["max", "End\\ ENDATA 茶 " * 12]},
    "each other's names": FREE | {"variable_names": ["x2", "x1"]},
}
# With no binaries, so that HiGHS takes them.
CONVEX = [
    FREE | {"Q": [[4, 1], [1, 6]], "c": [-2, -3], "constant": 1},
    FREE | {"Q": [[-4, 1], [1, -6]], "c": [2, 3], "sense": "max", "constraints": [([1, 1], 1, 1)]},
]


class Case:
    def __init__(self, data):
        self.data, self.definition = data, Definition(data)
        self.problem = problem_of({"a_minus": None} | data)
        best = self.definition.optimum()
        self.optimum = best and best[0]
        self.is_linear = not any(map(any, self.definition.q))

    def assert_solved(self, path, reported, answers):
        """A linear objective must come out exactly, however few digits the solver prints."""
        points = [decode(self.problem, path, answer) for answer in answers]
        if self.optimum is None:
            assert (reported, set(points)) == (None, {None}), self.data
            return
        definition = self.definition
        size = sum(abs(v) for row in (definition.c, *definition.q) for v in row)
        sign, factor = re.search(r"objective is (-?)([^*Z]*)\*?Z", path.read_text()).groups()
        stated = float(self.optimum) * float(sign + (factor or "1"))
        assert reported == pytest.approx(stated, rel=1e-5, abs=1e-5), self.data
        for x in points:
            assert definition.holds(x), self.data
            error = abs(definition.objective(x) - self.optimum)
            assert error <= (0 if self.is_linear else 1e-5 * size), self.data


@cache
def linear_cases():
    drawn = [random_data(seed, "product", seed % 3) | {"constant": seed} for seed in range(6)]
    return [Case(data) for data in [*AWKWARD.values(), *(data | {"Q": None} for data in drawn)]]


@cache
def quadratic_cases():
    files = [name for name in ANSWERS if not name.startswith("example")]
    known = [json.loads(case_path(name).read_text()) for name in files]
    return [Case(data) for data in known + seeded_problems("export", 70, most_variables=3)]


def assert_all_solved(solver, cases, folder, extensions, models=("tightened", "paper")):
    jobs = [(case, e, model) for case in cases for e in extensions for model in models]
    paths = [folder / f"{k}.{extension}" for k, (_, extension, _) in enumerate(jobs)]
    for (case, _, model), path in zip(jobs, paths, strict=True):
        export(case.problem, path, model=model)
    for (case, _, _), path, outcome in zip(jobs, paths, solver(paths), strict=True):
        case.assert_solved(path, *outcome)


@pytest.mark.parametrize("solver", [cbc, glpk, gurobi, highs, pulp, scip])
def test_every_solver_reaches_a_linear_optimum(solver, tmp_path):
    extensions = ["mps"] if solver is pulp else ["lp", "mps"]
    assert_all_solved(solver, linear_cases(), tmp_path, extensions, ["tightened"])
    assert_all_solved(solver, linear_cases()[::6], tmp_path, extensions, ["paper"])


@pytest.mark.parametrize(("solver", "step"), [(gurobi, 6), (scip, 1)])
def test_quadratic_objectives_of_any_curvature(solver, step, tmp_path):
    assert_all_solved(solver, quadratic_cases()[::step], tmp_path, ["lp", "mps"])


@pytest.mark.parametrize("solver", [gurobi, highs, scip])
def test_convex_objectives_without_binaries(solver, tmp_path):
    assert_all_solved(solver, list(map(Case, CONVEX)), tmp_path, ["lp", "mps"], ["tightened"])


@pytest.mark.parametrize("model", ["tightened", "paper"])
def test_thresholds_nearer_than_a_solvers_tolerance_still_exclude_each_other(tmp_path, model):
    # x ≥ 0.50000000001 and x ≤ 0.5
    problem = Problem([[1], [0]], [[0], [1]], [0.50000000001, 0.5], relation=">=", Q=[[1]])
    export(problem, path := tmp_path / "model.lp", model=model)
    assert scip([path])[0][0] is None


@pytest.mark.parametrize("solver", [glpk, scip])
def test_an_equation_in_computed_data_is_written_and_met_as_stated(solver, tmp_path):
    limits = {"bounds": (0, 2 / 3), "constraints": "x1 + 3*x2 = 1"}
    export(problem := Problem([], None, [], [-1, 1], **limits), path := tmp_path / "model.lp")
    assert " side1: + 1 x1 + 3 x2 = 1\n" in path.read_text()
    cap = Fraction(repr(2 / 3))
    for answer in solver([path])[0][1]:
        assert decode(problem, path, answer) == (cap, (1 - cap) / 3)


@pytest.mark.parametrize("solver", [glpk, scip])
def test_shares_that_add_up_only_within_ties_decode(solver, tmp_path):
    problem = Problem([], None, [], [1, 2, 3], bounds=(0, 1 / 3), constraints="x1 + x2 + x3 = 1")
    export(problem, path := tmp_path / "model.mps")
    for answer in solver([path])[0][1]:
        assert decode(problem, path, answer) == pytest.approx([1 / 3] * 3, abs=1e-11)


@pytest.mark.parametrize("solver", [glpk, scip])
def test_a_threshold_gives_way_to_its_ties_where_a_constraint_needs_it(solver, tmp_path):
    """T is so flat here that x1 = 0.9 meets the first row within a tie, and x3 may stay at 0."""
    rows = {"relation": ["=", ">="], "composition": "dombi(5)", "constraints": "x1 - x2 >= 0.4"}
    b = [0.1999999994707785, 0.5]
    problem = Problem([[0.2, 0, 0], [0, 1, 1]], None, b, [0, 0, 100], **rows)
    export(problem, path := tmp_path / "model.lp")
    for answer in solver([path])[0][1]:
        x = decode(problem, path, answer)
        assert x[2] == 0
        assert evaluate(problem, x).feasible


def test_names_too_long_for_a_fixed_column_are_read(tmp_path):
    """The binaries of x1001 have names such as up1001_12, past MPS's old limit of eight."""
    levels = [Fraction(k, 20) for k in range(1, 13)]
    plus = {"shape": [12, 1001], "row": [*range(12)] * 2, "col": [0] * 12 + [1000] * 12}
    problem = Problem(plus | {"data": [1] * 24}, None, levels, [2] * 1000 + [1], relation=">=")
    export(problem, path := tmp_path / "model.mps", model="paper")
    assert " up1001_12 " in path.read_text()
    for solver in (scip, glpk, cbc):
        for answer in solver([path])[0][1]:
            assert decode(problem, path, answer) == (*[0] * 1000, Fraction(3, 5))


# Each stored file is named after its problem and the commit that wrote it.
STORED_OPTIMA = {
    "maximum": (1 / 3, 0, 7 / 12),
    "computed_rows": (1 / 3, 1 / 7),
    "float_limits": (1 / 3, 1 / 21 + 1e-7, 0.9 - 8 / 21 - 1e-7),
}


@pytest.mark.parametrize(("solver", "pattern"), [(glpk, "*.lp"), (scip, "*.lp"), (scip, "*.mps")])
def test_what_earlier_releases_exported_decodes(solver, pattern, tmp_path):
    stored = sorted(STORED.glob(pattern))
    assert {path.stem.rpartition("_")[2] for path in stored} == {"13e3d27", "2392816"}
    for path in (Path(shutil.copy(path, tmp_path)) for path in stored):
        name = path.stem.rpartition("_")[0]
        for answer in solver([path])[0][1]:
            x = decode(load(STORED / f"{name}.json"), path, answer)
            assert x == pytest.approx(STORED_OPTIMA[name], abs=1e-11)


def test_cbcs_minimum_of_an_earlier_releases_maximum_is_warned_of(tmp_path):
    path = Path(shutil.copy(STORED / "maximum_2392816.mps", tmp_path))
    answer = cbc([path])[0][1][0]
    with pytest.warns(UserWarning, match="export it again"):
        decode(load(STORED / "maximum.json"), path, answer)
