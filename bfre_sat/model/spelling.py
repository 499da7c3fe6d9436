"""Numbers and names, spelt so that a formula's text reads back the same."""

import re
from decimal import Decimal
from fractions import Fraction

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.model.computed import decimal_of, is_long_decimal
from bfre_sat.model.labels import exact_text, fraction_text

# A number in text may be at most 1e100, so longer numerators and denominators are taken apart.
WHOLE_DIGITS = 90
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_QUOTES = [tuple(pair) for pair in ('""', "''", "``", "“”", "‘’")]


def number_in_text(value: Fraction) -> str:
    """With no exponent, whose e could be taken for a variable, and no part too large to read."""
    num, den = value.as_integer_ratio()
    if den == 1 or max(abs(num), den) < 10**WHOLE_DIGITS:
        return text if "e" not in (text := exact_text(value)) else fraction_text(value)
    # The divisor is near 1, on the side that keeps the dividend within the limits too.
    shift = len(str(den)) - (abs(value) < 1)
    return "/".join(f"{Decimal(f'{part}e-{shift}'):f}" for part in (num, den))


def as_computed(value: Fraction) -> str:
    """A long decimal in full, so that it marks the data as computed when it is read."""
    return f"{decimal_of(value):f}" if is_long_decimal(value) else as_typed(value)


def as_typed(value: Fraction) -> str:
    """With no long decimal, so that it does not mark the data as computed when it is read."""
    text = number_in_text(value)
    if not any("." in part and is_long_decimal(Fraction(part)) for part in text.split("/")):
        return text
    return f"{'-' * (value < 0)}{_whole(abs(value.numerator))}/{_whole(value.denominator)}"


def _whole(value: int) -> str:
    high, low = divmod(value, 10**WHOLE_DIGITS)
    return f"({_whole(high)}*10^{WHOLE_DIGITS} + {low})" if high else str(low)


def name_in_text(name: str) -> str:
    """The name of a variable or of a constraint, in quotes unless it is one plain word."""
    if _PLAIN_NAME.fullmatch(name):
        return name
    for opening, closing in _QUOTES:
        if closing not in name:
            return f"{opening}{name}{closing}"
    raise InputError(f"the name {quoted(name)} has every kind of quote, so no text can hold it")
