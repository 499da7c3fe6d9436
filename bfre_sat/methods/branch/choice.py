"""Which relaxation bounds a part's nodes. Each is compiled only when a problem needs it."""

from importlib import import_module

import numpy as np

from bfre_sat.compiled.structs import Struct
from bfre_sat.methods.branch.model import Scaled
from bfre_sat.methods.separable import fits_linear_relaxation
from bfre_sat.part import Part

RELAXATIONS = ("semidefinite", "perspective", "active_set", "linear", "sparse")
# Past this size one dense factorisation outlasts the patience for Ctrl-C.
MOST_DENSE_VARIABLES = 1200
# With Q's diagonal scaled to 1, the perspective bound is the better down to this eigenvalue.
LEAST_EIGENVALUE = -0.05


def relaxation_name(part: Part) -> str:
    if part.is_separable:
        return "linear" if fits_linear_relaxation(part) else "sparse"
    if part.n > MOST_DENSE_VARIABLES:
        return "sparse"
    return "perspective" if part.clauses.n_clauses and _is_nearly_convex(part) else "semidefinite"


def new_relaxation(name: str, scaled: Scaled) -> Struct:
    relaxation: Struct = import_module(f"{__package__}.{name}").new_relaxation(scaled)
    return relaxation


def _is_nearly_convex(part: Part) -> bool:
    coupled = np.unique(part.q_row[part.q_row != part.q_col])
    diagonal = part.diagonal[coupled]
    if (diagonal <= 0).any():
        return False
    root = np.sqrt(diagonal)
    q = part.dense_q()[np.ix_(coupled, coupled)]
    if (np.abs(q) > 2 * root * root[:, None]).any():
        return False
    return bool(np.linalg.eigvalsh(q / root / root[:, None])[0] > LEAST_EIGENVALUE)
