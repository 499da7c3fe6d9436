"""SCIP through PySCIPOpt, with its default settings. It has one thread whatever the rules say."""

import math
import time
from collections.abc import Callable

import numpy as np
from pyscipopt import Model

from bfre_encoders.program import Program
from bfre_encoders.scip import add_program
from bfre_sat.comparison.peers import Reply
from bfre_sat.comparison.records import Rules

# Every column is bounded, so "infeasible or unbounded" is infeasible.
FINISHED = ("optimal", "gaplimit", "infeasible", "inforunbd")


def solve(program: Program, rules: Rules, on_start: Callable[[], None]) -> Reply:
    """`rules.gap` is absolute."""
    model = Model()
    model.hideOutput()
    columns = add_program(model, program)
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
