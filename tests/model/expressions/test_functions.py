import math
import pickle
import random
from fractions import Fraction

import pytest
import sympy

from bfre_sat import InputError, Problem, evaluate, load
from tests.support.box_search import KINDS, random_text, values

x1, x2, x3 = sympy.symbols("x1:4")
POINT = (0.3, 0.7, 0.9)


def stated(objective, names=("x1", "x2", "x3")):
    return Problem([], None, [], objective=objective, variable_names=names)


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("2x1 exp(-x2) + ln(x3)", 0.6 * math.exp(-0.7) + math.log(0.9)),
        (
            r"\frac{\sqrt{x_{1}}}{x_2} + \max\{x1, x2\} \cos\left(\pi x3\right)",
            0.3**0.5 / 0.7 + 0.7 * math.cos(0.9 * math.pi),
        ),
        ("2|x1 - |x2 - 2||", 2),
        ("-x1^x2^2 + e^{x3} x1", -(0.3**0.49) + math.exp(0.9) * 0.3),
        ("sin(x1)^2/x2/x3", math.sin(0.3) ** 2 / 0.63),
        ("MAX(0, 1 - x1, min(x2,2*x3))^-3", 0.7**-3),
        ("(x1 - 1)^3", -0.343),
        ("log10(x1) + Log2(x2)*tan(x3)", math.log10(0.3) + math.log2(0.7) * math.tan(0.9)),
        ("log(x1, 3) + log(x2,x3)", math.log(0.3, 3) + math.log(0.7, 0.9)),
        ("pow(x1 + 1,3)/pow(2, x2)", 1.3**3 / 2**0.7),
        ("x3 ∨ x2 ∧ x1", 0.9),
        (r"2*x1 \land x3 \vee (1 - x2)", 0.6),
        (sympy.tan(x1) + sympy.log(x2, 10, evaluate=False), math.tan(0.3) + math.log10(0.7)),
        (sympy.E * sympy.Abs(x1 - x2) / sympy.sqrt(2 * x3), math.e * 0.4 / 1.8**0.5),
        (
            sympy.Max(x1, sympy.Min(x2, x3)) ** 1.5 * sympy.sin(sympy.pi * x1),
            0.7**1.5 * math.sin(0.3 * math.pi),
        ),
        (
            sympy.log(x1, 2) + sympy.exp(x2) * sympy.cos(x3),
            math.log2(0.3) + math.exp(0.7) * math.cos(0.9),
        ),
    ],
    ids=str,
)
def test_spellings(objective, expected):
    assert evaluate(stated(objective), POINT).objective == pytest.approx(expected, rel=1e-14)


def test_random_text_has_pythons_value_and_reads_back_equal(tmp_path):
    rng, path = random.Random(1), tmp_path / "problem.json"
    texts = [random_text(rng, kind, 3) for kind in KINDS for _ in range(6)]
    texts += ["-2*((x1 + 1)*exp(x2))/x3", "x1*(x2*(x3*x1*x1))", "0*log(x1)/3", "1e-200*x1^3"]
    texts += [
        "3/x1/x2 - 1/(x1 + 1)*x2",
        "0.123^90*exp(x1)",
        "(-x1)^3*(-1)^3*(1/x2)^0",
        "2*(1/x1*x2)",
    ]
    for text in texts:
        problem = stated(text)
        assert evaluate(problem, POINT).objective == pytest.approx(values(text, POINT)), text
        for names in (["x1", "x2", "x3"], ["Exp", "green tea", "pi"], ["E", "e1", "max"]):
            (renamed := problem.replace(variable_names=names)).save(path)
            assert load(path) == renamed == pickle.loads(pickle.dumps(renamed)), text
            assert hash(load(path)) == hash(renamed)


def test_quadratic_text_keeps_its_one_reading():
    names = ["exp", "pi", "e"]
    assert stated("exp(pi + 1) + 1/2e", names) == stated("x1*x2 + x1 + x3/2", names)
    assert (
        stated("tan(x2)*exp(x3)", ["tan", "x2", "x3"]).objective
        == stated("x1*x2*exp(x3)").objective
    )
    assert stated("sqrt(4)*x1 + max(1, 3)*x2^2") == Problem(
        [], None, [], [2, 0, 0], [[0, 0, 0], [0, 6, 0], [0, 0, 0]]
    )
    assert evaluate(stated(r"\exp(pi*e)", names), POINT).objective == pytest.approx(math.exp(0.63))
    with pytest.raises(InputError, match="exp is a variable too"):
        stated("exp(pi) + log(e)", names)


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        ("1/2x1 + log(x2)", "belong to the divisor"),
        ("x1/x2x3", "belong to the divisor"),
        ("2^x1x2", "belong to the exponent"),
        ("max(x1, 0,5*x2)", "decimals with a point"),
        ("max(x1 + x2)", "'max' as the sense"),
        ("exp(x1, 2)", r"expected \)"),
        ("log(x1, 2, 3)", r"expected \)"),
        ("log(x1, 1)", "cannot be 1"),
        ("log(x1, -2)", "negative number"),
        ("log(1,5*x1)", "decimals with a point"),
        ("pow(x1)", "a base and an exponent"),
        ("x1 ∨ 1 - x2", "needs brackets"),
        ("1 + x1 ∧ x2", "needs brackets"),
        ("x1*tan(pi/2)", "divides by 0"),
        pytest.param("tan(" * 40 + "x1" + ")" * 40, "too long", id="tangents"),
        ("sin x1", "in brackets"),
        ("x1 + log(1 - 1)", "logarithm of 0"),
        ("x1*sqrt(-2)", "negative number"),
        ("x1*exp(exp(99))", "beyond 1e300"),
        ("1e99*(1e99*exp(x1))", "magnitude"),
        ("pi", "no variable"),
        ("exp(__import__('os'))", "'__import__'"),
        pytest.param("exp(" * 5000 + "x1", "nested", id="calls"),
        pytest.param("1 + x1*sqrt(" * 40 + "x1" + ")" * 40, "nested", id="tree"),
    ],
)
def test_refusals(objective, cause):
    with pytest.raises(InputError, match=f"objective.*{cause}"):
        stated(objective)


@pytest.mark.parametrize(("factor", "times"), [("/x2", 100_000), ("*(x1*x2*x3)", 60)])
def test_too_long_a_product_is_refused(factor, times, monkeypatch):
    monkeypatch.setattr("bfre_sat.model.expressions.polynomials.LONGEST_PRODUCT", 100)
    with pytest.raises(InputError, match="at most 100 factors"):
        stated("x1" + factor * times)


def test_a_long_product_that_earlier_releases_took():
    problem = stated("x1" + "*x2" * 10_100)
    assert evaluate(problem, [0.25, -1, 0]).exact_objective == Fraction(1, 4)


@pytest.mark.parametrize(
    ("objective", "exact"),
    [
        ("x1^3/x2", Fraction(1, 4)),
        ("sqrt(x1/2) + 4^x2", Fraction(5, 2)),
        ("sqrt(x1)*sqrt(x2)", Fraction(1, 2)),
        ("log(x1) + log(4*x2) + exp(x3)", 1),
        ("sin(pi*x1) + sqrt(cos(pi*x2))", 1),
        ("max(exp(x1), 2) + x3*exp(x1)", 2),
        ("sqrt(x1)", None),
        ("1 + exp(-1000*x1)", None),
    ],
)
def test_a_value_is_exact_if_it_is_rational(objective, exact):
    assert evaluate(stated(objective), [0.5, 0.5, 0]).exact_objective == exact


@pytest.mark.parametrize("objective", ["e^2x1", "3e^-2x1", "e^-0.5x1^2", "e^2(x1 + 1)"])
def test_a_factor_after_a_power_of_e_may_be_meant_as_its_exponent(objective):
    with pytest.raises(InputError, match="may or may not belong to the exponent"):
        stated(objective)
    assert stated("e^(2)x1") == stated("e^2*x1") == stated("exp(1)^2*x1")
    assert stated("e*x2^3x1") == stated("e*x2^3*x1")


def test_replace():
    problem = stated("log(x3)")
    assert problem.replace(sense="max") == stated("log(x3)").replace(sense="max") != problem
    assert problem.replace(tolerance=0.1, c=None) == stated("ln(x3)").with_tolerance(0.1)
    assert problem.replace(c=[0, 0, 1]) == stated("x3") != problem != stated("x3")
    with pytest.raises(InputError, match="not both"):
        problem.replace(constant=1)
    with pytest.raises(InputError, match="more than 2 variables"):
        problem.replace(a_plus=[[1, 1]], b=[1], variable_names=None)
