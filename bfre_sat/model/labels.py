"""What text for people calls rows, variables and numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

LONGEST_FRACTION = 10**15
MOST_ROWS_LISTED = 200


@dataclass(frozen=True)
class Labels:
    """The one source of a row's or a variable's label. Without names, both count from 1."""

    row_names: tuple[str, ...] = ()
    variable_names: tuple[str, ...] = ()

    def variable(self, j: int) -> str:
        return self.variable_names[j] if self.variable_names else f"x{j + 1}"

    def row_name(self, i: int) -> str:
        return self.row_names[i] if self.row_names else str(i + 1)

    def row(self, i: int) -> str:
        return self.rows([i])

    def rows(self, rows: Sequence[int], most: int = MOST_ROWS_LISTED) -> str:
        """Such as "rows 1, 4 and 5"."""
        items = [self.row_name(i) for i in rows[:most]]
        if len(rows) > most:
            items.append(f"{len(rows) - most:,} more")
        if len(items) == 1:
            return f"row {items[0]}"
        return f"rows {', '.join(items[:-1])} and {items[-1]}"


NUMBERED = Labels()


def fraction_text(value: Fraction) -> str:
    # Decimal has no limit on the digits of an integer that it prints; str has.
    numerator, denominator = (f"{Decimal(part):f}" for part in value.as_integer_ratio())
    return numerator if denominator == "1" else f"{numerator}/{denominator}"


def exact_text(value: Fraction) -> str:
    """The decimal if that is the value, and otherwise the fraction."""
    decimal = repr(float(value)).removesuffix(".0")
    return decimal if Fraction(decimal) == value else fraction_text(value)


def number_text(value: Fraction) -> str:
    """The decimal, with the fraction beside it if that is short enough to read."""
    if value.denominator == 1 and abs(value) < LONGEST_FRACTION:
        return str(value)
    decimal = f"{float(value):.11g}"
    is_short = max(abs(value.numerator), value.denominator) < LONGEST_FRACTION
    return f"{decimal} ({fraction_text(value)})" if is_short else decimal
