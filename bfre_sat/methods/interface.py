"""The contract between `solve` and a method."""

import math
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_sat.base.deadline import Control
from bfre_sat.presolve.part import Part, Point


class Subproblem(NamedTuple):
    ranges: Ints  # rows of: a variable, and its lowest and highest state
    bound: float


WHOLE = Subproblem(np.zeros((0, 3), dtype=np.int64), -math.inf)


class Frontier(NamedTuple):
    """An unfinished search: the optimum is in a subproblem, or not below `pruned_dual_bound`."""

    subproblems: list[Subproblem]
    pruned_dual_bound: float
    is_subdivided: bool = False  # whether the states are those of `branch/subdivision.py`


@dataclass(frozen=True)
class Outcome:
    """The best solution found, and a value that no solution of the part is below."""

    method: str
    point: Point
    bound: float
    statistics: Mapping[str, int] = field(default_factory=dict)
    # What the bound gives away because an outside solver proves only to its own tolerances.
    tolerance: float = 0.0
    frontier: Frontier | None = None
    waited_for_compiler: bool = False

    def after(self, earlier: "Outcome") -> "Outcome":
        """With the better bound, and with the counts of both."""
        counts = Counter(earlier.statistics)
        counts.update(self.statistics)
        proof = earlier if earlier.bound > self.bound else self
        return replace(self, bound=proof.bound, statistics=counts, tolerance=proof.tolerance)


class Observer:
    """What a method tells of its search, from any thread. This one ignores it."""

    def progress(self, value: float, bound: float, nodes: int) -> None:
        """The part's best value and bound, and the nodes of this task so far."""

    def is_checkpoint_due(self) -> bool:
        return False

    def checkpoint(self, outcome: Outcome) -> None:
        """The outcome so far. It is costly to make, so a method asks first whether it is due."""


@dataclass(frozen=True)
class Task:
    part: Part
    start: Point  # a solution, so no method ever has to prove inconsistency
    absolute_gap: float  # a method may stop once its value is this close to its bound
    control: Control
    workers: int = 1
    executor: Executor | None = None
    frontier: Frontier | None = None  # where an earlier search stopped
    observer: Observer = field(default_factory=Observer)
