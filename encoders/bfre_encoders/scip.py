"""A program in a model of PySCIPOpt's."""

from typing import Any

import numpy as np
from pyscipopt import quicksum

from bfre_encoders.program import Program


def add_program(model: Any, program: Program) -> list[Any]:
    """Gives the variable of each column."""
    kinds = np.where(program.is_integer, "B", "C")
    table = (array.tolist() for array in (kinds, program.lower, program.upper, program.c))
    x = [
        model.addVar(vtype=kind, lb=lower, ub=upper, obj=cost)
        for kind, lower, upper, cost in zip(*table, strict=True)
    ]
    for columns, values, relation, side in program.rows():
        total = quicksum(value * x[j] for j, value in zip(columns, values, strict=True))
        model.addCons({"=": total == side, "<=": total <= side, ">=": total >= side}[relation])
    if len(program.q.value):
        # SCIP's objective is linear, and its own file readers state a quadratic one like this.
        excess = model.addVar(lb=None, obj=1)
        terms = (value * x[i] * x[j] for i, j, value in program.monomials.items())
        model.addCons(quicksum(terms) <= excess)
    return x
