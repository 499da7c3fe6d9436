"""HiGHS with its default settings. Only a child imports this: highspy clashes with OR-Tools."""

import math
import time
from collections.abc import Callable

import numpy as np
from highspy import Highs, HighsModelStatus, HighsVarType

from bfre_encoders.program import Program
from bfre_sat.comparison.peers import Reply, Unavailable
from bfre_sat.comparison.records import Rules

# Every column is bounded, so "unbounded or infeasible" is infeasible.
INFEASIBLE = (HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible)


def solve(program: Program, rules: Rules, on_start: Callable[[], None]) -> Reply:
    """`rules.gap` is absolute."""
    if len(program.q.value):
        raise Unavailable("HiGHS needs a linear model")
    model = Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", rules.threads)
    model.setOptionValue("time_limit", float(rules.time_limit))
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("mip_abs_gap", rules.gap)
    _load(model, program)
    on_start()
    began = time.perf_counter()
    model.run()
    seconds = time.perf_counter() - began
    status, info, solution = model.getModelStatus(), model.getInfo(), model.getSolution()
    nodes = max(info.mip_node_count, 0)
    if status in INFEASIBLE:
        return Reply(True, None, -math.inf, seconds, nodes)
    is_optimal = status == HighsModelStatus.kOptimal
    if not (is_optimal or status == HighsModelStatus.kTimeLimit):
        raise RuntimeError(f"HiGHS ended with {model.modelStatusToString(status)}")
    if program.is_integer.any():
        bound = info.mip_dual_bound
    else:
        bound = info.objective_function_value if is_optimal else -math.inf
    values = np.array(solution.col_value) if solution.value_valid else None
    return Reply(is_optimal, values, bound, seconds, nodes)


def _load(model: Highs, program: Program) -> None:
    n = len(program.c)
    kinds = np.where(program.is_integer, int(HighsVarType.kInteger), int(HighsVarType.kContinuous))
    every = np.arange(n, dtype=np.int32)
    model.addVars(n, program.lower, program.upper)
    model.changeColsCost(n, every, program.c)
    model.changeColsIntegrality(n, every, kinds.astype(np.uint8))
    rows = program.a.by_row(len(program.row_lower))
    for (columns, values), low, high in zip(
        rows, program.row_lower, program.row_upper, strict=True
    ):
        model.addRow(low, high, len(columns), np.array(columns, np.int32), np.array(values))
