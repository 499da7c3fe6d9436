"""Clauses and integer weights as a CP-SAT model."""

from typing import Any

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_encoders.thresholds import Cnf


def cpsat_model(cnf: Cnf, weights: Ints) -> Any:
    """Minimises the weight of the true Booleans. Variable k is the Boolean k + 1."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    proto = model.proto
    for _ in range(cnf.n_booleans):
        proto.variables.add().domain.extend([0, 1])
    # CP-SAT writes the negation of variable k as −k − 1, which is DIMACS's own number for it.
    references = np.where(cnf.literals > 0, cnf.literals - 1, cnf.literals)
    for clause in Cnf(cnf.n_booleans, cnf.start, references):
        proto.constraints.add().bool_or.literals.extend(clause)
    proto.objective.vars.extend(range(cnf.n_booleans))
    proto.objective.coeffs.extend(weights.tolist())
    return model
