import pickle

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import optimize, sparse

from bfre_sat import InputError, Problem, load

FREE = Problem([[1, 1]], None, [0.5], variable_names=["tea", "oil"])
TEXTS = ("tea + 2*oil <= 1", "tea - 0.5*oil = 0.1")
TEA, OIL = sympy.symbols("tea oil")
A, LIMITS = [[1, 2], [1, -0.5]], ([-np.inf, 0.1], [1, 0.1])


@pytest.mark.parametrize(
    "constraints",
    [
        "1 ≥ x1 + 2x2; tea == 0.1 + oil/2",
        [TEA + 2 * OIL <= 1, sympy.Eq(TEA - OIL / 2, 0.1)],
        optimize.LinearConstraint(A, *LIMITS),
        optimize.LinearConstraint(sparse.csr_array(A), *LIMITS),
        [optimize.LinearConstraint(A[0], ub=1), TEXTS[1]],
        {"A": A, "lb": [None, "1/10"], "ub": LIMITS[1]},
        {
            "A": pd.DataFrame(A, columns=["tea", "oil"])[["oil", "tea"]],
            "lb": LIMITS[0],
            "ub": LIMITS[1],
        },
    ],
)
def test_ways_to_give_them(constraints):
    assert FREE.replace(constraints=constraints).constraints == TEXTS


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (["tea*oil <= 1"], r"constraints\[0\].*must be linear"),
        ("tea < 1", "use <="),
        ("tea <= 1\n-oil <= 0", "line break does not part"),
        ("tea >= 0.5\r\n+ oil = 1\n", "line break does not part"),
        ("tea + oil", "must be a relation"),
        ("milk <= 1", "no variable is called 'milk'"),
        ("0 <= tea >= oil", "one way"),
        ("1 <= tea + oil <= 0.5", "lower one cannot"),
        ("tea <= 0,5", "decimals with a point"),
        ([TEA == OIL], r"Eq\(left, right\)"),
        ({"A": [[1, 2, 3]], "ub": 1}, "3 columns"),
        ({"type": "ineq", "fun": abs}, "needs A"),
        ({"A": A, "ub": [1, np.nan]}, "finite"),
        (optimize.NonlinearConstraint(abs, 0, 1), "must be a list"),
    ],
)
def test_refusals(constraints, message):
    with pytest.raises(InputError, match=message):
        FREE.replace(constraints=constraints)


def test_they_are_part_of_the_problem(tmp_path):
    problem = FREE.replace(constraints=[*TEXTS, "-1/3 <= -tea - 1e-20*oil <= 0", "0*tea >= -1"])
    assert problem != FREE == problem.replace(constraints=None) == problem.replace(constraints=[])
    assert problem.replace(b=[0.5], c=None) == problem == pickle.loads(pickle.dumps(problem))
    for names in (["x2", "x1"], ["e", "z"], ['a <= "b"; c', "d'e = f"]):
        renamed = problem.replace(variable_names=names)
        renamed.save(tmp_path / "p.json")
        assert load(tmp_path / "p.json") == renamed
        assert renamed.side_constraints == problem.side_constraints
    with pytest.raises(InputError, match="replace them too"):
        problem.replace(a_plus=[[1]])


@pytest.mark.parametrize(
    "number", ["1e-101", "1.5e-300", "1.234567890123e-95", "1e-150/7", "1e100", "(9e99 + 1/7)"]
)
def test_numbers_of_any_size_load_back(number, tmp_path):
    constraints = [f"{number}*tea + oil <= 1", f"-{number} <= tea - oil <= {number}"]
    problem = FREE.replace(constraints=constraints, objective=f"{number}*exp(tea)")
    problem.save(tmp_path / "p.json")
    assert load(tmp_path / "p.json") == problem
