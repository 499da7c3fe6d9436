"""What the public functions return."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Self, cast

from bfre_sat.base.errors import InputError
from bfre_sat.base.pickles import PickledByName
from bfre_sat.results.optimality import relative_gap

if TYPE_CHECKING:
    from bfre_encoders.arrays import Floats
    from bfre_sat.model.labels import Labels
    from bfre_sat.results.sensitivity import Sensitivity
    from bfre_sat.results.snapshot import ProblemSnapshot

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def _seldom() -> Any:
    """A field that most problems have no use for. JSON leaves it out while it is empty."""
    return field(default=(), metadata={"is_seldom_used": True})


class _Upgraded(PickledByName):
    """Release 0.1.0 had another name for the snapshot, and no `relative_gap`."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({key.replace("_setting", "_snapshot"): state[key] for key in state})
        value, bound = state.get("objective"), state.get("bound")
        if value is not None and bound is not None:
            vars(self).setdefault("relative_gap", relative_gap(value, abs(value - bound)))


class _Shown(_Upgraded):
    """Prints as tables, and displays as tables in a notebook."""

    # Not fields, so equality, repr and asdict know nothing of them. Old pickles lack some.
    _outline: str | None = None
    _snapshot: ProblemSnapshot | None = None
    _labels: Labels | None = None
    _constraint_names: tuple[str | None, ...] = ()
    _missed: Sequence[Sequence[str]] = ()  # the cells of the first rows that a point misses

    def _shown_with(self, **details: object) -> Self:
        vars(self).update(details)
        return self

    def __str__(self) -> str:
        from bfre_sat.results.display.answer import answer_text

        return answer_text(cast("Answer | Evaluation", self))

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from bfre_sat.results.display.answer import answer_html

        return answer_html(cast("Answer | Evaluation", self))


@dataclass(frozen=True, kw_only=True)
class Result(_Shown):
    """The answer of `solve`. What does not exist, such as the point of no solution, is None.

    Attributes:
        status: "optimal"; "feasible", a point not proved best; "infeasible"; or "unknown", when
            the time ended before any point was found.
        x, objective: `exact_x` and `exact_objective`, rounded. Where the nearest float would miss
            a row, x has the next one.
        exact_x, exact_objective: the point, checked against the rows, and its value. That is None
            if it is irrational, as it may be if the objective is not quadratic.
        bound: no solution has a better value.
        gap: the distance from `objective` to `bound`, divided by the objective's size: the sum of
            its terms' largest magnitudes over the box.
        relative_gap: the same distance, divided by |objective|. It is infinite if only the value
            is 0.
        residual: the most by which the point misses a row's allowed range, or a side constraint
            as a share of its size. It is 0 unless the data was computed in floating point, and
            then at most 1e-12.
        method: the methods that did the work, joined by "+", or "presolve" or "sat" if none was
            needed.
        statistics: counts of the work done, such as "nodes". The keys depend on the method.
        cause: why the system is inconsistent, when that is plain. With any other status, it names
            an outside solver whose process died during the search.
    """

    status: Status
    x: tuple[float, ...] | None = None
    objective: float | None = None
    exact_x: tuple[Fraction, ...] | None = None
    exact_objective: Fraction | None = None
    bound: float | None = None
    gap: float | None = None
    relative_gap: float | None = None
    residual: float | None = None
    method: str
    seconds: float
    statistics: Mapping[str, int]
    cause: str | None = None

    def to_numpy(self) -> Floats:
        """`x` as a new array. Raises InputError if there is no point."""
        import numpy as np

        if self.x is None:
            raise InputError(f"the result has no point, as its status is {self.status!r}")
        return np.array(self.x, dtype=np.float64)


@dataclass(frozen=True, kw_only=True)
class Progress(_Upgraded):
    """For `solve`'s callback, with `Result`'s fields. The first four are None without a point."""

    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    relative_gap: float | None = None
    nodes: int = 0
    seconds: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Verdict(_Shown):
    """The answer of `check`. It is true only if the system is known to be consistent.

    Attributes:
        consistent: True, False, or None when the time ended first.
        x, exact_x: a solution, checked against the rows.
        residual: as in `Result`.
        cause: why the system is inconsistent, when that is plain.
    """

    consistent: bool | None
    x: tuple[float, ...] | None = None
    exact_x: tuple[Fraction, ...] | None = None
    residual: float | None = None
    cause: str | None = None
    seconds: float

    def __bool__(self) -> bool:
        return bool(self.consistent)


Answer = Result | Verdict


@dataclass(frozen=True, kw_only=True)
class Evaluation(_Shown):
    """The answer of `evaluate`. It is true only if the point is feasible.

    Attributes:
        feasible: whether the point is within its bounds, and meets every row and constraint.
        residual: the most by which it misses any of them.
        objective, exact_objective: its value, feasible or not. The second is None if the value is
            irrational, and both are where the objective is undefined.
        x, exact_x: the point as it was read, in the order of the variables.
        missed_rows: ascending.
        missed_bounds: if the problem has bounds, the variables that are outside theirs.
        missed_constraints: places in `Problem.constraints`.
    """

    feasible: bool
    residual: float
    objective: float | None
    exact_objective: Fraction | None
    x: tuple[float, ...]
    exact_x: tuple[Fraction, ...]
    missed_rows: tuple[int, ...]
    missed_bounds: tuple[int, ...] = _seldom()
    missed_constraints: tuple[int, ...] = _seldom()

    def __bool__(self) -> bool:
        return self.feasible


@dataclass(frozen=True, kw_only=True)
class Conflict(PickledByName):
    """The answer of `conflict`.

    Attributes:
        rows: inconsistent on their own, or with `bounds` and `constraints`; ascending.
        minimal: whether every proper subset is consistent. False only if the time ended first.
        bounds: the variables whose given bounds take part.
        constraints: the side constraints that do, as places in `Problem.constraints`.
    """

    rows: tuple[int, ...]
    minimal: bool
    bounds: tuple[int, ...] = _seldom()
    constraints: tuple[int, ...] = _seldom()


@dataclass(frozen=True, kw_only=True)
class Repair(PickledByName):
    """The answer of `repair`.

    Attributes:
        rows: without these the system is consistent; ascending.
        fewest: whether no smaller set would do. False only if the time ended first.
        x, exact_x: a solution of the other rows, checked against them.
    """

    rows: tuple[int, ...]
    fewest: bool
    x: tuple[float, ...]
    exact_x: tuple[Fraction, ...]


@dataclass(frozen=True, kw_only=True)
class Box(PickledByName):
    """The points with lower[j] ≤ x[j] ≤ upper[j] for each j."""

    lower: tuple[Fraction, ...]
    upper: tuple[Fraction, ...]


@dataclass(frozen=True, kw_only=True)
class Equation(PickledByName):
    """The sum of coefficients[k] · x[variables[k]] is `value`."""

    variables: tuple[int, ...]
    coefficients: tuple[Fraction, ...]
    value: Fraction


@dataclass(frozen=True, kw_only=True)
class Optimum(PickledByName):
    """An isolated optimum, or a continuum of optima: the points of a box that meet some equations.

    Attributes:
        x, exact_x: one of the points, checked against the rows.
        objective, exact_objective: the value of them all.
        lower, upper: the smallest box around them.
        equations: independent, and only over the variables with lower < upper.
        dimension: 0 for an isolated optimum.
    """

    x: tuple[float, ...]
    objective: float
    exact_x: tuple[Fraction, ...]
    exact_objective: Fraction
    lower: tuple[Fraction, ...]
    upper: tuple[Fraction, ...]
    equations: tuple[Equation, ...]
    dimension: int


class Interrupted(PickledByName, KeyboardInterrupt):
    """Ctrl-C ended a search. `result` holds what the function had found by then.

    From `solve`, that is a Result with the best point so far and a valid bound.
    """

    # If it ended `sensitivity`, what that had proved.
    sensitivity: Sensitivity | None = None

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "what was found so far is in this exception's `result`"


class Statistics(PickledByName, Mapping[str, int]):
    """A mapping that is read-only and, unlike a mapping proxy, can be hashed and pickled."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = {name: int(count) for name, count in counts.items()}

    def __getitem__(self, name: str) -> int:
        return self._counts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def __hash__(self) -> int:
        return hash(frozenset(self._counts.items()))

    def __repr__(self) -> str:
        return repr(self._counts)
