"""Rounds of cuts at the root, for as long as they raise its bound.

Cuts slow every node down, so all are dropped if together they closed little of the gap.
"""

import math

from bfre_encoders.arrays import Array
from bfre_sat.methods.branch.linear.program import TRUE, Program
from bfre_sat.methods.branch.linear.proximal import Iterate, clipped
from bfre_sat.methods.branch.linear.rows import Rows, move_row
from bfre_sat.methods.branch.linear.zero_half import Separation, new_separation, separate
from bfre_sat.methods.branch.node import MOST_WORK, Node
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct

MOST_ROUNDS = 30
# Shares of the gap: what a round must close, and what all of them must.
LEAST_RISE, LEAST_TOTAL_RISE = 0.02, 0.15


class Cutting(Struct):
    separation: Separation
    rounds: int
    first_bound: float
    bound: float


def new_cutting(rows: Rows, n: int) -> Cutting:
    separation = new_separation(rows, n)
    return Cutting(separation=separation, rounds=0, first_bound=-math.inf, bound=-math.inf)


@kernel
def take_round(
    cutting: Cutting, rows: Rows, program: Program, iterate: Iterate, node: Node, bound: float
) -> bool:
    """Add cuts, or else end the rounds and return False. The program is stale afterwards."""
    cutoff, rise = node.best.cutoff, bound - cutting.bound
    if cutting.rounds == 0:
        cutting.first_bound = bound
    cutting.rounds, cutting.bound, before = cutting.rounds + 1, bound, rows.count
    if rise > LEAST_RISE * (cutoff - bound) and cutting.rounds <= MOST_ROUNDS:
        for b in range(len(program.local)):
            a = program.local[b]
            cutting.separation.z[b] = clipped(iterate.unclipped[a]) if a >= 0 else 1.0 * (a == TRUE)
        separate(cutting.separation, rows, MOST_WORK // 10)
        node.work += cutting.separation.work
    if rows.count > before:
        return True
    if bound - cutting.first_bound < LEAST_TOTAL_RISE * (cutoff - cutting.first_bound):
        rows.count = rows.n_clauses
    return False


@kernel
def drop_idle_cuts(rows: Rows, multiplier: Array) -> None:
    """The multipliers move with their rows, and are left at 0 for the cuts to come."""
    count = rows.n_clauses
    for i in range(rows.n_clauses, rows.count):
        value, multiplier[i] = multiplier[i], 0
        if value > 0:
            move_row(rows, i, count)
            multiplier[count] = value
            count += 1
    rows.count = count
