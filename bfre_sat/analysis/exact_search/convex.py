"""A convex quadratic over a box, in rationals: a primal active-set method.

Every step lowers the value, and no face's minimum comes twice, so it ends. The Hessian may be
singular.
"""

from dataclasses import dataclass
from fractions import Fraction

from bfre_sat.analysis.resumable import Pausable
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.linear_algebra import Row, dot, echelon, is_positive_semidefinite

Vector = list[Fraction]
RIGHT_SIDE = -1


@dataclass(frozen=True)
class ExactQuadratic:
    linear: tuple[Fraction, ...]
    hessian: list[Row]

    def gradient(self, x: Vector) -> Vector:
        return [c + dot(row, x) for c, row in zip(self.linear, self.hessian, strict=True)]

    def value(self, x: Vector) -> Fraction:
        terms = zip(self.linear, self.gradient(x), x, strict=True)
        return sum(((c + slope) * at for c, slope, at in terms), Fraction(0)) / 2

    def is_convex_in(self, variables: list[int]) -> bool:
        return is_positive_semidefinite([self.hessian[j] for j in variables], variables)

    def minimum(
        self, x: Vector, lower: Vector, upper: Vector, control: Control
    ) -> Pausable[Vector]:
        """From x, which is in the box. The function must be convex there."""
        x = list(x)
        while True:
            while control.expired:
                yield None
            slope = self.gradient(x)
            moving = [j for j, at in enumerate(x) if lower[j] < at < upper[j]]
            if not any(slope[j] for j in moving):
                pulled = [j for j, g in enumerate(slope) if g and x[j] != (upper, lower)[g > 0][j]]
                if not pulled:
                    return x
                moving.append(pulled[0])
            step, is_ray = self._descent(moving, slope)
            room = min(((upper if s > 0 else lower)[j] - x[j]) / s for j, s in step.items())
            for j, s in step.items():
                x[j] += s * (room if is_ray else min(room, Fraction(1)))

    def _descent(self, moving: list[int], slope: Vector) -> tuple[Row, bool]:
        """Newton's step, or else a ray along which the function falls linearly."""
        rows = [self.hessian[j] | {RIGHT_SIDE: -slope[j]} for j in moving]
        by_pivot = {next(iter(row)): row for row in echelon(rows, [*moving, RIGHT_SIDE])}
        if by_pivot.pop(RIGHT_SIDE, None) is None:
            return {j: row[RIGHT_SIDE] for j, row in by_pivot.items() if RIGHT_SIDE in row}, False
        flat = (
            {k: Fraction(1)} | {j: -row[k] for j, row in by_pivot.items() if k in row}
            for k in moving
            if k not in by_pivot
        )
        ray = next(ray for ray in flat if dot(ray, slope))
        sign = -1 if dot(ray, slope) > 0 else 1
        return {j: sign * s for j, s in ray.items()}, True
