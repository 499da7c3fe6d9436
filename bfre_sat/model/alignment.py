"""Labelled arguments are put in one order along an axis: the rows, or the variables.

An argument moves only if its labels are exactly those of a known order. A guess could spoil data
that was right by position, such as a sorted table's column beside that table's `to_numpy()`. So
whatever cannot be matched stays where it is, and the user is told.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.model.axis_labels import Names, is_default
from bfre_sat.model.labels import checked_names


class Order(NamedTuple):
    place: str  # where the labels come from, for a message
    labels: Names


@dataclass
class Alignment:
    moves: dict[str, Ints]  # for each place that is out of order, its positions in the new order
    labels: Names | None  # the leader's, in the new order
    names: Names | None  # what the labels offer as names
    is_new: bool  # the leader's labels match no known order
    doubts: list[str]


def align(
    given: Mapping[str, Names | None], leader: str | None, known: list[Order], size: int
) -> Alignment:
    """`given` has each place's labels, and None for a place that has none.

    The order is the known one, and otherwise the leader's.
    """
    # Labels that were made for another length say nothing about this one.
    labelled = {place: own for place, own in given.items() if own and len(own) == size}
    default = _counting(size, 0) if labelled else ()
    orders, result = list(known), Alignment({}, None, None, False, [])
    repeating: set[Names] = set()
    of_moves: list[str] = []
    # After the leader come default indexes, which are in order wherever a shuffled one is not.
    for place in sorted(labelled, key=lambda place: (place != leader, labelled[place] != default)):
        labels = labelled[place]
        position = {label: k for k, label in enumerate(labels)}
        if len(position) < size:
            if labels not in repeating:
                result.doubts.append(_repeats(place, labels, position))
            repeating.add(labels)
            continue
        match = next((one for one in orders if position.keys() == set(one.labels)), None)
        if match is None:
            is_moot = size == 1 or labels == default
            others = [one for one in orders if one.labels != default]
            if not is_moot and (doubt := _unmatched(place, labels, leader, others)):
                result.doubts.append(doubt)
            orders.append(Order(place, labels))
        elif match.labels != labels:
            result.moves[place] = np.array([position[label] for label in match.labels])
        if place == leader:
            result.labels, result.is_new = match.labels if match else labels, match is None
        if match and place in result.moves:
            of_moves = of_moves or _of_a_move(place, labels, match, given, leader)
    result.doubts += of_moves
    result.names = next((one.labels for one in orders[len(known) :] if are_names(one.labels)), None)
    return result


def _of_a_move(
    place: str, labels: Names, order: Order, given: Mapping[str, Names | None], leader: str | None
) -> list[str]:
    """Data without labels of its own may have come in the order of what is being moved."""
    if is_default(labels):
        return [
            f"the default index of {place} is matched with the shuffled one of {order.place}; "
            "use an array for data that is in order already"
        ]
    # Beside a leader that stays, the matrices that come before the mover go with the leader.
    later = list(given)[list(given).index(place) + 1 :]
    plain = [other for other in _plain(given, labels) if place == leader or other in later]
    return [f"{_in_order_of(plain[0], order.place)}, not of {place}"] if plain else []


def align_as_equals(given: Mapping[str, Names | None], size: int) -> Alignment:
    """For data that `Problem` may move again, together, by the labels of the result."""
    default = _counting(size, 0)
    labelled = {place: labels for place, labels in given.items() if labels}
    shuffled = {place for place, labels in labelled.items() if set(labels) == set(default)}
    # The first that has names, unless a default index says where a shuffled one belongs.
    leader = min(
        labelled, key=lambda place: (place in shuffled, labelled[place] != default), default=None
    )
    found = align(given, leader, [], size)
    is_named = size > 1 and found.labels != default
    if is_named and found.labels and (plain := _plain(given, found.labels)):
        found.doubts.append(_in_order_of(plain[0], leader))
    return found


def are_names(labels: Names) -> bool:
    """Labels that only count are no names, nor are those that could not be given as names."""
    if set(labels) == set(_counting(len(labels), 0)) or labels == _counting(len(labels), 1):
        return False
    try:
        checked_names(labels, str)
    except InputError:
        return False
    return True


def _plain(given: Mapping[str, Names | None], labels: Names) -> list[str]:
    """The places that have nothing to be matched with `labels` by."""
    return [
        place
        for place, own in given.items()
        if own is None or (is_default(own) and set(own) != set(labels))
    ]


def _counting(size: int, start: int, stem: str = "") -> Names:
    return tuple(f"{stem}{k}" for k in range(start, start + size))


def _in_order_of(place: str, other: str | None) -> str:
    return f"no labels name {place}, so the order there is taken to be that of {other}"


def _repeats(place: str, labels: Names, position: Mapping[str, int]) -> str:
    twice = next(label for k, label in enumerate(labels) if position[label] != k)
    return f"the label {quoted(twice)} repeats in {place}, so position counts there, not labels"


def _unmatched(place: str, labels: Names, leader: str | None, orders: list[Order]) -> str | None:
    if place == leader:
        # Other names just rename the leader's labels, unless they put one of them elsewhere.
        orders = [order for order in orders if _displaces(order.labels, labels)]
    if orders:
        other = set(orders[0].labels)
        stray = next(label for label in labels if label not in other)
        return (
            f"the label {quoted(stray)} of {place} is not among {orders[0].place}, "
            "so position counts there, not labels"
        )
    if place == leader or labels in (_counting(len(labels), 1), _counting(len(labels), 1, "x")):
        return None
    return (
        f"the labels of {place} cannot be matched, as {leader or 'the problem'} came without "
        "names, so position counts there; check the order, or label both"
    )


def _displaces(names: Names, labels: Names) -> bool:
    own = set(labels)
    return any(name != label and name in own for name, label in zip(names, labels, strict=True))
