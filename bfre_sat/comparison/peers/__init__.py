"""Outside solvers on the unreduced problem.

A peer's clock covers its solve alone: the formula and the model are built for it beforehand.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.base.deadline import Control
from bfre_sat.comparison.records import PEERS, Entrant, Rules, Run, installed_peers
from bfre_sat.formula import problem_formula
from bfre_sat.io.export.full_model import model_of, point_of
from bfre_sat.model.nonlinear_objective import NonlinearObjective
from bfre_sat.model.problem import Problem
from bfre_sat.solver.certify import checked_solution
from bfre_sat.solver.side_constraints import meeting_constraints

# Of the objective's size. Both peers allow each constraint 1e-6 by default.
SLACK = 2e-6
# The peers' tolerances are absolute, so coefficients that sum to less or more are scaled.
USUAL_WEIGHTS = (1.0, 1e9)
SCALED_WEIGHT = 1e3


class Unavailable(Exception):
    """The peer's licence does not cover the model."""


class Reply(NamedTuple):
    finished: bool
    values: Floats | None
    bound: float
    seconds: float
    nodes: int


def run_peer(problem: Problem, entrant: Entrant, rules: Rules, on_start: Callable[[], None]) -> Run:
    if entrant.solver not in installed_peers():
        return Run("skipped", note=f"{PEERS[entrant.solver]} is not installed")
    if isinstance(problem.objective, NonlinearObjective):
        return Run("skipped", note="its models need a quadratic objective")
    try:
        formula = problem_formula(problem, Control.starting_now(rules.time_limit), is_rough=True)
    except TimeoutError:
        return Run("unknown", note="the time limit ended before its model was built")
    model = model_of(problem, formula, entrant.variant)
    size = problem.objective.minimised.size(formula.upper.floats)
    weight = float(np.abs(model.program.c).sum() + np.abs(model.program.q.value).sum() / 2)
    is_usual = not weight or USUAL_WEIGHTS[0] <= weight <= USUAL_WEIGHTS[1]
    scale = 1.0 if is_usual else SCALED_WEIGHT / weight
    program = replace(model.program, constant=0.0).scaled(scale)
    absolute = replace(rules, gap=min(rules.gap, 1) * size * scale)
    try:
        peer = import_module(f"{__name__}.{entrant.solver}")
        reply: Reply = peer.solve(program, absolute, on_start)
    except Unavailable as reason:
        return Run("skipped", note=str(reason))

    run = Run("unknown", seconds=reply.seconds, nodes=reply.nodes, slack=SLACK * max(size, weight))
    if reply.finished and reply.values is None:
        return replace(run, status="infeasible")
    if math.isfinite(reply.bound):
        bound = problem.objective.sign * (reply.bound / scale + model.program.constant)
        run = replace(run, bound=bound)
    if reply.values is None:
        return run
    x = meeting_constraints(problem, point_of(formula, model.columns, reply.values))
    if x is None:
        return replace(run, note="its point meets the side constraints only to its tolerance")
    checked_solution(problem, x)
    status = "optimal" if reply.finished else "feasible"
    return replace(run, status=status, value=float(problem.objective.value(x)))
