"""Ratios against Fraction, across the step from int64 to Python integers."""

import operator
from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from bfre_sat.base.exact.ratios import Ratios, integers

EDGES = [2**26, 2**31, 2**52, 2**53, 2**62, 2**63, 2**64, 10**30]
NEAR_EDGES = st.builds(operator.add, st.sampled_from(EDGES), st.integers(-3, 3))
POSITIVE = st.one_of(st.integers(1, 12), NEAR_EDGES)
VALUES = st.builds(Fraction, st.one_of(st.just(0), POSITIVE, POSITIVE.map(operator.neg)), POSITIVE)
LENGTH = 3


def with_own_denominators(values):
    return Ratios(
        *(integers(part) for part in zip(*map(Fraction.as_integer_ratio, values), strict=True))
    )


VECTORS = st.builds(
    lambda values, build: (values, build(values)),
    st.lists(VALUES, min_size=LENGTH, max_size=LENGTH),
    st.sampled_from([Ratios.of, with_own_denominators]),
)


def assert_holds(ratios, values):
    assert list(ratios.fractions()) == values
    assert ratios.floats.tolist() == [float(value) for value in values]


@settings(max_examples=150)
@given(VECTORS, VECTORS)
def test_two_vectors(first, second):
    (us, left), (vs, right) = first, second
    pairs = list(zip(us, vs, strict=True))
    for operation in (operator.add, operator.sub, operator.mul):
        assert_holds(operation(left, right), [operation(u, v) for u, v in pairs])
    divisor = right * right + Ratios.whole(1)
    assert_holds(left / divisor, [u / (v * v + 1) for u, v in pairs])
    assert left.compare(right).tolist() == [(u > v) - (u < v) for u, v in pairs]
    assert_holds(left.where(np.array([True, False, True]), right), [us[0], vs[1], us[2]])
    both = Ratios.join([left, right])
    assert both.ranks().tolist() == [sorted({*us, *vs}).index(value) for value in us + vs]


@given(VECTORS)
def test_one_vector(vector):
    values, ratios = vector
    assert_holds(ratios.with_shared_denominator(), values)
    assert_holds(ratios.sums_by(np.array([2, 0, 2]), 3), [values[1], 0, values[0] + values[2]])
    assert (ratios.total(), ratios.largest()) == (sum(values), max(values))
    assert ratios.reduced().num.tolist() == [value.numerator for value in values]


def test_values_that_share_a_float_keep_their_order():
    # Their cross products overflow int64.
    big = 2**52
    values = [Fraction(big + k, big + k + 1) for k in (2, 0, 1, 0)]
    ratios = with_own_denominators(values)
    assert ratios.num.dtype == np.int64
    assert len(set(ratios.floats.tolist())) == 1
    assert ratios.ranks().tolist() == [2, 0, 1, 0]
    assert ratios.compare(ratios[np.full(4, 2)]).tolist() == [1, -1, 0, -1]
    assert ratios.largest() == values[0]


def test_a_long_sum_does_not_wrap():
    ratios = Ratios.whole(np.full(5000, 2**52))
    assert ratios.sums_by(np.zeros(5000, dtype=int), 1).fraction(0) == 5000 * 2**52


def test_denominators_too_many_to_share():
    values = [Fraction(1, k) for k in range(1, 1200)]
    assert_holds(Ratios.of(values), values)
    assert Ratios.of(values).total() == sum(values)
