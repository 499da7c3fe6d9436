"""CNF and WCNF are read by independent readers, and must give the oracle's answer."""

import json
import re
from fractions import Fraction
from functools import cache

from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Minisat22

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
