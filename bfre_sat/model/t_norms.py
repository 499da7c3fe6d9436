"""The t-norms T(a, u), each with its two inverses in u. The formulas serve floats and rationals."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bfre_sat.base.exact.ratios import ONE, Ratios

# Takes two arrays of floats, or two Ratios, and gives the same.
Operation = Callable[[Any, Any], Any]


class TNorm(NamedTuple):
    """The inverses are one function unless T is flat somewhere between 0 and a."""

    value: Operation
    least: Operation  # of a and t: the least u with T(a, u) ≥ t, for 0 < t ≤ a
    greatest: Operation  # the greatest u with T(a, u) ≤ t, for t < a


def _one(like: object) -> Any:
    return ONE if isinstance(like, Ratios) else 1


def _minimum(a: Any, b: Any) -> Any:
    return a.where(a.compare(b) < 0, b) if isinstance(a, Ratios) else np.minimum(a, b)


def _without_flats(value: Operation, inverse: Operation) -> TNorm:
    return TNorm(value, inverse, inverse)


T_NORMS = {
    "product": _without_flats(lambda a, u: a * u, lambda a, t: t / a),
    "min": _without_flats(_minimum, lambda a, t: t),
    "lukasiewicz": _without_flats(
        lambda a, u: a - _minimum(a, _one(u) - u), lambda a, t: t + _one(t) - a
    ),
}
