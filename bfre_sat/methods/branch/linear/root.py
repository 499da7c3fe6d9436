"""Solves the root's program properly: its bound is the whole search's, and starts every other.

One pass over the rows can be too rough a step when a column is in many of them, and the iterates
then circle. Moving the centre by less cures that, so the root also finds how far it may move.
"""

import math

from bfre_sat.methods.branch.linear.program import Program
from bfre_sat.methods.branch.linear.proximal import Iterate
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct

CONVERGING, CUTTING, SOLVED = range(3)
# Visits end when doubling their number closes less than this share of the gap.
LEAST_RISE, MOST_VISITS = 0.005, 1024
# The estimate's distance from the bound, in mean costs.
CONVERGED, FAR = 0.02, 0.25
# The iterates circle if that distance is far, and still this share of what it was.
STALLED, DAMPING, LEAST_RELAXATION = 0.7, 0.55, 0.05


class Root(Struct):
    visits: int
    bound: float
    earlier_bound: float  # after half as many visits
    distance: float
    stage: int  # Only a searcher's first subproblem counts as a root.


def new_root() -> Root:
    return Root(
        visits=0, bound=-math.inf, earlier_bound=-math.inf, distance=math.inf, stage=CONVERGING
    )


@kernel
def is_converged(iterate: Iterate, program: Program, bound: float) -> bool:
    return iterate.estimate - bound < CONVERGED * program.mean_cost


@kernel
def wants_another_visit(
    root: Root, iterate: Iterate, program: Program, node: Node, bound: float
) -> bool:
    distance, before = iterate.estimate - bound, root.distance
    is_far = distance > FAR * program.mean_cost
    root.visits, root.distance, root.bound = root.visits + 1, distance, max(root.bound, bound)
    if is_far and distance > STALLED * before and iterate.over_relaxation > LEAST_RELAXATION:
        iterate.over_relaxation *= DAMPING
        root.distance = math.inf
    if root.visits & (root.visits - 1):
        return root.visits < MOST_VISITS
    rise, root.earlier_bound = root.bound - root.earlier_bound, root.bound
    is_rising = rise > LEAST_RISE * (node.best.cutoff - root.bound)
    may_be_damped = is_far and iterate.over_relaxation > LEAST_RELAXATION
    return root.visits < MOST_VISITS and (is_rising or may_be_damped)
