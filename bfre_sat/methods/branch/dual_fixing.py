"""The sufficient conditions at a node: what the range of each ∂Z/∂x_j rules out."""

import math

from bfre_sat.methods.branch.node import Node, is_binary, is_fixed, restrict
from bfre_sat.methods.branch.scaled_qp import absolute_row_times, row_times
from bfre_sat.methods.compiled.kernels import kernel

# Of a gradient's magnitude: a sign that is closer to zero than this is not trusted.
SIGN_TOLERANCE = 1e-11


@kernel
def apply_gradient_ranges(node: Node) -> float:
    """Narrow the node, and return a bound from the same ranges; infinity if nothing is left.

    The open clauses must be current. `middle`, `radius` and `slope` describe the node as it was.
    """
    model, middle, radius = node.model, node.middle, node.radius
    for j in range(model.n):
        lower, upper = model.points[node.low[j] >> 1], model.points[(node.high[j] + 1) >> 1]
        middle[j], radius[j] = (lower + upper) / 2, (upper - lower) / 2
    bound = 0.0
    for j in range(model.n):
        curvature = model.diagonal[j]
        slope = model.c[j] + curvature * middle[j] + row_times(model, j, middle)
        node.slope[j] = slope
        bound += middle[j] * (model.c[j] + slope) / 2
        if is_fixed(node, j):
            continue
        variation = absolute_row_times(model, j, radius)
        bound -= radius[j] * (abs(slope) + variation / 2 - min(curvature, 0) * radius[j] / 2)
        # Between the two ends alone, the curvature cancels out.
        variation += SIGN_TOLERANCE * model.magnitude[j] + (
            0 if is_binary(node, j) else abs(curvature) * radius[j]
        )
        if abs(slope) > variation and not _follow_slope(node, j, slope > 0):
            return math.inf
    node.work += 20 * model.n + len(model.q_value) // 2
    return bound


@kernel
def _follow_slope(node: Node, j: int, increasing: bool) -> bool:
    """A monotone variable is on a breakpoint, and no further uphill than an open clause wants."""
    if not restrict(node, j, node.low[j], node.high[j], 1):
        return False
    low, high = node.low[j], node.high[j]
    if increasing:
        while high > low and not node.in_open_clause[high]:
            high -= 2
    else:
        while low < high and not node.in_open_clause[low + 1]:
            low += 2
    return restrict(node, j, low, high, node.breakpoints_only[j])
