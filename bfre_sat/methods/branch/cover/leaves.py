"""A node with no rows left is a box, whose lowest point is its optimum if it misses no clause."""

import math

from bfre_sat.methods.branch.cholesky import rounding_share
from bfre_sat.methods.branch.convex_box import descend, place_point, start_from_relaxed
from bfre_sat.methods.branch.cover.minorant import Minorant, cheapest_position
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.branch.node_qp import NodeQp, build_node_qp
from bfre_sat.methods.branch.scaled_qp import row_times, state_at
from bfre_sat.methods.compiled.kernels import kernel


@kernel
def find_lowest_point(minorant: Minorant, qp: NodeQp, node: Node) -> float:
    """Sets the node's candidate. Returns the bound that holds once that has been offered."""
    model = node.model
    node.work += 2 * len(model.literals)
    if minorant.n_coupled:
        return _descend(qp, node)
    for j in range(model.n):
        # The box's ends are solutions too, even where the node's states leave them out.
        low, high = node.low[j] - (node.low[j] & 1), node.high[j] + (node.high[j] & 1)
        node.position[j] = node.relaxed[j] = cheapest_position(minorant, model, j, low, high)
        node.state[j] = state_at(model, low, high, node.position[j])
    return math.inf


@kernel
def _descend(qp: NodeQp, node: Node) -> float:
    model = node.model
    for j in range(model.n):
        lower, upper = model.points[node.low[j] >> 1], model.points[(node.high[j] + 1) >> 1]
        node.middle[j], node.radius[j] = (lower + upper) / 2, (upper - lower) / 2
    for j in range(model.n):
        own = model.c[j] + model.diagonal[j] * node.middle[j]
        node.slope[j] = own + row_times(model, j, node.middle)
    build_node_qp(qp, node)
    start_from_relaxed(qp, node)
    bound = descend(qp, node, qp.diagonal, 4 * rounding_share(qp.size))
    place_point(qp, node)
    return bound
