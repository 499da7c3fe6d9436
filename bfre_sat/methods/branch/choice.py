"""Which relaxation bounds a part's nodes. Each is compiled only when a problem needs it."""

from importlib import import_module

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.compiled.structs import Struct
from bfre_sat.methods.branch.model import Scaled
from bfre_sat.methods.separable import fits_linear_relaxation
from bfre_sat.part import Part

RELAXATIONS = ("semidefinite", "perspective", "active_set", "linear", "sparse")
# Past this size one dense factorisation outlasts the patience for Ctrl-C.
MOST_DENSE_VARIABLES = 1200
# Each node of the active-set relaxation takes several.
MOST_ACTIVE_SET_VARIABLES = 400
# With Q's diagonal scaled to 1: its least eigenvalue is above minus this if it is nearly convex,
# and above this if it is well conditioned.
SMALL_EIGENVALUE = 0.05
# Coordinate descent stalls if the curvatures of directions, or of variables, differ by this much.
STIFF_DIRECTION, STIFF_VARIABLE = 100, 1000
# From here on the clauses' multipliers and the SDP's cuts outweigh poor conditioning.
MANY_VARIABLES, MANY_CLAUSES_PER_VARIABLE = 50, 1.5


def relaxation_name(part: Part) -> str:
    if part.is_separable:
        return "linear" if fits_linear_relaxation(part) else "sparse"
    if part.n > MOST_DENSE_VARIABLES:
        return "sparse"
    q = _coupled_hessian(part)
    least = _least_scaled_eigenvalue(q)
    if part.n <= MOST_ACTIVE_SET_VARIABLES and _is_ill_conditioned(part, q, least):
        return "active_set"
    return "perspective" if part.clauses.n_clauses and least > -SMALL_EIGENVALUE else "semidefinite"


def is_convex(part: Part) -> bool:
    """In its coupled variables, but for rounding."""
    return _least_scaled_eigenvalue(_coupled_hessian(part)) > -1e-14 * part.n


def new_relaxation(name: str, scaled: Scaled) -> Struct:
    relaxation: Struct = import_module(f"{__package__}.{name}").new_relaxation(scaled)
    return relaxation


def _coupled_hessian(part: Part) -> Floats:
    """With each variable's range scaled to 1."""
    width, q = part.upper - part.lower, part.dense_q()
    q *= width * width[:, None]
    is_coupled = np.count_nonzero(q, axis=1) > (np.diagonal(q) != 0)
    return q if is_coupled.all() else q[np.ix_(is_coupled, is_coupled)]


def _least_scaled_eigenvalue(q: Floats) -> float:
    """With the diagonal scaled to 1; −1 if it is plainly no more than that."""
    if (np.diagonal(q) <= 0).any():
        return -1.0
    root = np.sqrt(np.diagonal(q))
    if (np.abs(q) > 2 * root * root[:, None]).any():
        return -1.0
    return float(np.linalg.eigvalsh(q / root / root[:, None]).min(initial=1))


def _is_ill_conditioned(part: Part, q: Floats, least_scaled: float) -> bool:
    if part.cornered.all() or not len(q):
        return False
    scales = np.abs(q).max(axis=1)
    has_unlike_scales = scales.max() > STIFF_VARIABLE * scales.min()
    is_small = part.n < MANY_VARIABLES
    if least_scaled > SMALL_EIGENVALUE:
        return bool(has_unlike_scales)
    curvatures = np.linalg.eigvalsh(q)
    if least_scaled <= -SMALL_EIGENVALUE:
        is_dwarfed = curvatures[-1] > -STIFF_DIRECTION * curvatures[0]
        return bool(is_dwarfed or (has_unlike_scales and is_small))
    is_stiff = curvatures[-1] > STIFF_DIRECTION * curvatures[3 * (len(q) - 1) // 4]
    # The perspective bound is at its best where the clauses ask for the ends of the box.
    has_many_clauses = part.clauses.n_clauses >= MANY_CLAUSES_PER_VARIABLE * part.n
    suits_perspective = not is_small and has_many_clauses and len(part.points) == 2 * part.n
    return bool(is_stiff or has_unlike_scales or not suits_perspective)
