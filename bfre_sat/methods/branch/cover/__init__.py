"""The bound for dense clauses, under a diagonal or a definite Q: set cover with nested columns.

Its linear relaxation is weak, so the tree is wide and its nodes must be cheap.

| file | job |
| --- | --- |
| `lists`, `lazy` | a node's own compact lists, of the open clauses that matter |
| `minorant`, `pricing` | their Lagrangian bound, and the states that it rules out |
| `children` | branching on a clause |
| `lanes`, `tangents`, `subgradient` | the bounds of all children at once |
| `leaves` | the optimum of a node with no open clause |

The bounds hold for every point of a node. The tree's own propagation is off, since it reads all
clauses at each node.
"""

import math

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_sat.methods.branch.cover.children import (
    NO_CHILD,
    Children,
    branch_on_a_row,
    least_bound,
    make_only_child,
    new_children,
    next_child,
    suggest_split,
)
from bfre_sat.methods.branch.cover.lazy import (
    Lazy,
    are_frames_stale,
    choose_lazy,
    drop_lazy,
    misses_a_clause,
)
from bfre_sat.methods.branch.cover.leaves import find_lowest_point
from bfre_sat.methods.branch.cover.lists import FRAMES, OWN, WHOLE, Lists, narrow, new_lists
from bfre_sat.methods.branch.cover.pricing import (
    Prices,
    lagrangian_bound,
    new_prices,
    rule_out_stops,
)
from bfre_sat.methods.branch.cover.subgradient import Ascent, bound_children, new_ascent
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.branch.node_qp import NodeQp, new_node_qp
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.branch.tree import bound_node
from bfre_sat.methods.compiled.kernels import implements, kernel
from bfre_sat.methods.compiled.structs import Struct

# Shares of the root's gap: what a round must close to earn another, and what a dive must.
LEAST_RISE, LEAST_FALL = 0.003, 0.2
MOST_ROUNDS = 300
# What else a place of the ring may hold: nothing of use, or the root between two rounds.
NO_FRAME, ROOT = -1, -2


class Cover(Struct):
    lists: Lists
    prices: Prices
    children: Children
    ascent: Ascent
    qp: NodeQp
    lazy: Lazy
    # Frames are numbered down the path, and number k lies at place k % FRAMES of the ring.
    number: Ints  # by depth, of the frame whose children the node splits
    holder: Ints  # by place: the number of the frame that lies there
    dive_below: float  # the cutoff under which the root dives again


def new_relaxation(scaled: ScaledPart) -> Cover:
    lists, model = new_lists(scaled), scaled.model
    return Cover(
        lists=lists,
        prices=new_prices(lists),
        children=new_children(),
        ascent=new_ascent(lists),
        qp=new_node_qp(lists.minorant.n_coupled),
        lazy=Lazy(is_lazy=np.zeros_like(lists.is_dropped), is_chosen=0, misses=0),
        number=np.zeros(2 * len(model.points) + 2 * model.n + 2, dtype=np.int64),
        holder=np.zeros(FRAMES, dtype=np.int64),
        dive_below=math.inf,
    )


@implements(bound_node, Cover)
def _bound_node(cover: Cover, node: Node) -> float:
    if node.depth == node.root_depth:
        return _visit_root(cover, node)
    return _visit(cover, node, cover.number[node.depth - 1])


@kernel
def _visit_root(cover: Cover, node: Node) -> float:
    """One round of steps on the node itself. Once its bound stops rising, a dive or its branching.

    The steps aim at the cutoff, so the rounds begin again after a dive that lowered it by much.
    """
    lists = cover.lists
    if node.root_rounds <= 0:
        cover.holder[0] = NO_FRAME
    node.root_rounds, is_kept = max(node.root_rounds, 0) + 1, cover.holder[0] == ROOT
    bound = _price(cover, node, 0 if is_kept else WHOLE, 0 if is_kept else OWN, 0)
    if bound >= node.best.cutoff:
        return bound
    estimate, cutoff = _improve(cover, node, 0), node.best.cutoff
    if estimate - bound > LEAST_RISE * (cutoff - bound) and node.root_rounds < MOST_ROUNDS:
        node.is_unfinished, cover.holder[0] = 1, ROOT
        return bound
    # A frame that is made afresh starts from the root's multipliers.
    for r in range(lists.n_rows[0]):
        lists.multiplier[WHOLE, OWN, lists.clause[0, r]] = lists.multiplier[0, 0, r]
    for j in range(lists.minorant.n_coupled):
        lists.tangent_point[WHOLE, OWN, j] = lists.tangent_point[0, 0, j]
    if cutoff < cover.dive_below:
        node.is_unfinished = node.is_diving = 1
        cover.dive_below = cutoff - LEAST_FALL * (cutoff - bound)
    else:
        choose_lazy(cover.lazy, cover.prices, lists)
    return max(bound, _open(cover, node, 0, 0, 0))


@kernel
def _visit(cover: Cover, node: Node, number: int) -> float:
    """The node is what is left of a frame's children, or else the current one of them."""
    frame, cover.number[node.depth] = number % FRAMES, number
    if cover.holder[frame] != number:
        return _open(cover, node, WHOLE, OWN, number + 1)
    child = next_child(cover.children, node, frame)
    if child == NO_CHILD:
        return math.inf
    if suggest_split(cover.children, node, frame):
        return least_bound(cover.children, frame, child)
    return _open(cover, node, frame, child, number + 1)


@kernel
def _open(cover: Cover, node: Node, source: int, child: int, number: int) -> float:
    """Give the node a frame of its own, and branch. A leaf that misses a clause starts afresh."""
    lists, frame, cover.number[node.depth] = cover.lists, number % FRAMES, number
    while True:
        bound = _price(cover, node, source, child, frame)
        if source == WHOLE and bound < node.best.cutoff:
            _improve(cover, node, frame)
            bound = _price(cover, node, frame, 0, frame)
        if bound >= node.best.cutoff:
            return bound
        if lists.n_rows[frame]:
            return _branch(cover, node, number, bound)
        bound = max(bound, find_lowest_point(lists.minorant, cover.qp, node))
        if not misses_a_clause(cover.lazy, node.model, node.state):
            offer(node.best, node.model, node.state, node.position)
            return bound
        for above in range(FRAMES if are_frames_stale(cover.lazy) else 0):
            cover.holder[above] = NO_FRAME
        source, child = WHOLE, OWN


@kernel
def _price(cover: Cover, node: Node, source: int, child: int, frame: int) -> float:
    """Make the node's frame and bound it, again while ruled-out stops leave some row surely met."""
    lists, cover.holder[frame] = cover.lists, NO_FRAME
    drop_lazy(cover.lazy, lists, source)
    while narrow(lists, node, source, child, frame):
        bound = lagrangian_bound(cover.prices, lists, node, frame)
        gap = node.best.cutoff - bound
        if gap <= 0 or not rule_out_stops(cover.prices, lists, node, frame, gap):
            return bound
        source, child = frame, OWN
    return math.inf


@kernel
def _improve(cover: Cover, node: Node, frame: int) -> float:
    """Take steps on the node itself, whose multipliers become child 0's. Only an estimate."""
    make_only_child(cover.children, frame)
    return bound_children(cover.ascent, cover.children, cover.prices, cover.lists, node, frame)


@kernel
def _branch(cover: Cover, node: Node, number: int, bound: float) -> float:
    children, prices, frame = cover.children, cover.prices, number % FRAMES
    cover.holder[frame] = number
    branch_on_a_row(children, prices, cover.lists, frame, node.best.cutoff - bound)
    if children.count[frame]:
        bound_children(cover.ascent, children, prices, cover.lists, node, frame)
    child = next_child(children, node, frame)
    if child == NO_CHILD:
        return math.inf
    # Without a split the tree comes back to the node, which pruned children have narrowed.
    suggest_split(children, node, frame)
    return max(bound, least_bound(children, frame, child))
