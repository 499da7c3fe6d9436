"""SCIP through PySCIPOpt, with its default settings. It has one thread whatever the rules say."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from bfre_encoders.program import Program
from bfre_sat.comparison.peers import Reply
from bfre_sat.comparison.records import Rules

# Every column is bounded, so "infeasible or unbounded" is infeasible.
FINISHED = ("optimal", "gaplimit", "infeasible", "inforunbd")


def solve(program: Program, rules: Rules, on_start: Callable[[], None]) -> Reply:
    """`rules.gap` is absolute."""
    model = Model()
    model.hideOutput()
    columns = _load(model, program)
    model.setParam("limits/time", min(rules.time_limit, model.infinity()))
    model.setParam("limits/absgap", rules.gap)
    model.setParam("misc/catchctrlc", False)
    on_start()
    began = time.perf_counter()
    model.optimizeNogil()
    seconds = time.perf_counter() - began
    values = np.array([model.getVal(column) for column in columns]) if model.getNSols() else None
    bound = -math.inf if model.isInfinity(abs(model.getDualbound())) else model.getDualbound()
    return Reply(model.getStatus() in FINISHED, values, bound, seconds, model.getNTotalNodes())


def _load(model: Any, program: Program) -> list[Any]:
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
