"""Long decimals in bounds and side constraints mark the data as computed."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from bfre_sat import Problem, load, solve
from bfre_sat.model.problem import taken_literally

FREE = Problem([[1, 1, 1]], None, [0.1], [1, 2, 3], relation=">=")
X1, X2 = sympy.symbols("x1 x2")
TIE = Fraction(1, 10**12)
# The fraction 12345/16384 is the decimal 0.75347900390625.
COMPUTED = [
    {"constraints": "x1 + x2 <= 0.3333333333333333"},
    {"constraints": "x1 + x2 <= 0.75347900390625"},
    {"constraints": "123456.7890123*x1 + x2 <= 1"},
    {"constraints": "1.2345678901234567e-120*x1 + x2 <= 1"},
    {"constraints": "x1 + x2 + 0.3333333333333333 <= 0.8333333333333333"},
    {"constraints": "0.1 <= x1/7*0.3333333333333333 + x2 <= 0.5"},
    {"constraints": ["x1 <= x2", "0.3333333333333333 <= x1 <= x3"]},
    {"constraints": X1 + X2 <= 1 / 3},
    {"constraints": {"A": [[0.1 + 0.2, 1, 0]], "ub": 1}},
    {"constraints": {"A": np.eye(3), "lb": [0, "0.3333333333333333", None]}},
    {"constraints": {"A": [[Decimal("0.33333333333333333333333"), 1, 0]], "ub": 1}},
    {"bounds": (0, 1 / 3)},
    {"bounds": {"x2": ("0.33333333333333333333333", None)}},
    {"bounds": "x1 <= 0.3333333333333333"},
    {"bounds": "7*x1 <= 1.0000000000000002"},
    {"bounds": "x1 <= 0.3333333333333333; x1 <= 0.2"},
    {"bounds": X1 <= 1 / 3},
]
TYPED = [
    {"constraints": "x1 + x2 <= 1/3"},
    {"constraints": "x1 + x2 <= 0.333333333333"},
    {"constraints": "x1 + x2 <= 0.50000000000000000"},
    {"constraints": "x1 + x2 <= 12345/16384"},
    {"constraints": "x1 + x2 <= 0.1234567*0.1234567"},
    {"constraints": "x1 + x2 <= 0.8 - 1e-40"},
    {"constraints": "-1/3^300 <= x1 - 7^200/3^360*x2 <= 549755813888e-300"},
    {"constraints": "1234567890123456*x1 + x2 <= 1e15"},
    {"constraints": sympy.Rational(12345, 16384) >= X1 + X2},
    {"constraints": {"A": [[Fraction(12345, 16384), 2.0**60, 0]], "ub": "12345/16384"}},
    {"constraints": {"A": np.full((1, 3), 1 / 3, dtype=np.float32), "ub": np.float32(1 / 3)}},
    {"bounds": (0, "1/3")},
    {"bounds": "x1 <= 12345/16384"},
    {"bounds": "16384*x1 <= 12345"},
]


@pytest.mark.parametrize("given", COMPUTED + TYPED, ids=str)
def test_a_number_counts_as_it_is_written_and_is_kept_so(given, tmp_path):
    problem, is_computed = FREE.replace(**given), any(given is one for one in COMPUTED)
    assert problem.system.computed == is_computed
    problem.save(tmp_path / "p.json")
    literal = problem.replace(exact=True)
    assert not literal.system.computed
    assert literal.side_constraints == problem.stated_constraints
    literal.save(tmp_path / "literal.json")
    for again in (
        load(tmp_path / "p.json"),
        load(tmp_path / "literal.json").replace(exact=False),
        pickle.loads(pickle.dumps(problem)),
        problem.replace(b=[0.1], constraints=problem.constraints),
        problem.replace(constraints=problem.side_constraints).replace(c=[1, 2, 3]),
    ):
        assert again == problem
    assert problem.replace(bounds=None, constraints=None) == FREE


def test_a_constraint_is_widened_once_by_its_size():
    problem = FREE.replace(constraints="2*x1 - 3*x2 = 1; x3 >= 0.5", b=[1 / 3])
    limits = [(one.lower, one.upper) for one in problem.replace(b=[1 / 7]).side_constraints]
    assert limits == [(1 - 5 * TIE, 1 + 5 * TIE), (Fraction(1, 2) - TIE, None)]
    assert problem.constraints == ("2*x1 - 3*x2 = 1", "x3 >= 0.5")


@pytest.mark.parametrize("b", [0.1, 1 / 3])
def test_the_reading_of_earlier_releases(b):
    problem = FREE.replace(b=[b], bounds=(0, 1 / 3), constraints="x1 + x2 = 0.5")
    literal = pickle.loads(pickle.dumps(taken_literally(problem).replace(c=None)))
    assert literal.system.computed == (b != 0.1)
    assert [(one.lower, one.upper) for one in literal.side_constraints] == [(0.5, 0.5)]


def test_three_shares_of_a_third_add_up_to_one():
    problem = FREE.replace(bounds=(0, 1 / 3), constraints="x1 + x2 + x3 = 1")
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2, abs=1e-10))
    assert max(result.exact_x) <= Fraction("0.3333333333333333")
    assert solve(problem.replace(exact=True)).status == "infeasible"
