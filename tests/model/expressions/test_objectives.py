import random
from fractions import Fraction

import pytest
import sympy

from bfre_sat import InputError, Problem, mean_variance, solve
from bfre_sat.model.nonlinear_objective import NonlinearObjective

x1, x2, x3 = sympy.symbols("x1:4")


def stated(objective, names=("x1", "x2", "x3")):
    return Problem([], None, [], objective=objective, variable_names=names)


@pytest.mark.parametrize(
    "objective",
    [
        "4*x1 + 3*x2 - 4*x1*x2 + 2*x1^2 + 0.1",
        "Z = 4x1+3x2−4x1 x2+2x1**2+1/10",
        "4·x₁ + 300% × X2 – 4 x_1 x_2 + 2x1² + 1e-1",
        "2(x1 - x2)^2 - 2*x2^2\n + 8/2 x1 - -3*x2 + 10^-1",
        "-x1^2 * -2 + x1*(4 - 2^2*x2) + 2^3^2/512*3*x2 + .1 + 0*x3",
        "4x1+3x2-4x1x2+2x1x1+0.1",
        "4x₁ + 3x₂ − 4x₁x₂ + 2x_1x_1 + 0.1",
        "4*x(1) + 3x(2) - 4*x(1).*x( 2 ) + 2*x(1).^2 + 0.1",
        r"$4x_{1} + 3 \cdot x_{2} - 4x1x_{2}\,+ \frac{4}{2}x_{1}^{2} + \left(0.1\right)$",
        4 * x1 + 3 * x2 - 4 * x1 * x2 + 2 * x1**2 + 0.1,
        sympy.Poly(2 * x1 * (x1 + 2 - 2 * x2) + 3 * x2 + sympy.Rational(1, 10)),
        sympy.Matrix([2 * x1 * (x1 + 2 - 2 * x2) + 3 * x2 + sympy.Float("0.1", 30)]),
    ],
    ids=str,
)
def test_every_spelling_is_one_objective(objective):
    q = [[4, -4, 0], [-4, 0, 0], [0, 0, 0]]
    assert stated(objective) == Problem([], None, [], [4, 3, 0], q, constant="1/10")


def test_random_text_has_the_value_that_python_gives_it():
    rng = random.Random(1)

    def text(depth):
        if not depth:
            return rng.choice(["x1", "x2", "x3", "2", "3", "7"])
        form = rng.choice(["{}+{}", "{}-{}", "{}*{}", "-{1}", "({}-{})", "{}/3", "({})**2"])
        return form.format(text(depth - 1), text(rng.randrange(depth)))

    compared = 0
    for _ in range(300):
        problem = stated(objective := text(4))
        if isinstance(problem.objective, NonlinearObjective):
            continue
        expected = sympy.expand(sympy.sympify(objective))
        c = [expected.diff(x).subs({x1: 0, x2: 0, x3: 0}) for x in (x1, x2, x3)]
        q = sympy.hessian(expected, (x1, x2, x3)).tolist()
        constant = expected.subs({x1: 0, x2: 0, x3: 0})
        assert problem == Problem([], None, [], c, q, constant=constant), objective
        compared += 1
    assert compared > 150


def test_a_joined_product_is_split_only_where_no_variable_has_its_name():
    names = ["x1", "x2", "x1x2"]
    assert stated("x1x2", names) == Problem([], None, [], [0, 0, 1], variable_names=names)
    assert stated("x1x2^2") == stated("x1*x2^2")
    with pytest.raises(InputError, match="from 0 or from 1"):
        stated("x(1)", ["x0", "x1"])


def test_names():
    names = ["Green tea", "Café", "E"]
    expected = Problem([], None, [], [1, 2, 3], variable_names=names)
    assert stated('"Green tea" + 2cafe\u0301 + 3*E', names) == expected
    assert stated("x1 + 2*x2 + 3*x3", names) == expected
    assert stated("x1", ["x2", "x1"]).objective.c.floats.tolist() == [0, 1]
    for objective, names in [("x3", ["x0", "x1", "x2"]), ("ab", ["Ab", "aB"])]:
        with pytest.raises(InputError, match="no variable"):
            stated(objective, names)
    for objective, names in [("2e1", ["e1"]), ("2E-1", ["E"])]:
        with pytest.raises(InputError, match="may be one number"):
            stated(objective, names)


def test_a_long_sum():
    assert stated("+".join(["x1"] * 5000)) == stated("5000 x1")


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        ("x1 + x1*x2*x9", "character 12.*'x9'"),
        ("(x1 + 1)^999999999", "at most 10,000"),
        ("x1/(1 - 1)", "by zero"),
        ("x4", "'x4'; they are x1, x2, x3"),
        ("x0", "'x0'"),
        ("tanh(x1)", "'tanh'"),
        ("__import__('os').getcwd()", "'__import__'"),
        ("x1.real", "found '.'"),
        ("9**9**9**9", "digits"),
        ("1e-999999999 * x1", "magnitude"),
        ("1e99 * 1e99 * x1", "magnitude"),
        ("0,5*x1", "decimals with a point"),
        ("1 000 x1", "found '000'"),
        ("x1\nx2", "found 'x2'"),
        ("6/2(3)", r"write \*"),
        ("max x1", "'max' as the sense"),
        ("x1 +", "the text ends"),
        ("", "the text ends"),
        ("(x1", r"expected \)"),
        ("x1)", r"found '\)'"),
        pytest.param("(" * 10_000, "nested", id="brackets"),
        pytest.param("1^" * 10_000, "nested", id="tower"),
        (sympy.tanh(x1), "tanh"),
        (sympy.I * x1, "ImaginaryUnit"),
        (sympy.Function("exp")(x1), "exp"),
        (sympy.Symbol("y"), "'y'"),
        (sympy.Float("1e-400", 15) * x1, "magnitude"),
        (sympy.Matrix([x1, x2]), "Matrix"),
        (sympy.Pow(9, 9**9, evaluate=False), "digits"),
        ([1, 2, 3], "text or a SymPy"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(objective, cause):
    with pytest.raises(InputError, match=f"objective.*{cause}"):
        stated(objective)


def test_a_huge_expansion_is_refused():
    names = [f"x{j}" for j in range(1, 2001)]
    with pytest.raises(InputError, match="terms to expand"):
        stated(f"({'+'.join(names)})^2", names)


def test_two_objectives_are_refused():
    with pytest.raises(InputError, match="not both"):
        Problem([], None, [], [1], objective="x1")


def test_mean_variance():
    arguments = mean_variance([-0.1, "1/3", 0], [[0.1, -1, 0], [-1, 20, 0], [0, 0, 0]], risk=3)
    expected = stated("-0.1x1 + x2/3 + 3/2 * (0.1x1^2 - 2x1 x2 + 20x2^2)")
    assert Problem([], None, [], **arguments) == expected
    # −x + risk · x²/2 is least at 1/risk, or at 1 if variance is rewarded.
    for risk, best in [(4, Fraction(1, 4)), (0, 1), (-1, 1)]:
        problem = Problem([], None, [], **mean_variance([-1], [[1]], risk=risk))
        assert solve(problem).exact_x == (best,)
    with pytest.raises(TypeError, match="risk"):
        mean_variance([1], [[1]])
    with pytest.raises(InputError, match="whole symmetric"):
        mean_variance([1, 1], [[1, 0.5], [0, 1]], risk=1)
    with pytest.raises(InputError, match="mean has 1"):
        mean_variance([1], [[1, 0], [0, 1]], risk=1)
