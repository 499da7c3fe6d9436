"""Branching on a row: child c takes the row's literal c, and none of the literals before it.

If the row has too many literals for the lanes, a last child takes none of those listed. The tree
sees the children as a chain of splits in two, from which the pruned ones are left out.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.cover.lists import FRAMES, LITERAL, OWN, ROW, Lists
from bfre_sat.methods.branch.cover.pricing import Prices
from bfre_sat.methods.branch.node import Node, restrict
from bfre_sat.methods.branch.scaled_qp import meets
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES
from bfre_sat.methods.compiled.structs import Struct

NO_CHILD = -1
# Of the budget: what a row's multiplier counts as at least, when rows are compared.
LEAST_WEIGHT = 0.02


class Children(Struct):
    # Of the frame that was last branched.
    row: int
    entry: Ints  # of each child's literal
    # By frame.
    n_literals: Ints
    count: Ints  # of children: one more than the literals if a last one takes none
    current: Ints
    literal: Ints
    bound: Floats


def new_children() -> Children:
    return Children(
        row=0,
        entry=np.zeros(LANES + 1, dtype=np.int64),
        literal=np.zeros((FRAMES, LANES), dtype=np.int64),
        bound=np.zeros((FRAMES, LANES)),
        **{name: np.zeros(FRAMES, dtype=np.int64) for name in ("n_literals", "count", "current")},
    )


@kernel
def make_only_child(children: Children, frame: int) -> None:
    """The node itself."""
    children.n_literals[frame], children.count[frame] = 0, 1


@kernel
def branch_on_a_row(
    children: Children, prices: Prices, lists: Lists, frame: int, gap: float
) -> None:
    """On one with few and poor literals and a large multiplier. The best literal comes first."""
    least = math.inf
    for r in range(lists.n_rows[frame]):
        weight = math.sqrt(lists.multiplier[frame, OWN, r] / prices.budget + LEAST_WEIGHT)
        if not prices.effort[r] / weight >= least:
            least, children.row = prices.effort[r] / weight, r
    entries, chosen, count = lists.entries[frame], children.entry, 0
    for k in range(lists.start[frame, lists.n_variables[frame]]):
        if np.int64(entries[k, ROW]) >> 1 == children.row and prices.rise[k] < gap:
            place = min(count, LANES)
            while place and prices.rise[chosen[place - 1]] > prices.rise[k]:
                chosen[place], place = chosen[place - 1], place - 1
            chosen[place], count = k, count + 1
    children.count[frame], children.current[frame] = min(count, LANES), 0
    children.n_literals[frame] = count if count <= LANES else LANES - 1
    for c in range(children.n_literals[frame]):
        children.literal[frame, c] = entries[chosen[c], LITERAL]


@kernel
def next_child(children: Children, node: Node, frame: int) -> int:
    """The first that is neither done nor pruned. The literals before it are made to fail."""
    for c in range(children.current[frame], children.count[frame]):
        children.current[frame], is_wanted = c, children.bound[frame, c] < node.best.cutoff
        if c == children.n_literals[frame]:
            return c if is_wanted else NO_CHILD
        literal = children.literal[frame, c]
        j = node.model.owner[literal >> 1]
        if is_wanted and (meets(literal, node.low[j]) or meets(literal, node.high[j])):
            return c
        low, high = (literal, node.high[j]) if literal & 1 else (node.low[j], literal - 1)
        if not restrict(node, j, low, high, 0):
            break
    return NO_CHILD


@kernel
def suggest_split(children: Children, node: Node, frame: int) -> bool:
    """On the current child's literal. False if the node is that child already."""
    c = children.current[frame]
    if c == children.n_literals[frame]:
        return False
    literal = children.literal[frame, c]
    j = node.model.owner[literal >> 1]
    if not node.low[j] < literal <= node.high[j]:
        return False
    node.variable, node.split, node.up_first, node.three_way = j, literal - 1, 1 - (literal & 1), 0
    node.one_way = least_bound(children, frame, c + 1) >= node.best.cutoff
    return True


@kernel
def least_bound(children: Children, frame: int, first: int) -> float:
    least = math.inf
    for c in range(first, children.count[frame]):
        least = min(least, children.bound[frame, c])
    return least
