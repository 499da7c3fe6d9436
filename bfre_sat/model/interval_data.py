"""Rows whose entries and levels are known only to lie in intervals.

A row's level rises with every entry. So over all the matrices it ranges from L⁻, the level under
the lower ones, to L⁺, that under the upper ones, and each kind of solution is two plain rows.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError, choice, quoted
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.labels import Labels, exact_text
from bfre_sat.model.problem import Problem

ENDS = ("lower", "upper")
# What L⁻ and then L⁺ must do: a relation, and the end of b that it is to.
SOLUTIONS = {
    "united": (("<=", 1), (">=", 0)),
    "tolerable": ((">=", 0), ("<=", 1)),
    "controllable": (("<=", 0), (">=", 1)),
    "type-2": (("=", 0), ("=", 1)),
}


def interval_problem(
    a_plus: Any, a_minus: Any, b: Any, *, solutions: str, **arguments: Any
) -> Problem:
    """The problem whose solutions are those of an interval system, in the chosen sense.

    It has each of the m rows twice: under the lower matrices as row i, and under the upper ones as
    row m + i. Their names end in "(lower)" and "(upper)".

    Args:
        a_plus, a_minus, b: each a (lower, upper) pair, or a mapping with those two keys. None
            stands for an a_minus of zeros.
        solutions: "united", if some matrices give some b; "tolerable", if all matrices give a
            level within b; "controllable", if every b is given by some matrices; or "type-2", if
            the lower matrices give the lower b and the upper ones the upper.
        arguments: `Problem`'s others, except `relation`.

    Raises:
        InputError: as `Problem` does, and where a lower end is above its upper one.
    """
    demands = SOLUTIONS[choice(solutions, "solutions", list(SOLUTIONS))]
    if arguments.get("relation", "=") != "=":
        raise InputError("interval data takes no relation, as solutions says what the rows need")
    given = {"a_plus": a_plus, "a_minus": (None, None) if a_minus is None else a_minus, "b": b}
    pairs = {name: _pair(value, name) for name, value in given.items()}
    end = 0
    try:
        lower = Problem(**{name: pair[0] for name, pair in pairs.items()}, **arguments)
        end = 1
        upper = lower.replace(**{name: pair[1] for name, pair in pairs.items()})
    except InputError as error:
        is_of_an_end = str(error).startswith(tuple(given))
        raise InputError(
            f"among the {ENDS[end]} ends, {error}" if is_of_an_end else str(error)
        ) from None
    low, high = lower.system, upper.system
    if (low.plus.shape, low.labels) != (high.plus.shape, high.labels):
        raise InputError("the lower and the upper ends must have the same shape and labels")
    _require_order("a_plus", low.plus, high.plus, low.labels)
    _require_order("a_minus", low.minus, high.minus, low.labels)
    _require_order("b", _as_column(low.b), _as_column(high.b), low.labels)
    return lower.replace(
        a_plus=_stacked(low.plus, high.plus),
        a_minus=_stacked(low.minus, high.minus),
        b=Numbers.join([(low.b, high.b)[end] for _, end in demands]),
        relation=[relation for relation, _ in demands for _ in range(low.n_rows)],
        row_names=[f"{name} ({end})" for end in ENDS for name in lower.row_names],
    )


def _pair(value: Any, name: str) -> tuple[Any, Any]:
    if isinstance(value, Mapping) and set(value) == set(ENDS):
        return value["lower"], value["upper"]
    is_list = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim)
    if not is_list or len(value) != 2:
        raise InputError(f"{name} is {quoted(value)}, but it must be a (lower, upper) pair")
    return value[0], value[1]


def _as_column(b: Numbers) -> Matrix:
    return Matrix((len(b), 1), np.arange(len(b)), np.zeros(len(b), dtype=np.int32), b)


def _require_order(name: str, lower: Matrix, upper: Matrix, labels: Labels) -> None:
    own, other = (one.row.astype(np.int64) * one.shape[1] + one.col for one in (lower, upper))
    place = np.where(np.isin(own, other), np.searchsorted(other, own), len(other))
    low, high = lower.values.ratios(), Ratios.join([upper.values.ratios(), Ratios.whole(0)])[place]
    for k in np.flatnonzero(low.compare(high) > 0).tolist():
        column = "" if name == "b" else f" for {labels.variable(int(lower.col[k]))}"
        raise InputError(
            f"{name} in {labels.row(int(lower.row[k]))}{column} has the lower end "
            f"{exact_text(low.fraction(k))}, but the upper end {exact_text(high.fraction(k))}"
        )


def _stacked(top: Matrix, bottom: Matrix) -> Matrix:
    (m, n), values = top.shape, Numbers.join([top.values, bottom.values])
    return Matrix(
        (2 * m, n), np.append(top.row, m + bottom.row), np.append(top.col, bottom.col), values
    )
