"""What text for people calls rows, variables and numbers. Users' names are checked here."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.conversion import items_of
from bfre_sat.base.pickles import PickledByName

LONGEST_FRACTION = 10**15
MOST_ROWS_LISTED = 200
LONGEST_NAME = 200
# Controls would reach terminals, and neither XML nor UTF-8 can hold the rest.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Labels(PickledByName):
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
        return f"row{'s' * (len(rows) > 1)} {listed(rows, self.row_name, most)}"

    def bounds(self, variables: Sequence[int], most: int = MOST_ROWS_LISTED) -> str:
        return f"the bounds of {listed(variables, self.variable, most)}"


def constraints_text(places: Sequence[int], names: Sequence[str | None] = ()) -> str:
    """Such as "constraints 1 and 3". One that has a name is called by it."""
    shown = listed(places, lambda k: (names[k] if names else None) or str(k + 1))
    return f"constraint{'s' * (len(places) > 1)} {shown}"


def listed(indices: Sequence[int], name: Callable[[int], str], most: int = MOST_ROWS_LISTED) -> str:
    items = list(map(name, indices[:most]))
    if len(indices) > most:
        items.append(f"{len(indices) - most:,} more")
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def tidy(text: str) -> str:
    """One line, with single spaces, and with accents in their composed form."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def checked_names(items: Iterable[object], place: Callable[[int], str]) -> tuple[str, ...]:
    """`place` says where the k-th name stands, for a message."""
    seen: dict[str, int] = {}
    for k, item in enumerate(items):
        name = tidy(item) if isinstance(item, str) else ""
        if not name:
            fault = "a name must be text that is not empty"
        elif len(name) > LONGEST_NAME:
            fault = f"a name may have at most {LONGEST_NAME} characters"
        elif _UNPRINTABLE.search(name):
            fault = "a name cannot hold a control character"
        elif seen.setdefault(name, k) != k:
            fault = f"so is {place(seen[name])}, and names must differ"
        else:
            continue
        raise InputError(f"{place(k)} is {quoted(item)}, but {fault}")
    return tuple(seen)


def names_argument(value: object, argument: str) -> tuple[str, ...] | None:
    if value is None:
        return None
    return checked_names(items_of(value, argument, "a list of names"), lambda k: f"{argument}[{k}]")


def labels_of(rows: tuple[str, ...] | None, variables: tuple[str, ...] | None) -> Labels:
    """Names that only repeat the numbering are dropped, so that equal problems compare equal."""
    return Labels(_own(rows or (), NUMBERED.row_name), _own(variables or (), NUMBERED.variable))


def _own(names: tuple[str, ...], numbered: Callable[[int], str]) -> tuple[str, ...]:
    return () if all(name == numbered(k) for k, name in enumerate(names)) else names
