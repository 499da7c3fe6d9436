"""Sums and products of functions of one variable, as a linear problem over the order encoding.

Each Boolean adds the difference between the costs of two neighbouring choices. The costs are
rounded down to whole numbers of a small unit, so the linear problem's bound is a true one.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from operator import mul

import numpy as np

from bfre_encoders.arrays import Floats, groups_of
from bfre_encoders.thresholds import Cnf
from bfre_sat.base.exact.intervals import Intervals
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.polynomials import Polynomial
from bfre_sat.model.expressions.values import Undefined, value_at
from bfre_sat.model.problem import Problem, with_objective
from bfre_sat.solver.nonlinear.choices import Choices
from bfre_sat.solver.nonlinear.standing import Lift
from bfre_sat.solver.nonlinear.structure import signed
from bfre_sat.solver.nonlinear.task import Task, bound_of, objective_of

# The unit is this many bits below a usual cost, and no cost is more bits than that above it.
UNIT_BITS, MOST_BITS = 42, 300
# If the best point's costs are this much below the usual ones, the unit was too coarse.
COARSE = 1e-3
TINY = 1e-300


def has_known_costs(task: Task, choices: Choices) -> bool:
    """The box may hold a pole or the edge of a domain, but no solution may come near it."""
    if found := choices.first_possible(np.flatnonzero(choices.is_unknown), task.control):
        task.standing.offer(choices.point(found[1]))
    return not found


def minimise_sum(task: Task, functions: Mapping[int, Node]) -> bool:
    choices = Choices(functions, task)
    return has_known_costs(task, choices) and _cheapest(task, choices, choices.low, task.gap)


def minimise_product(task: Task, sign: int, factors: Mapping[int, Node]) -> bool:
    """Of sign times the product, by the sum of the logarithms. No factor is ever negative."""
    functions = {j: signed(factor, sign) for j, factor in factors.items()}
    choices = Choices(functions, task, idle=sign)
    if not has_known_costs(task, choices):
        return False
    vanishing = np.flatnonzero(~choices.is_unknown & (choices.low <= TINY) & (sign > 0))
    if found := choices.first_possible(vanishing, task.control):
        task.standing.offer(choices.point(found[1]))
        task.prove(0)
        return True
    factor = np.maximum(sign * choices.low, TINY)
    with np.errstate(all="ignore"):
        logarithm = Intervals(factor, factor).log()
    cost = logarithm.low if sign > 0 else -logarithm.high
    cost[vanishing] = 0
    # A distance between logarithms is a relative one already.
    gap = task.gap / max(2 * np.abs(cost[~choices.is_unknown]).sum(), 2)
    return _cheapest(task.within(exponential(sign)), choices, cost, gap)


def exponential(sign: int) -> Lift:
    """From sign times the logarithm of a product to sign times the product."""

    def lift(bound: Fraction) -> Fraction | None:
        try:
            return value_at(Node.of("exp", [Node.number(sign * bound)]), ()).times(sign).low
        except Undefined:
            return None

    return lift


def _cheapest(task: Task, choices: Choices, cost: Floats, gap: float) -> bool:
    clauses, cost = choices.clauses, np.where(choices.is_unknown, 0, cost)
    rows, raised = _as_rows(clauses.order_encoding()), clauses.boolean_points.tolist()
    magnitudes = np.abs(cost[np.abs(cost) > TINY])
    usual = float(np.median(magnitudes)) if len(magnitudes) else 1.0
    while True:
        shift = min(UNIT_BITS - math.frexp(usual)[1], MOST_BITS - math.frexp(np.abs(cost).max())[1])
        units = list(map(int, np.floor(np.ldexp(cost, shift)).tolist()))
        linear: Polynomial = {(k,): Fraction(units[p] - units[p - 1]) for k, p in enumerate(raised)}
        linear[()] = Fraction(sum(units[p] for p in clauses.first.tolist()))
        scaled = task.within(partial(mul, Fraction(2) ** -shift))
        result = scaled.solve(with_objective(rows, objective_of(linear, rows.n_variables)), gap)
        if result.x is None:
            return False
        chosen = clauses.decode(result.to_numpy()[: len(raised)] > 0.5)
        task.standing.offer(choices.point(chosen))
        scaled.prove(bound_of(result))
        paid = float(np.abs(cost[chosen]).mean())
        if (
            result.status != "optimal"
            or task.standing.is_closed
            or not TINY < paid < COARSE * usual
        ):
            return result.status == "optimal"
        usual = paid


def _as_rows(cnf: Cnf) -> Problem:
    """A clause says that some x or 1 − x is at least 1."""
    row, shape = groups_of(cnf.start), (len(cnf), max(cnf.n_booleans, 1))
    plus, minus = (
        {
            "shape": shape,
            "row": row[side],
            "col": np.abs(cnf.literals[side]) - 1,
            "data": np.ones(side.sum()),
        }
        for side in (cnf.literals > 0, cnf.literals < 0)
    )
    return Problem(plus, minus, np.ones(len(cnf)), relation=">=")
