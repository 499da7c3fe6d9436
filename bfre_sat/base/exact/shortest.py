"""The shortest decimals of many floats at once, by the idea of Giulietti's Schubfach.

Measured in the right power of ten, neighbouring floats are from 1 to 10 apart. The numbers that
round to a float then include a whole number, and at most one multiple of ten. The shortest decimal
is that multiple if there is one, and otherwise the nearest whole number. Pairs of floats carry
enough digits to tell, except at close calls, which `repr` settles.
"""

import math
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats, Ints

# Of the distance between neighbouring floats: far more than the arithmetic here can be out by.
EXCESS_ERROR = 2.0**-40
LEADING_BIT = 1 << 52


class Decimals(NamedTuple):
    """digits · 10^exponent, with at most 17 digits. Zero has the exponent of a float near 1."""

    digits: Ints
    exponent: Ints
    excess: Floats  # the decimal less the float, right to within EXCESS_ERROR or the least float


def shortest_decimals(floats: Floats) -> Decimals:
    fraction, binary = np.frexp(floats)
    whole = fraction * (2 * LEADING_BIT)
    least = int(binary.min())
    table = np.array([_spacing(k - 53) for k in range(least, int(binary.max()) + 1)]).T
    place = (binary - least).astype(np.int64)
    exponent, spacing, rest_of_spacing = (column.take(place) for column in table)

    head, tail = _exact_product(whole, spacing)
    digits = head.astype(np.int64)
    tens = digits // 10 * 10
    units = (digits - tens) + (tail + whole * rest_of_spacing)
    nearest, nearest_ten = np.rint(units), np.rint(units / 10) * 10
    room = spacing / 2 - np.abs(units - nearest_ten)
    chosen = np.where(room > 0, nearest_ten, nearest)
    excess = np.ldexp((chosen - units) / spacing, binary - 53)
    decimals = Decimals(tens + chosen.astype(np.int64), exponent.astype(np.int64), excess)

    is_close = (np.abs(room) < EXCESS_ERROR) | (np.abs(units - nearest) > 0.5 - EXCESS_ERROR)
    # Powers of two and subnormal floats have their neighbours at other distances.
    is_irregular = (np.abs(whole) == LEADING_BIT) | (binary < -1021)
    if len(unsure := np.flatnonzero(is_close | is_irregular)):
        values, which = np.unique(floats[unsure], return_inverse=True)
        settled = zip(*map(_from_repr, values.tolist()), strict=True)
        for array, column in zip(decimals, settled, strict=True):
            array[unsure] = np.array(column)[which]
    return decimals


@cache
def _spacing(binary: int) -> tuple[int, float, float]:
    """2^binary as 10^exponent times a number from 1 to 10, which is given as a sum of two."""
    exponent = math.floor(binary * math.log10(2))
    spacing = Fraction(2) ** binary / Fraction(10) ** exponent
    return exponent, float(spacing), float(spacing - Fraction(float(spacing)))


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product and its error (Dekker)."""
    product = a * b
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _halves(a: Floats) -> tuple[Floats, Floats]:
    spread = a * (2**27 + 1)
    high = spread - (spread - a)
    return high, a - high


def _from_repr(value: float) -> tuple[int, int, float]:
    decimal = Decimal(repr(value))
    exponent = int(decimal.as_tuple().exponent)
    digits = int(repr(value).partition("e")[0].replace(".", ""))
    return digits, exponent, float(Fraction(decimal) - Fraction(value))
