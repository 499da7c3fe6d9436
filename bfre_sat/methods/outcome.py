"""The contract between `solve` and a method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bfre_sat.control import Control
from bfre_sat.part import Part, Point


@dataclass(frozen=True)
class Outcome:
    """The best solution found, and a value that no solution of the part is below."""

    method: str
    point: Point
    bound: float
    statistics: Mapping[str, int] = field(default_factory=dict)
    # What the bound gives away because an outside solver proves only to its own tolerances.
    tolerance: float = 0.0


def _ignore(value: float, bound: float, nodes: int) -> None:
    """The report that nobody listens to."""


@dataclass(frozen=True)
class Task:
    part: Part
    start: Point  # a solution, so no method ever has to prove inconsistency
    allowance: float  # a method may stop once its value is this close to its bound
    control: Control
    workers: int = 1
    # Told the part's best value, bound and nodes now and then, from any thread.
    report: Callable[[float, float, int], None] = _ignore


Method = Callable[[Task], Outcome]
