"""The proximal point method on a linear program, with one pass of Hildreth's method for each step.

Each row moves its multiplier to remove its violation, and the centre then follows the point.
This only suggests multipliers. The bound is computed from them afresh, so it is valid however far
they are from converged.
"""

import math

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.methods.branch.linear.program import Program
from bfre_sat.methods.branch.node import LEVELS
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct
from bfre_sat.methods.termwise_bound import EPSILON

# step = PROXIMAL_STEP / mean cost, and at first centre += OVER_RELAXATION × (point − centre).
PROXIMAL_STEP, OVER_RELAXATION = 0.7, 1.5
# For a row with more entries, a step that is safe if all of them move is far too short.
SHORT_ROW = 4


class Iterate(Struct):
    step: float
    over_relaxation: float
    z: Floats  # the centre
    unclipped: Floats  # the centre less step × the reduced costs; the point is this, clipped
    multiplier: Floats
    rate: Floats  # of each row
    reduced: Floats  # the reduced costs of the last bound
    estimate: float  # the Lagrangian at the point, which converges faster than the bound
    # Warm starts for each level and child, by Boolean and by row.
    saved_z: Array
    saved_multiplier: Array


def new_iterate(program: Program) -> Iterate:
    n, m = len(program.cost), len(program.rhs)
    return Iterate(
        step=1.0,
        over_relaxation=OVER_RELAXATION,
        estimate=0.0,
        saved_z=np.zeros((2 * LEVELS, n), dtype=np.float32),
        saved_multiplier=np.zeros((2 * LEVELS, m), dtype=np.float32),
        **{name: np.zeros(n) for name in ("z", "unclipped", "reduced")},
        **{name: np.zeros(m) for name in ("multiplier", "rate")},
    )


@kernel
def start_from(iterate: Iterate, program: Program, slot: int) -> None:
    iterate.step = PROXIMAL_STEP / program.mean_cost
    for a in range(program.size):
        iterate.z[a] = iterate.saved_z[slot, program.boolean[a]]
    for i in range(program.n_rows):
        iterate.multiplier[i] = iterate.saved_multiplier[slot, program.source[i]]
        iterate.rate[i] = 1 / (iterate.step * program.square_norm[i])
    bound(iterate, program)
    for a in range(program.size):
        iterate.unclipped[a] = iterate.z[a] - iterate.step * iterate.reduced[a]


@kernel
def save(iterate: Iterate, program: Program, slot: int) -> None:
    for a in range(program.size):
        iterate.saved_z[slot, program.boolean[a]] = iterate.z[a]
    for i in range(program.n_rows):
        iterate.saved_multiplier[slot, program.source[i]] = iterate.multiplier[i]


@kernel
def clipped(value: float) -> float:
    return min(max(value, 0.0), 1.0)


@kernel
def sweep(iterate: Iterate, program: Program) -> None:
    unclipped, multiplier, start = iterate.unclipped, iterate.multiplier, program.start
    for i in range(program.n_rows):
        if start[i + 1] - start[i] > SHORT_ROW:
            change = _long_rows_change(iterate, program, i)
        else:
            change = max(_violation(iterate, program, i, 0.0) * iterate.rate[i], -multiplier[i])
        if change != 0:
            multiplier[i] += change
            change *= iterate.step
            for k in range(start[i], start[i + 1]):
                unclipped[program.column[k]] += program.coefficient[k] * change
    for a in range(program.size):
        move = iterate.over_relaxation * (clipped(unclipped[a]) - iterate.z[a])
        iterate.z[a] += move
        unclipped[a] += move


@kernel
def _violation(iterate: Iterate, program: Program, i: int, shift: float) -> float:
    """If the row's multiplier rose by shift / step."""
    violation: float = program.rhs[i]
    for k in range(program.start[i], program.start[i + 1]):
        coefficient, value = program.coefficient[k], iterate.unclipped[program.column[k]]
        violation -= coefficient * clipped(value + coefficient * shift)
    return violation


@kernel
def _long_rows_change(iterate: Iterate, program: Program, i: int) -> float:
    """Newton's step, as only the unclipped columns move, and a secant step if it overshoots."""
    violation, moving = program.rhs[i], 0.0
    for k in range(program.start[i], program.start[i + 1]):
        value = iterate.unclipped[program.column[k]]
        violation -= program.coefficient[k] * clipped(value)
        moving += ((value > 0) & (value < 1)) * program.coefficient[k] ** 2
    change: float = max(violation / (iterate.step * max(moving, 1.0)), -iterate.multiplier[i])
    if change != 0:
        after = _violation(iterate, program, i, change * iterate.step)
        if after * violation < 0:
            change *= violation / (violation - after)
    return change


@kernel
def bound(iterate: Iterate, program: Program) -> float:
    """Also sets the reduced costs and the estimate."""
    reduced, value, magnitude = iterate.reduced, program.offset, abs(program.offset)
    for a in range(program.size):
        reduced[a] = program.cost[a]
    for i in range(program.n_rows):
        multiplier = iterate.multiplier[i]
        if multiplier > 0:
            value += multiplier * program.rhs[i]
            for k in range(program.start[i], program.start[i + 1]):
                reduced[program.column[k]] -= multiplier * program.coefficient[k]
                magnitude += 2 * multiplier * abs(program.coefficient[k])
    estimate = value
    for a in range(program.size):
        value += min(reduced[a], 0.0)
        estimate += reduced[a] * clipped(iterate.unclipped[a])
        magnitude += abs(program.cost[a])
    iterate.estimate = estimate
    rounding = (program.size + program.n_rows + 8) * EPSILON * magnitude
    return value - rounding if value < math.inf else -math.inf
