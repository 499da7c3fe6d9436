"""The argument `bounds`, in any of its forms, as checked bounds."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from bfre_encoders.arrays import Array, Ints
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.frames import is_pandas
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.exact.ratios import ONE
from bfre_sat.base.exact.scalars import fraction
from bfre_sat.model.axis_labels import Names, is_default, matrix_labels, vector_labels
from bfre_sat.model.bounds import Bounds
from bfre_sat.model.computed import decimal_of
from bfre_sat.model.expressions.linear_sums import EVERY, LINEAR_ONLY, SideReader
from bfre_sat.model.expressions.relations import Relation, is_statement, relations_of, statements
from bfre_sat.model.labels import NUMBERED, Labels, counted, exact_text, tidy
from bfre_sat.model.limits import is_list, is_no_limit, limit_called, limits_in

EXPECTED = "a (lower, upper) pair, one for each variable, or text such as '0.2 <= x1 <= 0.8'"
TWO_READINGS = (
    "with two variables, bounds is read as a (lower, upper) pair for each, and not as (lows, "
    "highs); to be clear give a list of pairs, or {'lb': lows, 'ub': highs}"
)
SIDES = ("lower", "upper")
_PAIR = re.compile(r"\s*+[\[(]?([^,;]*+)[,;]([^,;\])]*+)[\])]?\s*")
_UPPER_FIRST = re.compile(r"(?:upper|ub|high|max)\S* (?:low|lb|min)\S*", re.IGNORECASE)


# The lower or the upper limits: one for all variables, one for each, or a mapping from the indices
# of some, in which EVERY stands for the rest.
Limits = Sequence[Any] | Array | dict[int, Any]


class _Given(NamedTuple):
    lower: Limits
    upper: Limits
    has_long_text: bool = False


def bounds_labels(value: Any) -> Names | None:
    """The variables' labels, if the bounds come with any."""
    if (sides := _two_sides(value)) is not None:
        return vector_labels(sides[0]) or vector_labels(sides[1])
    if not is_pandas(value):
        return None
    if value.ndim == 2:
        return matrix_labels(value)[0]
    return None if _is_pair(list(value)) else vector_labels(value)


def bounds_of(value: Any, labels: Labels, n: int, order: Ints | None = None) -> Bounds | None:
    """None if they allow all of [0, 1]ⁿ. `order` is the permutation that labels call for."""
    if value is None:
        return None
    if isinstance(value, Bounds):
        if len(value.lower) != n:
            has = counted(len(value.lower), "variable")
            raise InputError(f"the bounds are for {has}, but there are {n:,}; replace them too")
        return value
    given = _given(value, SideReader(labels, n))
    lower, upper = _numbers(given.lower, 0, labels, n), _numbers(given.upper, 1, labels, n)
    if not lower.floats.any() and not upper.ratios().compare(ONE).any():
        return None
    lower, upper = lower[_entries(given.lower, n, order)], upper[_entries(given.upper, n, order)]
    # Rounding keeps the order, so only these need an exact look.
    close = np.flatnonzero(lower.floats >= upper.floats)
    if len(crossed := close[lower[close].ratios().compare(upper[close].ratios()) > 0]):
        j = int(crossed[0])
        low, high = exact_text(lower.fraction(j)), exact_text(upper.fraction(j))
        raise InputError(
            f"the bounds of {labels.variable(j)} are {low} and {high}, but the lower one cannot "
            "be above the upper one"
        )
    return Bounds(lower, upper, given.has_long_text)


def bounds_doubts(value: Any, n: int) -> list[str]:
    """A warning, if pairs for two variables could as well be (lows, highs), and would then differ.

    A list of lists or of tuples is the usual form of pairs, and the one that files have.
    """
    if n != 2 or not isinstance(value, list | tuple) or len(value) != 2 or _two_sides(value):
        return []
    is_usual = isinstance(value, list) and not any(hasattr(item, "dtype") for item in value)
    if is_usual or _is_pair(value) or any(map(is_statement, value)):
        return []
    try:
        readings = [
            bounds_of(one, NUMBERED, n) for one in (value, {"lb": value[0], "ub": value[1]})
        ]
    except InputError:
        return []
    limits = {
        one and (one.lower.ratios().fractions(), one.upper.ratios().fractions()) for one in readings
    }
    return [TWO_READINGS] * (len(limits) > 1)


def _given(value: Any, reader: SideReader) -> _Given:
    if callable(getattr(value, "fun", None)):
        raise InputError(f"bounds is a function, which counts as nonlinear, but {LINEAR_ONLY}")
    if is_pandas(value):
        _require_lower_then_upper(value, reader)
    sides = _two_sides(value)
    has_variable_key = isinstance(value, Mapping) and any(
        reader.find(str(key)) is not None for key in value
    )
    if has_variable_key or (sides is None and _are_pairs_by_name(value, reader)):
        pairs = {j: _pair(item, place) for j, item, place in _by_name(value.items(), reader)}
        return _Given({j: pairs[j][0] for j in pairs}, {j: pairs[j][1] for j in pairs})
    if sides is not None:
        if len({_own_labels(side) for side in sides if _is_positional(side, reader)}) > 1:
            raise InputError("the lower and the upper bounds must have the same labels, or none")
        return _Given(_limits(sides[0], reader), _limits(sides[1], reader))
    if is_statement(value):
        return _stated([value], reader)
    if isinstance(value, str) and (pair := _PAIR.fullmatch(value)):
        value = pair.groups()
    return _listed(conversion.items_of(value, "bounds", EXPECTED), reader)


def _require_lower_then_upper(value: Any, reader: SideReader) -> None:
    """Refuses a table whose columns would be taken by position, against their own headings."""
    if value.ndim == 2 and (_under_keys(value) or _under_keys(value.iloc[:3].T)):
        return
    headings = [tidy(str(heading)) for heading in value.axes[-1][:3]]
    if _UPPER_FIRST.fullmatch(" ".join(headings)):
        raise InputError("the first column of bounds must be the lower one")
    has_two_names = value.ndim == 2 and len(headings) == 2 and not is_default(tuple(headings))
    if has_two_names and None not in map(reader.find, headings):
        raise InputError(
            "bounds has variables as its columns, so its rows must be called lb and ub"
        )


def _two_sides(value: Any) -> tuple[Any, Any] | None:
    """The lower limits and the upper ones, if the value surely gives them apart."""
    is_table = is_pandas(value) and value.ndim == 2
    if is_table or isinstance(value, Mapping):
        sides = _under_keys(value)
        if sides is not None or not is_table:
            return sides
        # Two columns with no labels are the limits, even of variables called low and high.
        may_be_rows = len(value) <= 2 and (value.shape[1] != 2 or _own_labels(value.iloc[:1]))
        if may_be_rows and (sides := _under_keys(value.T)) is not None:
            return sides
        is_two_columns = value.shape[1] == 2 and not any(map(is_statement, value.iloc[:1, 0]))
        return (value.iloc[:, 0], value.iloc[:, 1]) if is_two_columns else None
    if (
        hasattr(value, "lb")
        and hasattr(value, "ub")
        and not hasattr(value, "A")
        and not is_pandas(value)
    ):
        return value.lb, value.ub
    if isinstance(value, list | tuple) and len(value) == 2:
        # (lows, highs), unless it could be a pair for each of two variables.
        if any(is_statement(item) or isinstance(item, Mapping) for item in value):
            return None
        lengths = [len(item) for item in value if is_list(item)]
        has_number = any(item is not None and not is_list(item) for item in value)
        if lengths and (has_number or 2 not in lengths):
            return value[0], value[1]
    return None


def _under_keys(value: Any) -> tuple[Any, Any] | None:
    """The two sides of a mapping or a table whose keys are lb and ub, or one of them."""
    keys = {limit_called(key): key for key in islice(value, 3)}
    if not keys or None in keys or len(keys) < len(value.keys()):
        return None
    lower, upper = (value[keys[side]] if side in keys else None for side in ("lb", "ub"))
    return lower, upper


def _own_labels(value: Any) -> Names | None:
    """The labels of a vector, unless they only count."""
    labels = vector_labels(value)
    return None if labels is None or is_default(labels) else labels


def _is_by_name(value: Any, reader: SideReader) -> bool:
    """Whether it is a mapping, or a Series whose labels choose some of the variables."""
    if is_pandas(value):
        return value.ndim == 1 and len(value) < reader.n and _own_labels(value) is not None
    return isinstance(value, Mapping)


def _are_pairs_by_name(value: Any, reader: SideReader) -> bool:
    return _is_by_name(value, reader) and (not is_pandas(value) or any(map(is_list, value)))


def _is_positional(side: Any, reader: SideReader) -> bool:
    return is_list(side) and len(side) > 1 and not _is_by_name(side, reader)


def _limits(side: Any, reader: SideReader) -> Limits:
    if not _is_by_name(side, reader):
        return limits_in(side, "bounds")
    limits = limits_in(side, "bounds") if is_pandas(side) else side.values()
    return {j: limit for j, limit, _ in _by_name(zip(side.keys(), limits, strict=True), reader)}


def _by_name(
    items: Iterable[tuple[Any, Any]], reader: SideReader
) -> Iterator[tuple[int, Any, str]]:
    """Each value with its variable, and with its place for a message."""
    seen = set()
    for name, item in items:
        if (j := reader.find(tidy(str(name)))) is None:
            raise InputError(f"bounds has the key {quoted(name)}, but no variable is called that")
        if j in seen:
            raise InputError(f"bounds has two keys for {reader.labels.variable(j)}")
        seen.add(j)
        yield j, item, f"bounds[{quoted(name)}]"


def _listed(items: Sequence[Any] | Array, reader: SideReader) -> _Given:
    if isinstance(items, np.ndarray) and items.shape == (reader.n, 2):
        return _Given(items[:, 0], items[:, 1])
    if not len(items) or any(map(is_statement, items)):
        return _stated(items, reader)
    if _is_pair(items):
        items = [items]
    if len(items) not in (1, reader.n):
        has = counted(reader.n, "variable")
        raise InputError(f"bounds has {len(items)} entries, but there are {has}; give {EXPECTED}")
    pairs = [_pair(item, f"bounds[{j}]") for j, item in enumerate(items)]
    return _Given([pair[0] for pair in pairs], [pair[1] for pair in pairs])


def _is_pair(items: Any) -> bool:
    return len(items) == 2 and not any(map(is_list, items))


def _pair(item: Any, place: str) -> Any:
    if item is None:
        return None, None
    expected = "a (lower, upper) pair"
    named = _two_sides(item) if isinstance(item, Mapping) else None
    if not _is_pair(pair := named or conversion.items_of(item, place, expected)):
        raise InputError(f"{place} is {quoted(item)}, but it must be {expected}")
    return pair


def _stated(items: Sequence[Any] | Array, reader: SideReader) -> _Given:
    """Every statement holds, so the tightest counts."""
    found: tuple[dict[int, list[Fraction | Decimal]], ...] = {}, {}
    has_long_text = False
    for terms, lower, upper, is_long, _ in _relations(items, reader):
        ((j, factor),) = terms.items()
        has_long_text |= is_long
        for side, end in zip(found, (lower, upper)[:: 1 if factor > 0 else -1], strict=True):
            if end is not None:
                # As a decimal it still shows in `Problem.bounds` that it was computed.
                limit = end / factor
                side.setdefault(j, []).append((is_long and decimal_of(limit)) or limit)
    return _Given(_tightest(found[0], max), _tightest(found[1], min), has_long_text)


def _bounds_in(statement: Any, reader: SideReader, place: str) -> Iterator[Relation]:
    for relation in relations_of(statement, reader, place):
        if len(relation.terms) != 1:
            raise InputError(
                f"{place} has {quoted(statement)}, but a bound is on one variable; "
                "a relation of several belongs in constraints"
            )
        yield relation


def _relations(items: Sequence[Any] | Array, reader: SideReader) -> Iterator[Relation]:
    for k, item in enumerate(items):
        place = f"bounds[{k}]" if len(items) > 1 else "bounds"
        for statement in statements(item) if isinstance(item, str) else [item]:
            yield from _bounds_in(statement, reader, place)


def _tightest(limits: Mapping[int, list[Any]], choose: Callable[[list[Any]], Any]) -> Limits:
    for_all = [choose(limits[EVERY])] if EVERY in limits else []
    return {j: choose(own + for_all) for j, own in limits.items()}


def _numbers(limits: Limits, free: int, labels: Labels, n: int) -> Numbers:
    """The limits in the order of `_entries`. No limit is `free`: 0 below, and 1 above."""
    name = f"the {SIDES[free]} bounds"
    filled: Any
    if isinstance(limits, dict):
        # They are checked here, where a message can name the variable.
        for j, limit in limits.items():
            place = f"the {SIDES[free]} bound of {'x' if j == EVERY else labels.variable(j)}"
            if (
                not is_no_limit(limit, bool(free))
                and not 0 <= (value := fraction(limit, place)) <= 1
            ):
                raise InputError(f"{place} is {exact_text(value)}, but it must be in [0, 1]")
        limits = [limits.get(EVERY), *(limit for j, limit in limits.items() if j != EVERY)]
    elif len(limits) not in (1, n):
        raise InputError(f"{name} are {len(limits)}, but there are {counted(n, 'variable')}")
    if isinstance(limits, np.ndarray) and limits.dtype.kind == "f":
        endless = math.inf if free else -math.inf
        filled = np.where(limits == endless, limits.dtype.type(free), limits)
    else:
        filled = [free if is_no_limit(item, bool(free)) else item for item in limits]
    return conversion.vector(filled, name, unit=True)


def _entries(limits: Limits, n: int, order: Ints | None) -> Ints:
    """For each variable, the position of its limit."""
    if not isinstance(limits, dict) and len(limits) == n:
        return np.arange(n) if order is None else order
    entries = np.zeros(n, dtype=np.int64)
    if isinstance(limits, dict):
        named = [j for j in limits if j != EVERY]
        entries[named] = 1 + np.arange(len(named))
    return entries
