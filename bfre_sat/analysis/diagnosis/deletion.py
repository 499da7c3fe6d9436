"""An irreducible subset, for when all that can be asked is whether a set is consistent."""

from collections.abc import Callable
from typing import TypeVar

from bfre_sat.base.deadline import Control

T = TypeVar("T")


def irreducible(
    items: list[T], is_consistent: Callable[[list[T]], bool | None], control: Control
) -> tuple[tuple[T, ...], bool]:
    """Inconsistent items without the spare ones, and whether there was time to find them all.

    Runs of items are deleted at once. A run that cannot be deleted is halved.
    """
    needed: list[T] = []
    runs, is_certain = [items] if items else [], True
    while runs and not control.expired:
        run = runs.pop()
        try:
            answer = is_consistent(needed + [item for rest in reversed(runs) for item in rest])
        except TimeoutError:
            answer = None
        if answer is False:
            continue
        if len(run) > 1:
            runs += [run[len(run) // 2 :], run[: len(run) // 2]]
        else:
            needed += run
            is_certain &= answer is True
    return (*needed, *(item for run in reversed(runs) for item in run)), is_certain and not runs
