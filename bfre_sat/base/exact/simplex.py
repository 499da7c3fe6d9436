"""An exact local minimum of c·x + ½ xᵀQx, with x in a box and each row of Ax in a range.

It is the simplex method with bounded variables, and with superbasic ones for Q (Murtagh and
Saunders). Each row has a slack s = Ax. A start that misses some rows is first moved towards them by
one artificial variable. So for Q = 0 the minimum is global, and "infeasible" is always exact.
Arrays hold FLINT's rationals, which are ten times as quick as Python's.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bfre_encoders.arrays import Array, Ints
from bfre_sat.base.exact.linear_algebra import loaded_flint
from bfre_sat.base.exact.ratios import Ratios

# After this many steps of no length, Bland's rule takes over, which cannot cycle.
MOST_STALLS = 20
# An exact solve cannot be interrupted, so a larger one is not begun.
MOST_SUPERBASICS = 250


def rationals(values: Ratios | Iterable[Fraction | int | float]) -> Array:
    fmpq = loaded_flint().fmpq
    if isinstance(values, Ratios):
        pairs: Any = zip(values.num.tolist(), values.denominators.tolist(), strict=True)
    else:
        pairs = (value.as_integer_ratio() for value in values)
    return np.array([fmpq(*pair) for pair in pairs], dtype=object)


def ratios_of(values: Array) -> Ratios:
    return Ratios.of_pairs([(int(value.numerator), int(value.denominator)) for value in values])


def fraction_of(value: Any) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


class Hessian(NamedTuple):
    """The entries of a symmetric matrix."""

    row: Ints
    col: Ints
    value: Array

    def times(self, x: Array) -> Array:
        used = np.flatnonzero((x != 0)[self.col])
        product = rationals([0]).repeat(len(x))
        np.add.at(product, self.row[used], self.value[used] * x[self.col[used]])
        return product

    def block(self, members: Ints, size: int) -> Array:
        place = np.full(size, -1)
        place[members] = np.arange(len(members))
        row, col = place[self.row], place[self.col]
        inside = (row >= 0) & (col >= 0)
        dense = np.zeros((len(members), len(members)), dtype=object)
        dense[row[inside], col[inside]] = self.value[inside]
        return dense


class Simplex:
    """The variables are x, the slacks and the artificial one. `start` must be within the box."""

    def __init__(
        self,
        a: Array,
        box: tuple[Array, Array],
        ranges: tuple[Array, Array],
        start: Array,
        is_over: Callable[[], bool],
    ) -> None:
        (k, self._n), self._is_over = a.shape, is_over
        self._zero, one = rationals([0, 1])
        sums = a.dot(start)
        slacks = np.minimum(np.maximum(sums, ranges[0]), ranges[1])
        artificial = one if (sums != slacks).any() else self._zero
        self._z = np.concatenate([start, slacks, [artificial]])
        self._lower = np.concatenate([box[0], ranges[0], [self._zero]])
        self._upper = np.concatenate([box[1], ranges[1], [artificial]])
        identity = np.where(np.eye(k, dtype=np.bool_), one, self._zero)
        self._tableau = np.column_stack([-a, identity, sums - slacks])
        self._basic = self._n + np.arange(k)
        self._reduced = np.full(len(self._z), self._zero)

    @property
    def x(self) -> Array:
        return self._z[: self._n].copy()

    @property
    def multipliers(self) -> Array:
        """Of the rows, at the last minimum: positive where the upper end of a range binds."""
        return -self._reduced[self._n : -1]

    def becomes_feasible(self) -> bool | None:
        """None if the time ended. After False, `multipliers` combine the rows into the proof."""
        cost = np.full(len(self._z), self._zero)
        cost[-1] += 1
        if self._z[-1] and not self._descend(cost, None) and self._z[-1]:
            return None
        if self._z[-1]:
            return False
        self._upper[-1] = self._zero
        return True

    def minimise(self, c: Array, q: Hessian | None = None) -> bool:
        """Whether the point became stationary. If not, it is still feasible, and no worse."""
        gradient = np.full(len(self._z), self._zero)
        gradient[: self._n] = c
        return self._descend(gradient if q is None else gradient + q.times(self._z), q)

    def _descend(self, gradient: Array, q: Hessian | None) -> bool:
        z, stalls = self._z, 0
        free = self._inner_nonbasics() if q is not None else np.zeros(0, dtype=np.int64)
        while not self._is_over() and len(free) <= MOST_SUPERBASICS:
            reduced = self._reduced = gradient - gradient[self._basic].dot(self._tableau)
            if not (reduced[free] != 0).any():
                if (entering := self._entering(stalls > MOST_STALLS)) is None:
                    return True
                free = np.append(free, entering)
            if (found := self._direction(free, q)) is None:
                # They are taken in again one at a time, which keeps their Hessian definite.
                free = free[:0]
                continue
            move, change, step = found
            step, blocking = self._longest_step(move, step)
            moving = np.flatnonzero(move != 0)
            z[moving] += step * move[moving]
            gradient = gradient if change is None else gradient + step * change
            stalls = 0 if step else stalls + 1
            if blocking is not None:
                free = self._without(blocking, free)
            if q is None:
                free = free[:0]
        return False

    def _inner_nonbasics(self) -> Ints:
        inner = np.flatnonzero((self._lower < self._z) & (self._z < self._upper))
        return np.setdiff1d(inner, self._basic)

    def _entering(self, is_stalled: bool) -> int | None:
        reduced, z = self._reduced, self._z
        gains = np.flatnonzero(
            np.where(reduced < 0, z < self._upper, (reduced > 0) & (z > self._lower))
        )
        if not len(gains):
            return None
        # One that a bound stopped halfway goes on, or the steps might zigzag for ever.
        inner = gains[(self._lower[gains] < z[gains]) & (z[gains] < self._upper[gains])]
        gains = inner if len(inner) else gains
        return int(gains[0 if is_stalled else np.argmax(np.abs(reduced[gains]))])

    def _direction(self, free: Ints, q: Hessian | None) -> tuple[Array, Array | None, Any] | None:
        """A move downhill, Q times it, and the step to its minimum if it has one.

        Newton's move. If only the last of `free` has a slope, it is conjugate to the others.
        """
        slopes, steps = self._reduced[free], rationals([1])
        if q is not None and len(free) > 1:
            hessian = self._reduced_hessian(free, q)
            if (slopes[:-1] != 0).any():
                solved = _solution(hessian, -slopes)
            elif (solved := _solution(hessian[:-1, :-1], -hessian[:-1, -1])) is not None:
                solved = np.append(solved, steps)
            if solved is None:
                return None
            steps = solved
        if not (slope := slopes.dot(steps)):
            return None
        move = np.full(len(self._z), self._zero)
        move[free] = steps if slope < 0 else -steps
        move[self._basic] = -self._tableau[:, free].dot(move[free])
        if q is None:
            return move, None, None
        change = q.times(move)
        curvature = change.dot(move)
        return move, change, abs(slope) / curvature if curvature > 0 else None

    def _reduced_hessian(self, free: Ints, q: Hessian) -> Array:
        block = _matrix(q.block(np.append(free, self._basic), len(self._z)))
        basis = _matrix(np.vstack([np.eye(len(free), dtype=object), -self._tableau[:, free]]))
        return np.array((basis.transpose() * block * basis).tolist(), dtype=object)

    def _longest_step(self, move: Array, step: Any) -> tuple[Any, int | None]:
        """And the first variable that a bound stops, if one does."""
        moving = np.flatnonzero(move != 0)
        walls = np.where(move[moving] > 0, self._upper[moving], self._lower[moving])
        room = (walls - self._z[moving]) / move[moving]
        first = int(np.argmin(room))
        return (
            (step, None)
            if step is not None and step < room[first]
            else (room[first], int(moving[first]))
        )

    def _without(self, blocking: int, free: Ints) -> Ints:
        """A basic variable that has met its bound gives its place to one of `free`."""
        if blocking not in free:
            row = int(np.argmax(self._basic == blocking))
            blocking = int(free[np.argmax(self._tableau[row, free] != 0)])
            self._tableau[row] /= self._tableau[row, blocking]
            others = np.flatnonzero(self._tableau[:, blocking] != 0)
            others = others[others != row]
            self._tableau[others] -= np.outer(self._tableau[others, blocking], self._tableau[row])
            self._basic[row] = blocking
        return np.asarray(free[free != blocking])


def _matrix(entries: Array) -> Any:
    return loaded_flint().fmpq_mat(*entries.shape, entries.ravel().tolist())


def _solution(matrix: Array, right: Array) -> Array | None:
    try:
        return np.array(_matrix(matrix).solve(_matrix(right[:, None])).entries(), dtype=object)
    except ZeroDivisionError:
        return None
