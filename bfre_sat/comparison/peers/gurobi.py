"""Gurobi through gurobipy, with its default settings."""

import math
import time
from collections.abc import Callable
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from bfre_encoders.program import Program
from bfre_sat.comparison.peers import Reply, Unavailable
from bfre_sat.comparison.records import Rules

FINISHED = (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.INF_OR_UNBD)
REFUSALS = {
    GRB.Error.SIZE_LIMIT_EXCEEDED: "the model is too large for this Gurobi licence",
    GRB.Error.NO_LICENSE: "Gurobi has no valid licence",
}


def solve(program: Program, rules: Rules, on_start: Callable[[], None]) -> Reply:
    """`rules.gap` is absolute."""
    settings = {
        "OutputFlag": 0,
        "Threads": rules.threads,
        "TimeLimit": rules.time_limit,
        "MIPGap": 0,
        "MIPGapAbs": rules.gap,
    }
    try:
        with gurobipy.Env(params=settings) as env, gurobipy.Model(env=env) as model:
            columns = _load(model, program)
            on_start()
            began = time.perf_counter()
            model.optimize()
            seconds = time.perf_counter() - began
            values = np.array(model.getAttr("X", columns)) if model.SolCount else None
            bound = getattr(model, "ObjBound", -math.inf)
            if not model.IsMIP and model.Status == GRB.OPTIMAL and not math.isfinite(bound):
                bound = model.ObjVal
            return Reply(model.Status in FINISHED, values, bound, seconds, int(model.NodeCount))
    except gurobipy.GurobiError as error:
        if error.errno in REFUSALS:
            raise Unavailable(REFUSALS[error.errno]) from None
        raise


def _load(model: Any, program: Program) -> list[Any]:
    kinds = np.where(program.is_integer, GRB.BINARY, GRB.CONTINUOUS).tolist()
    lower, upper = program.lower.tolist(), program.upper.tolist()
    x = list(model.addVars(len(kinds), lb=lower, ub=upper, vtype=kinds).values())
    for columns, values, relation, side in program.rows():
        model.addLConstr(gurobipy.LinExpr(values, [x[j] for j in columns]), relation[0], side)
    objective = gurobipy.QuadExpr(gurobipy.LinExpr(program.c.tolist(), x))
    row, col, value = program.monomials
    objective.addTerms(value.tolist(), [x[i] for i in row], [x[j] for j in col])
    model.setObjective(objective)
    model.update()
    return x
