"""Each format is read by an independent reader, and must give the oracle's verdict or optimum."""

import json
import re
from fractions import Fraction
from functools import cache

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Minisat22
from pyscipopt import Model

from bfre_sat.io.export import decode, export
from tests.support.cases import ANSWERS, case_path
from tests.support.judging import Judged
from tests.support.random_problems import seeded_problems


@cache
def cases():
    files = [name for name in ANSWERS if not name.startswith("example")]
    known = [json.loads(case_path(name).read_text()) for name in files]
    return [Judged(data) for data in known + seeded_problems("export", 70, most_variables=3)]


def test_the_sample_has_maxima_constants_and_inconsistent_systems():
    solvable = [case for case in cases() if case.optimum is not None]
    assert len(cases()) - len(solvable) >= 5
    for kind in (True, False):
        alike = [case.reference for case in solvable if case.is_separable == kind]
        assert any(reference.sign < 0 and reference.constant for reference in alike)


def decoded(case, model, answer):
    path = model.with_suffix(".out")
    path.write_text(answer)
    return decode(case.problem, model, path)


def test_cnf_is_satisfiable_exactly_when_the_system_is_consistent(tmp_path):
    path = tmp_path / "model.cnf"
    for case in cases():
        export(case.problem, path)
        clauses = CNF(from_file=str(path)).clauses
        booleans, count = map(
            int, re.search(r"^p cnf (\d+) (\d+)$", path.read_text(), re.M).groups()
        )
        assert count == len(clauses)
        assert all(0 < abs(literal) <= booleans for clause in clauses for literal in clause)
        with Minisat22(bootstrap_with=clauses) as solver:
            assert solver.solve() == (case.optimum is not None), case.data
            if case.optimum is not None:
                x = decoded(
                    case, path, f"s SATISFIABLE\nv {' '.join(map(str, solver.get_model()))} 0"
                )
                assert case.reference.residual(x) == 0


def maxsat(path):
    """The least Z by the file's own comment, and the solver's output."""
    with RC2(WCNF(from_file=str(path))) as solver:
        model, cost = solver.compute(), solver.cost
    if model is None:
        return None, "s UNSATISFIABLE"
    comments = " ".join(re.findall(r"^c (.*)", path.read_text(), re.M))
    offset, sign, unit = re.search(r"Z = (\S+) ([+-]) cost \* (\S+)", comments).groups()
    answer = f"o {cost}\ns OPTIMUM FOUND\nv {' '.join(map(str, model))}"
    return Fraction(offset) + cost * Fraction(sign + unit), answer


def test_wcnf_has_the_exact_optimum(tmp_path):
    path = tmp_path / "model.wcnf"
    for case in cases():
        if case.is_separable:
            export(case.problem, path)
            value, answer = maxsat(path)
            x = decoded(case, path, answer)
            assert value == case.optimum, case.data
            assert (x and case.reference.objective(x)) == case.optimum


def test_wcnf_weights_that_would_overflow_are_rounded_and_say_so(tmp_path):
    primes = [1000003, 1000033, 1000037, 1000039, 1000081]
    case = Judged({"a_plus": [[1] * 5], "b": [1], "c": [f"1/{p}" for p in primes]})
    export(case.problem, path := tmp_path / "model.wcnf")
    value, answer = maxsat(path)
    assert "rounded" in path.read_text()
    assert sum(WCNF(from_file=str(path)).wght) < 2**63
    assert abs(value * primes[-1] - 1) < 1e-15
    assert decoded(case, path, answer) == (0, 0, 0, 0, 1)


def with_scip(path, answer):
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/absgap", 1e-6)
    model.optimize()
    if not model.getNSols():
        answer.write_text(f"solution status: {model.getStatus()}")
        return None
    model.writeBestSol(str(answer))
    return model.getObjVal()


def with_gurobi(path, answer):
    gurobipy = pytest.importorskip("gurobipy")
    settings = {"OutputFlag": 0, "MIPGap": 0, "Threads": 1}
    with gurobipy.Env(params=settings) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        if not model.SolCount:
            answer.write_text("Infeasible")
            return None
        model.write(str(answer))
        return model.ObjVal


@pytest.mark.parametrize("reader", [with_scip, with_gurobi])
@pytest.mark.parametrize("model", ["tightened", "paper"])
@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_lp_and_mps_have_the_optimum(tmp_path, extension, model, reader):
    path, answer = tmp_path / f"model.{extension}", tmp_path / "answer.sol"
    for case in cases():
        export(case.problem, path, model=model)
        value, x = reader(path, answer), decode(case.problem, path, answer)
        if case.optimum is None:
            assert value is x is None, case.data
        else:
            optimum = pytest.approx(float(case.optimum), abs=1e-5 * (1 + float(case.size)))
            assert value == optimum, case.data
            assert case.reference.residual(x) == 0
            assert float(case.reference.objective(x)) == optimum


@pytest.mark.parametrize("model", ["tightened", "paper"])
def test_thresholds_nearer_than_a_solvers_tolerance_still_exclude_each_other(tmp_path, model):
    # x ≥ 0.50000000001 and x ≤ 0.5
    rows = {"a_plus": [[1], [0]], "a_minus": [[0], [1]], "b": [0.50000000001, 0.5]}
    case = Judged(rows | {"relation": ">=", "Q": [[1]]})
    export(case.problem, tmp_path / "model.lp", model=model)
    assert with_scip(tmp_path / "model.lp", tmp_path / "answer.sol") is None
