import pickle
from fractions import Fraction

import numpy as np
import pytest

import bfre_sat
from bfre_sat import InputError, Problem
from bfre_sat.model.t_norms import T_NORMS, t_norm_named
from tests.support.definition import (
    EXACT_COMPOSITIONS,
    OTHER_COMPOSITIONS,
    Definition,
    is_rational,
    problem_of,
    random_data,
    t_value,
)

TIE = Fraction(1, 10**12)
EXTREME = (
    *("hamacher(1e9)", "sugeno-weber(-0.999999999)", "sugeno-weber(1e12)", "dubois-prade(1)"),
    *("frank(1e-30)", "frank(1e30)", "frank(1.000000001)", "frank(0.999999999)"),
    *("yager(0.1)", "yager(1000)", "dombi(0.1)", "dombi(500)", "aczel-alsina(0.1)"),
    *("aczel-alsina(500)", "schweizer-sklar(1e-9)", "schweizer-sklar(-1e-9)"),
    *("schweizer-sklar(8)", "schweizer-sklar(-300)"),
)


def test_every_t_norm_is_tried_here():
    tried = {text.partition("(")[0] for text in (*EXACT_COMPOSITIONS, *OTHER_COMPOSITIONS)}
    assert tried == set(T_NORMS)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Aczél–Alsina( 2.50 )", "aczel-alsina(2.5)"),
        ("ŁUKASIEWICZ", "lukasiewicz"),
        ("max-Frank(p=1/3)", "frank(1/3)"),
        ("Schweizer Sklar(−2)", "schweizer-sklar(-2)"),
        ("dubois_prade(0)", "dubois-prade(0)"),
    ],
)
def test_spellings(text, name, tmp_path):
    problem = Problem([[0.5]], None, [0.2], composition=text)
    assert problem == Problem([[0.5]], None, [0.2], composition=name)
    assert f"max-{name}" in repr(problem)
    problem.save(tmp_path / "p.json")
    assert bfre_sat.load(tmp_path / "p.json") == pickle.loads(pickle.dumps(problem)) == problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hamacher(-0.1)", "at least 0"),
        ("sugeno-weber(-1)", "above -1"),
        ("dubois-prade(1.01)", "from 0 to 1"),
        ("frank(1)", "above 0, and not 1"),
        ("yager(0)", "above 0"),
        ("dombi(-2)", "above 0"),
        ("schweizer-sklar(0)", "other than 0"),
        ("aczel-alsina", "needs a parameter above 0"),
        ("yager(inf)", "a number above 0"),
        ("yager(1,5)", "a number above 0"),
        ("einstein(2)", "takes no parameter"),
        ("frank(2)(3)", "one of 'product'"),
        ("drastic", r"frank\(p\)"),
    ],
)
def test_refusals_give_the_range(text, message):
    with pytest.raises(InputError, match=message):
        Problem([[0.5]], None, [0.2], composition=text)


def test_irrational_thresholds_cannot_be_taken_literally():
    with pytest.raises(InputError, match="irrational"):
        Problem([[0.5]], None, [0.2], composition="frank(2)", exact=True)


def test_a_threshold_that_no_precision_resolves_is_refused():
    with pytest.raises(InputError, match="less extreme"):
        bfre_sat.check(Problem([[0.8]], None, [0.7], composition="yager(1e-9)"))


@pytest.mark.parametrize("composition", [*EXACT_COMPOSITIONS[3:], *OTHER_COMPOSITIONS, *EXTREME])
def test_enclosures_hold_the_value(composition):
    a, u = np.random.default_rng(0).random((2, 40)) ** [[1, 8, 0.01, 1] * 10, [1, 1, 0.01, 8] * 10]
    found = t_norm_named(composition).enclosed_values(a, u)
    for *pair, low, high in zip(a.tolist(), u.tolist(), found.low, found.high, strict=True):
        assert low - 1e-70 <= t_value(composition, *map(Fraction, pair)) <= high


@pytest.mark.parametrize("composition", [*EXACT_COMPOSITIONS, *OTHER_COMPOSITIONS])
def test_optima_against_brute_force(composition):
    for seed in range(4):
        data = random_data(seed, composition)
        definition, result = Definition(data), bfre_sat.solve(problem_of(data))
        best = definition.optimum()
        assert result.status == ("infeasible" if best is None else "optimal"), data
        if best is None:
            continue
        assert definition.side_residual(result.exact_x) == 0
        if is_rational(composition):
            assert (result.exact_objective, definition.residual(result.exact_x)) == (best[0], 0)
        else:
            assert result.objective == pytest.approx(best[0], abs=1e-9), data
            assert definition.residual(result.exact_x) - 1e-70 <= result.residual <= TIE


@pytest.mark.parametrize("composition", [*OTHER_COMPOSITIONS, *EXTREME])
def test_levels_computed_at_a_point_are_consistent(composition):
    rng = np.random.default_rng(1)
    plus, minus = (rng.integers(0, 11, (2, 6, 4)) / 10).tolist()
    hidden = [Fraction(1, 4), Fraction(1), Fraction(999, 1000), Fraction(0)]
    data = {"a_plus": plus, "a_minus": minus, "b": [0] * 6, "composition": composition}
    data["b"] = [float(Definition(data).level(i, hidden)) for i in range(6)]
    problem = Problem(**data)
    verdict = bfre_sat.check(problem)
    assert verdict and bfre_sat.evaluate(problem, hidden)
    assert Definition(data).residual(verdict.exact_x) <= TIE


@pytest.mark.parametrize("composition", ["yager(0.04)", "dombi(0.04)", "aczel-alsina(0.04)"])
def test_a_threshold_closer_to_one_than_floats_go(composition):
    data = {"a_plus": [[0.8]], "a_minus": None, "b": [0.7], "composition": composition}
    (x,) = bfre_sat.check(Problem(**data)).exact_x
    assert 0 < 1 - x < 1e-30 and Definition(data).residual([x]) <= TIE


def test_ties_where_the_slope_is_infinite():
    """0.6² + 0.8² = 1, so the level 0 allows x ≤ 0.8 and no more."""
    rows = Problem([[0.6]], None, [0], [1], sense="max", composition="schweizer-sklar(2)")
    assert bfre_sat.solve(rows).exact_x == (Fraction(4, 5),)
    assert bfre_sat.check(rows.replace(bounds=(0.8, 1)))
    assert not bfre_sat.check(rows.replace(bounds=("0.80000000000000000001", 1)))


def test_a_flat_stretch_is_an_interval():
    problem = Problem([[0.3]], None, [0.3], composition="dubois-prade(0.6)")
    assert list(bfre_sat.boxes(problem)) == [bfre_sat.Box(lower=(Fraction(3, 5),), upper=(1,))]


@pytest.mark.parametrize("composition", [*EXACT_COMPOSITIONS[3:], *OTHER_COMPOSITIONS[::2]])
def test_least_tolerance(composition):
    data = {"a_plus": [[0.9], [0.7]], "a_minus": None, "b": [0.3, 0.6], "composition": composition}
    least = bfre_sat.min_tolerance(Problem(**data))
    assert bfre_sat.check(Problem(**data, tolerance=least))
    is_linear = composition.startswith(("sugeno", "dubois"))
    assert not Definition(data, least - (TIE / 1000 if is_linear else 3 * TIE)).is_consistent()
    assert not is_linear or Definition(data, least).is_consistent()


def test_a_time_limit_ends_the_work_on_steep_thresholds(monkeypatch):
    def never(*arguments):
        pytest.fail("a threshold was worked out after the time had ended")

    problem = Problem([[0.8, 0.7]], None, [0.5], [-1, 2], relation=">=", composition="yager(0.01)")
    with monkeypatch.context() as patch:
        patch.setattr("bfre_sat.formula.windows._precise_window", never)
        result = bfre_sat.solve(problem, time_limit=0)
        assert bfre_sat.check(problem, time_limit=0).consistent is None
    # x = (1, 0) solves the row, since T(0.8, 1) = 0.8, and no point of the square is better.
    assert result.status == "unknown"
    assert result.bound <= -1 == bfre_sat.solve(problem).objective
    assert str(bfre_sat.explain(problem.replace(b=[0.4]), time_limit=0))


@pytest.mark.parametrize(
    ("short", "name"),
    [
        ("maxprod", "product"),
        ("Max-Prod", "product"),
        ("maxmin", "min"),
        ("max_luk", "lukasiewicz"),
    ],
)
def test_short_names(short, name):
    assert Problem([[1]], None, [0.5], composition=short).system.composition == name
