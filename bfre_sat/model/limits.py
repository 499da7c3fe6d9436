"""What bounds and side constraints share: lower and upper limits, any of which may be missing."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.base.errors import InputError
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.frames import array_of, is_pandas, widened
from bfre_sat.base.exact.scalars import MINUS_SIGNS

# What is written out may be as long as it likes. These limit what a few characters can ask for.
MOST_UNWRITTEN_CONSTRAINTS = 100_000
MOST_IDLE_VARIABLES = 30_000_000  # A solve with so many takes about 10 GB.
# What people call the two limits, in a table's headings or a mapping's keys.
HEADINGS = {
    "lb": re.compile(r"(?:lb|lo|lows?|lower|min|minimum)(?:[ _]?(?:bound|limit)s?)?", re.I),
    "ub": re.compile(r"(?:ub|hi|highs?|upper|max|maximum)(?:[ _]?(?:bound|limit)s?)?", re.I),
}
_NO_LIMIT = re.compile(rf"|none|null|([+{MINUS_SIGNS}-]?)(?:inf|infinity|∞|\\infty)", re.I)


def limit_called(heading: object) -> str | None:
    """Which limit a heading names: "lb", "ub" or None."""
    word = str(heading).strip()
    return next((key for key, pattern in HEADINGS.items() if pattern.fullmatch(word)), None)


def is_no_limit(item: object, is_upper: bool) -> bool:
    """Whether it is None, empty text, or the infinity on that side, as a number or in words."""
    if isinstance(item, str):
        match = _NO_LIMIT.fullmatch(item.strip())
        return match is not None and (match[1] is None or (match[1] in ("", "+")) == is_upper)
    return item is None or (
        isinstance(item, Real) and item == (math.inf if is_upper else -math.inf)
    )


def is_list(value: Any) -> bool:
    """Whether it holds several values, and is not itself one number, one text or None."""
    return hasattr(value, "__len__") and not np.isscalar(value) and getattr(value, "ndim", 1) > 0


def limits_in(value: Any, place: str) -> Sequence[Any] | Array:
    """The entries of a list, or one value alone. pandas turns None into NaN, which is undone."""
    if not is_list(value):
        return [value[()] if isinstance(value, np.ndarray) else value]
    if not (is_pandas(value) and value.ndim == 1 and value.hasnans):
        return conversion.line_of(value, place, "a list of numbers")
    cells = np.full(len(value), None)
    cells[value.notna().to_numpy()] = widened(array_of(value.dropna()))
    return cells


def require_few_idle_variables(n: int, entries: int, what: str) -> None:
    """`entries` counts the problem's data, so a problem that is really large is not refused."""
    if n - entries > MOST_IDLE_VARIABLES:
        raise InputError(
            f"there are {n:,} variables, but a problem with {what} may have at most "
            f"{MOST_IDLE_VARIABLES:,} more variables than nonzero entries"
        )
