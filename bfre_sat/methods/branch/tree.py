"""Depth-first branch and bound, in slices that can be resumed."""

import math
from typing import Any

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.dual_fixing import apply_gradient_ranges
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.node import (
    NO_VARIABLE,
    Node,
    collect_open_clauses,
    enforce,
    is_fixed,
    propagate,
    restrict,
    undo,
)
from bfre_sat.methods.compiled.kernels import entry, kernel
from bfre_sat.methods.compiled.structs import Struct

VARIABLE, LOW, HIGH, TRAIL_SIZE, DEPTH = range(5)


class Tree(Struct):
    """The open nodes. Each is a prefix of the node's trail, with one more variable narrowed."""

    node: Node
    stack: Ints
    bounds: Floats
    size: int
    path: Ints  # the decisions that lead to the node
    nodes: int
    leaf_bound: float  # the least bound of the leaves that rounding kept from closing


def new_tree(node: Node) -> Tree:
    capacity = 2 * len(node.model.points) + 4
    stack = np.zeros((capacity, 5), dtype=np.int64)
    path = np.zeros((len(node.trail) + node.model.n + 2, 3), dtype=np.int64)
    return Tree(
        node=node,
        stack=stack,
        bounds=np.zeros(capacity),
        size=0,
        path=path,
        nodes=0,
        leaf_bound=math.inf,
    )


def bound_node(relaxation: Any, node: Node) -> float:
    """A bound on the node. Each relaxation has its own implementation.

    It may narrow the node and offer solutions. Unless the bound reaches the cutoff, it suggests a
    variable to split, if there is any. At the root it may ask for another visit, and for a dive
    before that: a path that follows each split's first child alone.
    """
    raise NotImplementedError


@entry
def load_subproblem(tree: Tree, n_decisions: int, bound: float) -> None:
    """Make the node that the path's first decisions lead to the only open one."""
    node = tree.node
    undo(node, 0)
    tree.size, node.depth, node.is_diving = 0, n_decisions - 1, 0
    node.root_depth = n_decisions
    is_possible = True
    for depth in range(n_decisions):
        is_possible &= _decide(tree, depth, tree.path[depth])
    for clause in range(len(node.open_clause)):
        is_possible &= enforce(node, clause)
    if is_possible and propagate(node):
        _push(tree, 0, node.low[0], node.high[0], bound)


@kernel
def _decide(tree: Tree, depth: int, decision: Ints) -> bool:
    for column in (VARIABLE, LOW, HIGH):
        tree.path[depth, column] = decision[column]
    j = decision[VARIABLE]
    return restrict(tree.node, j, decision[LOW], decision[HIGH], tree.node.breakpoints_only[j])


@entry
def advance(tree: Tree, relaxation: Any, work: int) -> None:
    """Search at least one node, and go on until about this much work is done."""
    node = tree.node
    limit = node.work + work
    while tree.size and node.work < limit:
        tree.size -= 1
        top, bound = tree.stack[tree.size], tree.bounds[tree.size]
        undo(node, top[TRAIL_SIZE])
        node.work += 200
        node.depth = top[DEPTH]
        if node.depth <= node.root_depth:  # back at the root, so any dive is over
            node.is_diving = 0
        if bound >= node.best.cutoff or not _decide(tree, node.depth, top):
            continue
        tree.nodes += 1
        if node.tracks_clauses:
            bound = max(bound, _propagate_fully(node))
        if bound >= node.best.cutoff:
            continue
        node.variable, node.is_unfinished, node.one_way = NO_VARIABLE, 0, 0
        trail_size = node.trail_size
        bound = max(bound, bound_node(relaxation, node))
        if bound < node.best.cutoff and (not node.tracks_clauses or propagate(node)):
            _push_children(tree, bound, node.trail_size > trail_size)


@kernel
def _propagate_fully(node: Node) -> float:
    """Unit propagation and the sufficient conditions to a fixed point, and the bound they give."""
    while True:
        if not propagate(node):
            return math.inf
        collect_open_clauses(node)
        bound = apply_gradient_ranges(node)
        if bound >= node.best.cutoff:
            return bound
        if node.propagated == node.trail_size:
            break
    for j in range(node.model.n):
        if not is_fixed(node, j):
            return bound
    offer(node.best, node.model, node.low, node.middle)
    return math.inf


@kernel
def _push_children(tree: Tree, bound: float, was_narrowed: bool) -> None:
    node = tree.node
    j = max(node.variable, 0)
    low, high, split = node.low[j], node.high[j], node.split
    if node.is_unfinished:
        # The node itself goes back on the stack, at its own depth and not at a child's.
        node.depth -= 1
        _push(tree, j, low, high, bound)
        node.depth += 1
    has_split = node.variable != NO_VARIABLE and low <= split < high
    if node.is_unfinished or node.is_diving or node.one_way:
        if has_split:
            _push(
                tree,
                j,
                split + 1 if node.up_first else low,
                high if node.up_first else split,
                bound,
            )
    elif has_split:
        below, above = split, split + 1
        if node.three_way and high - low == 2:
            below, above = low, high
            _push(tree, j, low + 1, low + 1, bound)
        for is_upper in (not node.up_first, node.up_first != 0):
            _push(tree, j, above if is_upper else low, high if is_upper else below, bound)
    elif was_narrowed:
        _push(tree, j, low, high, bound)
    else:
        tree.leaf_bound = min(tree.leaf_bound, bound)


@kernel
def _push(tree: Tree, j: int, low: int, high: int, bound: float) -> None:
    top = tree.stack[tree.size]
    top[VARIABLE], top[LOW], top[HIGH] = j, low, high
    top[TRAIL_SIZE], top[DEPTH] = tree.node.trail_size, tree.node.depth + 1
    tree.bounds[tree.size] = bound
    tree.size += 1
