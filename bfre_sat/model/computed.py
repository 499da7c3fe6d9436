"""Long decimals: the numbers that mark a problem as computed in floating point."""

from decimal import Context, Decimal, Inexact
from fractions import Fraction

from bfre_sat.base.exact.numbers import TYPED_DIGITS
from bfre_sat.base.exact.scalars import MOST_DIGITS


def decimal_of(value: Fraction, digits: int = MOST_DIGITS) -> Decimal | None:
    """The value as a decimal of at most so many significant digits, or None if it is none."""
    try:
        return Context(prec=digits, traps=[Inexact]).divide(*value.as_integer_ratio())
    except Inexact:
        return None


def is_long_decimal(value: Fraction) -> bool:
    """Whether the value is a decimal, not whole, with more digits than people type.

    It marks the data as computed unless the user wrote it as a fraction, which the caller knows.
    """
    is_short = value.denominator == 1 or decimal_of(value, TYPED_DIGITS) is not None
    return not is_short and decimal_of(value) is not None
