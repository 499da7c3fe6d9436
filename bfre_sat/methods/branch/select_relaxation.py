"""Which relaxation bounds a part's nodes. Each is imported only when a problem needs it."""

from importlib import import_module

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.compiled.structs import Struct
from bfre_sat.methods.separable import clause_spread, fits_linear_relaxation, is_dense
from bfre_sat.presolve.part import Part

RELAXATIONS = ("semidefinite", "perspective", "active_set", "cover", "linear", "diagonal_dominance")
# Past this size one dense factorisation outlasts the patience for Ctrl-C.
MOST_DENSE_VARIABLES = 1200
# Each node of the active-set relaxation takes several.
MOST_ACTIVE_SET_VARIABLES = 400
# Of Q with its diagonal scaled to 1. Its least eigenvalue is above −0.05 if Q is nearly convex,
# above 0.05 if it is well conditioned, and above 0.2 if much of it is separable.
SMALL_EIGENVALUE, AMPLE_EIGENVALUE = 0.05, 0.2
# Coordinate descent stalls if one direction curves this many times as much as the usual one, or
# if two variables' scales differ by the second.
ILL_CONDITIONED, UNLIKE_SCALES = 50, 1000
# From here on the clauses' multipliers and the SDP's cuts outweigh poor conditioning.
MANY_VARIABLES, MANY_CLAUSES_PER_VARIABLE = 50, 1.5
# Means from which a part is a cover with nested columns, whose tree is shallow.
MANY_POINTS, LEAST_CLAUSE, LEAST_DENSITY = 8, 3, 0.015
NESTED_SPREAD = 0.25


def relaxation_name(part: Part) -> str:
    if part.is_separable and _suits_cover(part):
        return "cover"
    if part.is_separable:
        return "linear" if fits_linear_relaxation(part) else "diagonal_dominance"
    if part.n > MOST_DENSE_VARIABLES:
        return "diagonal_dominance"
    q = _coupled_hessian(part)
    least = _least_scaled_eigenvalue(q)
    if part.n <= MOST_ACTIVE_SET_VARIABLES and _suits_cover(part) and _is_tame(part, q, least):
        return "cover"
    if part.n <= MOST_ACTIVE_SET_VARIABLES and _suits_active_set(part, q, least):
        return "active_set"
    return "perspective" if part.clauses.n_clauses and least > -SMALL_EIGENVALUE else "semidefinite"


def is_convex(part: Part) -> bool:
    """In its coupled variables, but for rounding."""
    return _least_scaled_eigenvalue(_coupled_hessian(part)) > -1e-14 * part.n


def new_relaxation(name: str, scaled: ScaledPart) -> Struct:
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


def _suits_cover(part: Part) -> bool:
    """On sparser clauses the tree is deep, and slower nodes with tighter bounds pay."""
    length = len(part.clauses.literals) / max(part.clauses.n_clauses, 1)
    is_nested = len(part.points) >= MANY_POINTS * part.n and fits_linear_relaxation(part)
    if is_nested and length >= max(LEAST_CLAUSE, LEAST_DENSITY * part.n):
        return clause_spread(part) >= NESTED_SPREAD
    return is_dense(part)


def _is_tame(part: Part, q: Floats, least_scaled: float) -> bool:
    """Whether Q is well conditioned in all of the variables, and so has a diagonal to spare."""
    if len(q) < part.n or least_scaled <= SMALL_EIGENVALUE:
        return False
    return bool(np.diagonal(q).max() <= UNLIKE_SCALES * np.diagonal(q).min())


def _suits_active_set(part: Part, q: Floats, least_scaled: float) -> bool:
    if part.breakpoints_only.all() or not len(q):
        return False
    scales, is_small = np.abs(q).max(axis=1), part.n < MANY_VARIABLES
    if least_scaled <= -SMALL_EIGENVALUE:
        curvatures = np.linalg.eigvalsh(q)
        has_outlier = is_small and scales.max() > ILL_CONDITIONED * np.median(scales)
        return bool(has_outlier or curvatures[-1] > -ILL_CONDITIONED * curvatures[0])
    if scales.max() > UNLIKE_SCALES * scales.min():
        return True
    # The perspective bound gains most where clauses ask for the ends of the box.
    if len(part.points) > 2 * part.n:
        return least_scaled < AMPLE_EIGENVALUE
    if least_scaled > SMALL_EIGENVALUE:
        return False
    if is_small or part.clauses.n_clauses < MANY_CLAUSES_PER_VARIABLE * part.n:
        return True
    curvatures = np.linalg.eigvalsh(q)
    return bool(curvatures[-1] > ILL_CONDITIONED * np.quantile(curvatures, 0.75))
