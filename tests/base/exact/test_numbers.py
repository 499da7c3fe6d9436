"""What each kind of number means."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bfre_sat.base.exact.conversion import vector

MEANINGS = [
    (0.1, Fraction(1, 10)),
    (0.1 + 0.2, Fraction(30000000000000004, 10**17)),
    (np.float32(0.1), Fraction(1, 10)),
    (np.float16(0.1), Fraction(1, 10)),
    (np.int8(-7), -7),
    (2**53 + 1, 2**53 + 1),
    (10**30 + 1, 10**30 + 1),
    (1e23, 10**23),
    (1e-300, Fraction(1, 10**300)),
    (-0.0, 0),
    ("1/3", Fraction(1, 3)),
    (" -2 / 6 ", Fraction(-1, 3)),
    ("2.5E-1", Fraction(1, 4)),
    ("0.10000000000000000000001", Fraction(10**22 + 1, 10**23)),
    (Decimal("0.3"), Fraction(3, 10)),
    (Fraction(0.1), Fraction(3602879701896397, 2**55)),
]


@pytest.mark.parametrize(("value", "meaning"), MEANINGS, ids=repr)
def test_alone_in_a_list_or_an_array(value, meaning):
    for container in ([value], np.array([value])):
        numbers = vector(container, "c")
        assert numbers.fraction(0) == numbers.ratios().fraction(0) == meaning


def test_mixed_and_reordered():
    values, meanings = zip(*MEANINGS, strict=True)
    backwards = np.arange(len(values))[::-1]
    assert vector(values, "c")[backwards].ratios().fractions() == meanings[::-1]


DECIMALS = st.builds("{}e{}".format, st.integers(-(10**17), 10**17), st.integers(-20, 2)).map(float)


@given(st.lists(st.one_of(DECIMALS, st.floats(1e-300, 1e100)), max_size=4))
def test_a_float_is_its_shortest_decimal(values):
    assert vector(values, "c").ratios().fractions() == tuple(Fraction(repr(v)) for v in values)


def test_one_long_decimal_among_many_short_ones():
    values = np.full(1000, 0.5)
    values[777] = 0.123456789
    assert vector(values, "c").ratios().fraction(777) == Fraction(123456789, 10**9)


@pytest.mark.parametrize(
    ("value", "is_computed"),
    [
        (0.123456789012, False),
        (0.1234567890123, True),
        (1.23456789012e-30, False),
        (1.234567890123e-30, True),
        (1 / 3, True),
        ("1/3", False),
        (Fraction(1234567890123, 10**13), False),
        ("0.333333333333333333333333", True),
    ],
)
def test_more_than_twelve_digits_look_computed(value, is_computed):
    assert vector([0.5, value], "b").looks_computed() == is_computed
