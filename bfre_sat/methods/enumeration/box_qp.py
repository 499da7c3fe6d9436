"""A quadratic over a box, in NumPy: sufficient conditions, descent and a bound."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bfre_encoders.arrays import Bools, Floats
from bfre_sat.base.deadline import Control
from bfre_sat.methods.termwise_bound import EPSILON

MOST_SWEEPS = 200


@dataclass(frozen=True)
class BoxQp:
    """Minimise c·x + ½ xᵀQx with lower ≤ x ≤ upper."""

    c: Floats
    q: Floats
    lower: Floats
    upper: Floats

    @cached_property
    def is_free(self) -> Bools:
        return self.lower < self.upper

    def value(self, x: Floats) -> float:
        return float(x @ (self.c + self.q @ x / 2))

    def pinned(self, chosen: Bools, values: Floats) -> BoxQp:
        lower, upper = np.where(chosen, values, self.lower), np.where(chosen, values, self.upper)
        return BoxQp(self.c, self.q, lower, upper)

    def without_monotone(self) -> BoxQp:
        """Theorems 3.3 and 3.6 to a fixed point. With no row left, a monotone variable is free
        to go to its preferred bound."""
        box, magnitude = self, np.abs(self.q)
        while True:
            centre = self.c + self.q @ (box.lower + box.upper) / 2
            spread = magnitude @ (box.upper - box.lower) / 2
            monotone = box.is_free & (np.abs(centre) >= spread)
            if not monotone.any():
                return box
            box = box.pinned(monotone, np.where(centre >= 0, box.lower, box.upper))

    def descend(self, x: Floats, control: Control) -> Floats:
        """A point that no single variable can improve; the minimum if the box is convex."""
        x = x.clip(self.lower, self.upper)
        value = self.value(x)
        for _ in range(MOST_SWEEPS):
            self._sweep(x)
            while self._newton_step_is_blocked(x) and not control.expired:
                pass
            value, before = self.value(x), value
            if value >= before - EPSILON * abs(before) or control.expired:
                break
        return x

    def _sweep(self, x: Floats) -> None:
        for j in np.flatnonzero(self.is_free).tolist():
            curvature, lower, upper = self.q[j, j], self.lower[j], self.upper[j]
            slope = self.c[j] + self.q[j] @ x - curvature * x[j]
            if slope + curvature * lower < 0 < slope + curvature * upper:
                x[j] = min(max(-slope / curvature, lower), upper)
            else:
                x[j] = upper if slope + curvature * (lower + upper) / 2 < 0 else lower

    def _newton_step_is_blocked(self, x: Floats) -> bool:
        """Move the variables inside the box towards their stationary point, as far as it allows."""
        inside = np.flatnonzero((self.lower < x) & (x < self.upper))
        if len(inside) < 2:
            return False
        hessian = self.q[inside[:, None], inside]
        # The ridge sends a flat direction to the boundary instead of failing on it.
        hessian.flat[:: len(inside) + 1] *= 1 + 1e-13
        if not is_positive_definite(hessian):
            return False
        step = -np.linalg.solve(hessian, (self.c + self.q @ x)[inside])
        limit = np.where(step > 0, self.upper[inside], self.lower[inside])
        distance, speed = np.abs(limit - x[inside]), np.abs(step)
        ratio = np.divide(distance, speed, out=np.ones(len(step)), where=distance < speed)
        length = ratio.min()
        moved = np.where((ratio == length) & (ratio < 1), limit, x[inside] + length * step)
        x[inside] = moved.clip(self.lower[inside], self.upper[inside])
        return bool(length < 1)

    @cached_property
    def shift(self) -> Floats:
        """A diagonal D ≥ 0 that makes Q + D positive semidefinite on the free variables."""
        free, shift = np.flatnonzero(self.is_free), np.zeros(len(self.c))
        hessian = self.q[free[:, None], free]
        weight = np.abs(hessian).sum(axis=1)
        if weight.any():
            root = np.sqrt(np.where(weight > 0, weight, 1))
            least = np.linalg.eigvalsh(hessian / root / root[:, None])[0]
            shift[free] = max(0, 4 * len(free) * EPSILON - least) * weight
        return shift

    def bound(self, x: Floats, control: Control) -> tuple[float, Floats]:
        """A lower bound, and where the convex underestimator that gives it is least.

        Z + ½ Σ d_j (x_j − lower_j)(x_j − upper_j) is convex and at most Z, so its tangent at any
        point is a bound, converged or not.
        """
        if not self.is_free.any():
            return self.value(self.lower), self.lower
        convex, d, lower, upper = self, self.shift, self.lower, self.upper
        if d.any():
            convex = BoxQp(self.c - d * (lower + upper) / 2, self.q + np.diag(d), lower, upper)
        p = convex.descend(x, control)
        gradient = convex.c + convex.q @ p
        fall = np.minimum(gradient * (lower - p), gradient * (upper - p)).sum()
        return self.value(p) + float(d @ ((p - lower) * (p - upper)) / 2 + fall), p


def is_positive_definite(matrix: Floats) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True
