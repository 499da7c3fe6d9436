"""A separable function that lies below the objective, and gives the stops their costs.

With a diagonal Q it is the objective itself. A definite Q is split into a diagonal D, as large as
can be, and a semidefinite rest M, which is replaced by its tangent at a point p:

    Z ≥ −½ pᵀMp + Σ_j [(c + Mp)_j s_j + ½ D_j s_j²].

So p is one more set of multipliers, which are raised together with those of the rows.
"""

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.cholesky import dot, rounding_share
from bfre_sat.methods.branch.scaled_qp import ScaledPart, ScaledQp, parabola_argmin
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct

# The barrier's weight falls from 1 to this, in units of the mean diagonal.
LEAST_BARRIER, MOST_NEWTON_STEPS = 0.01, 40


class Minorant(Struct):
    n_coupled: int  # all variables, or none
    rest: Floats  # M
    curvature: Floats  # D
    slope: Floats
    constant: float


def new_minorant(scaled: ScaledPart) -> Minorant:
    model, rest, curvature = scaled.model, np.zeros((0, 0)), scaled.model.diagonal
    if not scaled.part.is_separable:
        q = np.diag(model.diagonal)
        q[np.repeat(np.arange(model.n), np.diff(model.q_start)), model.q_col] += model.q_value
        curvature = _spare_diagonal(q)
        rest = q - np.diag(curvature)
    return Minorant(
        n_coupled=len(rest),
        rest=rest,
        curvature=curvature,
        slope=model.c.copy(),
        constant=0.0,
    )


def _spare_diagonal(q: Floats) -> Floats:
    """Nearly the largest sum that leaves q semidefinite, by Newton's method on a barrier."""
    diagonal = np.diagonal(q)
    scale = np.sqrt(diagonal)
    d = diagonal * np.linalg.eigvalsh(q / scale / scale[:, None])[0] / 2
    barrier = 1.0
    for _ in range(MOST_NEWTON_STEPS):
        inverse = np.linalg.inv(q - np.diag(d))
        gradient = 1 / (barrier * d.mean()) - np.diagonal(inverse) + 1 / d
        step = np.linalg.solve(inverse * inverse + np.diag(1 / d**2), gradient)
        # A step of length under 1 in the barrier's own norm stays inside.
        length = float(np.sqrt(step @ gradient))
        d += step / (1 + length)
        barrier /= 3 if length < 2 else 1
        if barrier < LEAST_BARRIER:
            break
    # The factor is the proof, and raises if it fails.
    np.linalg.cholesky(q - np.diag(d + 2 * rounding_share(len(q)) * diagonal))
    return np.asarray(d)


@kernel
def touch_at(minorant: Minorant, model: ScaledQp, p: Floats) -> None:
    """Take the tangent at p, whose entries must be at most 2 in size."""
    minorant.constant = 0.0
    for j in range(minorant.n_coupled):
        product = dot(minorant.rest[j], p)
        minorant.slope[j] = model.c[j] + product
        minorant.constant -= p[j] * product / 2


@kernel
def cheapest_position(minorant: Minorant, model: ScaledQp, j: int, low: int, high: int) -> float:
    """Among the states from low to high."""
    lower, upper = model.points[low >> 1], model.points[(high + 1) >> 1]
    return parabola_argmin(minorant.slope[j], minorant.curvature[j], lower, upper)


@kernel
def cost_at(minorant: Minorant, j: int, s: float) -> float:
    return float(s * (minorant.slope[j] + minorant.curvature[j] * s / 2))
