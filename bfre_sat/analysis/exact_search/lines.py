"""The lines of a certificate, as the checker reads them."""

import math
from typing import Any

from flint import fmpq

Line = list[Any]
DIGITS, ALL_DIGITS = 7, 18


def short(value: fmpq, digits: int = DIGITS) -> str:
    """Rounded down to about so many significant digits."""
    return "{}e{}".format(*_decimal(value, digits)) if value else "0"


def rounded_down(value: fmpq) -> fmpq:
    mantissa, exponent = _decimal(value, ALL_DIGITS)
    return fmpq(10) ** exponent * mantissa


def exactly(value: float) -> fmpq:
    return fmpq(*float(value).as_integer_ratio())


def _decimal(value: fmpq, digits: int) -> tuple[int, int]:
    magnitude = (value.p.bit_length() - value.q.bit_length()) * math.log10(2)
    exponent = min(max(math.floor(magnitude) - digits + 1, -999), 999)
    return int((value / fmpq(10) ** exponent).floor()), exponent
