"""One number of the user's, from whatever type it arrives in."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational

import numpy as np

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.numbers import TYPED_DIGITS

MOST_DIGITS = 1000
MOST_BITS = MOST_DIGITS * 10 // 3
# A fraction whose parts are below this is a number that we accept, with no need to look closer.
SURELY_WITHIN_LIMITS = 10**99
# Products and squares of such numbers, summed over a whole problem, still fit a float.
LARGEST, SMALLEST = 1e100, 1e-300
# Degrees of membership meet only exact arithmetic and comparisons, so any float will do.
SMALLEST_DEGREE = 5e-324
MINUS_SIGNS = "−‐‑‒–—﹣－"

_DECIMAL = re.compile(r"[+-]?(\d+(?:\.\d*)?|\.\d+)([eE][+-]?\d{1,15})?", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d+)\s*/\s*(\d+)", re.ASCII)
_ASCII_MINUS = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-"))

Scalar = float | Fraction | Decimal


class NotANumber(ValueError):
    """Says what a value should have been. The caller knows where the value stood."""


def scalar(value: object, smallest: float = SMALLEST) -> Scalar:
    """A float if the float's shortest decimal is the value, and otherwise the value exactly."""
    if isinstance(value, float):
        if not math.isfinite(value):
            raise NotANumber("it must be a finite number")
        return _within_limits(float(value), smallest)
    if isinstance(value, np.floating):
        return _from_decimal(Decimal(str(value)), smallest)
    if isinstance(value, Decimal):
        return _from_decimal(value, smallest)
    if isinstance(value, str):
        return _from_text(value.strip().translate(_ASCII_MINUS), smallest)
    if isinstance(value, np.bool_):
        return float(value)
    if isinstance(value, Rational):
        return _from_fraction(Fraction(int(value.numerator), int(value.denominator)), smallest)
    raise NotANumber("it must be a number")


def checked(value: Fraction, name: str) -> Fraction:
    """The result of arithmetic, if it is within the limits on a user's numbers."""
    is_short = max(abs(value.numerator), value.denominator) < SURELY_WITHIN_LIMITS
    return value if is_short else fraction(value, name)


def fraction(value: object, name: str) -> Fraction:
    try:
        if isinstance(value, bool):
            raise NotANumber("it must be a number")
        parsed = scalar(value)
    except NotANumber as error:
        raise InputError(f"{name} is {quoted(value)}, but {error}") from None
    return Fraction(repr(parsed) if isinstance(parsed, float) else parsed)


def _from_text(text: str, smallest: float) -> Scalar:
    if len(text) > 3 * MOST_DIGITS:
        raise NotANumber(f"a number may have at most {MOST_DIGITS} digits")
    if _DECIMAL.fullmatch(text):
        return _from_decimal(Decimal(text), smallest)
    if text.endswith("%") and _DECIMAL.fullmatch(percentage := text[:-1].rstrip()):
        sign, digits, exponent = Decimal(percentage).as_tuple()
        return _from_decimal(Decimal((sign, digits, int(exponent) - 2)), smallest)
    if match := _FRACTION.fullmatch(text):
        if int(match[2]) == 0:
            raise NotANumber("a denominator cannot be zero")
        return _from_fraction(Fraction(int(match[1]), int(match[2])), smallest)
    raise NotANumber("it must be a number, such as 0.25 or 1/4")


def _from_decimal(value: Decimal, smallest: float) -> Scalar:
    if not value.is_finite():
        raise NotANumber("it must be a finite number")
    if len(value.as_tuple().digits) > MOST_DIGITS:
        raise NotANumber(f"a number may have at most {MOST_DIGITS} digits")
    rounded = _within_limits(float(value), smallest, is_zero=not value)
    return rounded if Decimal(repr(rounded)) == value else value


def _from_fraction(value: Fraction, smallest: float) -> Scalar:
    if max(abs(value.numerator), value.denominator).bit_length() > MOST_BITS:
        raise NotANumber(f"a number may have at most {MOST_DIGITS} digits")
    rounded = _within_limits(
        float(value) if abs(value) < 1e300 else 1e300, smallest, is_zero=not value
    )
    is_typed = float(f"{rounded:.{TYPED_DIGITS}g}") == rounded
    return rounded if is_typed and Fraction(repr(rounded)) == value else value


def _within_limits(value: float, smallest: float, is_zero: bool = True) -> float:
    if smallest <= abs(value) <= LARGEST or (value == 0 and is_zero):
        return value
    raise NotANumber(f"it must be 0 or have a magnitude from {smallest} to {LARGEST:g}")
