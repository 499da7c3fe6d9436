"""The node being searched: each variable's range of states, with a trail to undo it.

Among the optima, those with the fewest variables off their breakpoints are the ones sought. In
them such a variable is stationary, and together they have a positive definite Hessian. Every rule
keeps one of these optima if the node has any; a bound need not hold for other points.
"""

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints
from bfre_sat.methods.branch.incumbent import Incumbent
from bfre_sat.methods.branch.scaled_qp import ScaledQp, meets
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct

NO_VARIABLE = ROUGHLY = -1
# The work after which a relaxation gives up on a node, so that a slice ends in good time.
MOST_WORK = 100_000_000
# The relaxations keep warm starts for this many levels of the tree, in a ring.
LEVELS = 64


class Node(Struct):
    model: ScaledQp
    best: Incumbent
    low: Ints
    high: Ints
    breakpoints_only: Ints  # 1 where the states between breakpoints are ruled out
    trail: Ints  # rows of: a variable, and its earlier low, high and breakpoints_only
    trail_size: int
    propagated: int  # how much of the trail unit propagation has seen
    depth: int
    root_depth: int  # that of the subproblem that was loaded
    root_rounds: int  # of work on that root so far, or ROUGHLY if it need not be solved in full
    tracks_clauses: int  # whether the tree propagates, which a relaxation may do for itself
    work: int  # a rough count of nanoseconds, which unlike the clock is repeatable

    # The clauses that are not yet met, with the literals that can still hold.
    n_open: int
    open_clause: Ints
    open_start: Ints
    open_literals: Ints
    in_open_clause: Bools  # by literal: whether an open clause has it

    middle: Floats  # of each variable's range
    radius: Floats  # half its width
    slope: Floats  # the gradient at the middle
    relaxed: Floats  # the last relaxation's point
    state: Ints  # scratch space for a candidate solution
    position: Floats

    # The relaxation's branching decision: the states up to `split`, against those above it.
    variable: int
    split: int
    up_first: int
    three_way: int  # whether the children are the two ends and the interval between them
    one_way: int  # whether the first side is the only child
    is_unfinished: int  # whether the root's relaxation wants more work in place of a split
    is_diving: int  # whether this is on a search for a point, which the open root covers


def new_node(model: ScaledQp, best: Incumbent, breakpoints_only: Bools) -> Node:
    n, m = model.n, len(model.clause_start) - 1
    return Node(
        model=model,
        best=best,
        low=2 * model.point_start[:-1],
        high=2 * model.point_start[1:] - 2,
        breakpoints_only=breakpoints_only.astype(np.int64),
        trail=np.empty((2 * len(model.points) + n, 4), dtype=np.int64),
        trail_size=0,
        propagated=0,
        depth=0,
        root_depth=0,
        root_rounds=ROUGHLY,
        tracks_clauses=1,
        work=0,
        n_open=0,
        open_clause=np.empty(m, dtype=np.int64),
        open_start=np.zeros(m + 1, dtype=np.int64),
        open_literals=np.empty(len(model.literals), dtype=np.int64),
        in_open_clause=np.zeros(2 * len(model.points), dtype=np.bool_),
        middle=np.zeros(n),
        radius=np.zeros(n),
        slope=np.zeros(n),
        relaxed=best.position.copy(),
        state=np.zeros(n, dtype=np.int64),
        position=np.zeros(n),
        variable=NO_VARIABLE,
        split=0,
        up_first=0,
        three_way=0,
        one_way=0,
        is_unfinished=0,
        is_diving=0,
    )


@kernel
def is_fixed(node: Node, j: int) -> bool:
    return bool(node.low[j] == node.high[j] and node.low[j] & 1 == 0)


@kernel
def is_binary(node: Node, j: int) -> bool:
    return bool(node.breakpoints_only[j] != 0 and node.high[j] - node.low[j] == 2)


@kernel
def level(depth: int) -> int:
    return depth & (LEVELS - 1)


@kernel
def restrict(node: Node, j: int, low: int, high: int, breakpoints_only: int) -> bool:
    """Intersect the variable's states with these. False, and no change, if none would be left."""
    low, high = max(low, node.low[j]), min(high, node.high[j])
    breakpoints_only |= node.breakpoints_only[j]
    if breakpoints_only:
        low, high = low + (low & 1), high - (high & 1)
    if low > high:
        return False
    if low != node.low[j] or high != node.high[j] or breakpoints_only != node.breakpoints_only[j]:
        entry = node.trail[node.trail_size]
        entry[0], entry[1], entry[2] = j, node.low[j], node.high[j]
        entry[3] = node.breakpoints_only[j]
        node.trail_size += 1
        node.low[j], node.high[j], node.breakpoints_only[j] = low, high, breakpoints_only
    return True


@kernel
def undo(node: Node, trail_size: int) -> None:
    for k in range(node.trail_size - 1, trail_size - 1, -1):
        entry = node.trail[k]
        j = entry[0]
        node.low[j], node.high[j], node.breakpoints_only[j] = entry[1], entry[2], entry[3]
    node.trail_size = node.propagated = trail_size


@kernel
def propagate(node: Node) -> bool:
    """Unit propagation from the changes on the trail. False if a clause can no longer be met."""
    model = node.model
    while node.propagated < node.trail_size:
        j = node.trail[node.propagated, 0]
        node.propagated += 1
        begin = model.occurrence_start[2 * model.point_start[j]]
        for k in range(begin, model.occurrence_start[2 * model.point_start[j + 1]]):
            if not enforce(node, model.occurrences[k]):
                return False
    return True


@kernel
def enforce(node: Node, clause: int) -> bool:
    """Force the clause's last possible literal. False if it has none."""
    model = node.model
    only = -1
    for k in range(model.clause_start[clause], model.clause_start[clause + 1]):
        literal = model.literals[k]
        j = model.owner[literal >> 1]
        if meets(literal, node.low[j] if literal & 1 else node.high[j]):
            if only >= 0:
                return True
            only = literal
    if only < 0:
        return False
    j = model.owner[only >> 1]
    low, high = (node.low[j], only - 1) if only & 1 else (only, node.high[j])
    return restrict(node, j, low, high, node.breakpoints_only[j])


@kernel
def collect_open_clauses(node: Node) -> None:
    model = node.model
    size = count = 0
    for clause in range(len(model.clause_start) - 1):
        is_met = False
        for k in range(model.clause_start[clause], model.clause_start[clause + 1]):
            literal = model.literals[k]
            j = model.owner[literal >> 1]
            at_low, at_high = meets(literal, node.low[j]), meets(literal, node.high[j])
            is_met |= at_low & at_high
            node.open_literals[size] = literal
            size += at_low | at_high
        if is_met:
            size = node.open_start[count]
        else:
            node.open_clause[count] = clause
            count += 1
            node.open_start[count] = size
    node.n_open = count
    for literal in range(len(node.in_open_clause)):
        node.in_open_clause[literal] = False
    for k in range(size):
        node.in_open_clause[node.open_literals[k]] = True
    node.work += 3 * len(model.literals)


@kernel
def suggest_split(node: Node, j: int, target: float) -> None:
    """Suggest branching on j, which has several states, and trying the side of `target` first."""
    points, low, high = node.model.points, node.low[j], node.high[j]
    node.variable = j
    node.three_way = high - low == 2 and low & 1 == 0 and not node.breakpoints_only[j]
    node.split = low
    for state in range(low + 1, high):
        # The split comes as near to the middle as the breakpoints allow.
        if points[state >> 1] < node.middle[j] and (state & 1 == 0 or low & 1):
            node.split = state
    below, above = points[node.split >> 1], points[(node.split + 2) >> 1]
    node.up_first = target > (below + above) / 2
