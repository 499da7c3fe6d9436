"""A step of a dive: pay the cost that the program's point comes nearest to paying already."""

from bfre_sat.methods.branch.linear.program import Booleans, Program, fix
from bfre_sat.methods.branch.linear.proximal import Iterate, clipped, save
from bfre_sat.methods.branch.node import Node, level
from bfre_sat.methods.compiled.kernels import kernel

# A dive pays if the best point is this many mean costs from the bound.
WIDE_GAP = 8
NEARLY_WHOLE = 0.95


@kernel
def dive_slot(node: Node) -> int:
    """One for all steps, which could otherwise go round the ring and overwrite the root's."""
    return 2 * level(node.root_depth)


@kernel
def dive(booleans: Booleans, program: Program, iterate: Iterate, node: Node) -> None:
    save(iterate, program, dive_slot(node))
    best = 0.0
    for a in range(program.size):
        b, is_up = program.boolean[a], program.cost[a] >= 0
        paid = clipped(iterate.unclipped[a] if is_up else 1 - iterate.unclipped[a])
        j, split = booleans.variable[b], booleans.below[b]
        # The root stays open, and so must not be narrowed by a guess.
        if paid > NEARLY_WHOLE and node.depth > node.root_depth:
            fix(booleans, node, b, is_up)
        elif best < paid <= NEARLY_WHOLE and node.low[j] <= split < node.high[j]:
            best, node.variable, node.split, node.up_first = paid, j, split, 1 if is_up else 0
