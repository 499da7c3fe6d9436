"""The paths that only large arrays take."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from bfre_sat import Problem, check
from bfre_sat.base.exact.ratios import Ratios


def test_one_level_that_differs_in_the_last_digit_is_found_among_many():
    # Each variable has a row, a second that repeats it, and a third that is far from binding.
    n = 25_000
    rng = np.random.default_rng(0)
    thousandths, tenths = rng.integers(1, 1000, n), rng.integers(1, 11, n)
    a, b = sparse.diags_array(tenths / 10), thousandths * tenths / 10_000
    plus, relation = sparse.vstack([a, a, a / 2]), ["="] * (2 * n) + ["<="] * n
    levels = np.concatenate([b, b, b])
    verdict = check(Problem(plus, None, levels, relation=relation))
    assert verdict.exact_x == tuple(Fraction(k, 1000) for k in thousandths.tolist())
    levels[n + 7] = round(levels[n + 7] + 1e-12, 12)
    verdict = check(Problem(plus, None, levels, relation=relation))
    assert f"nothing reaches row {n + 8}:" in verdict.cause
    assert verdict.cause.endswith("held back by row 8")


def test_many_values_that_share_floats_keep_their_order_and_their_fractions():
    den = 2**52 - np.arange(1500)
    pairs = [(int(q) - 1, int(q)) for q in den] + [(k, 3000) for k in range(1500)] + [(1, 3)]
    values = [Fraction(*pair) for pair in pairs]
    ratios = Ratios(*np.array(pairs).T)
    place = {value: k for k, value in enumerate(sorted(set(values)))}
    assert len(set(ratios.floats)) < len(place)
    assert ratios.ranks().tolist() == [place[value] for value in values]
    assert ratios.fractions() == tuple(values)
    assert ratios.largest() == max(values)


@pytest.mark.parametrize("level", [0.2, 0.8])
@pytest.mark.parametrize("sides", ["+", "-", "+-"])
def test_dense_inequalities_are_decided_whether_or_not_a_corner_solves_them(sides, level):
    # With both sides, the last two rows ask for level ≤ x1 ≤ 1 − level.
    a = np.vstack([np.random.default_rng(0).integers(50, 101, (40, 40)) / 100, np.eye(40)[[0, 0]]])
    plus, minus, b = a * ("+" in sides), a * ("-" in sides), np.array([0.45] * 40 + [level] * 2)
    if sides == "+-":
        plus[-1] = minus[-2] = 0
    verdict = check(Problem(plus, minus, b, relation=">="))
    assert verdict.consistent == (sides != "+-" or level < 0.5)
    if verdict:
        x = np.array(verdict.x)
        assert (np.maximum(plus * x, minus * (1 - x)).max(axis=1) >= b - 1e-15).all()
