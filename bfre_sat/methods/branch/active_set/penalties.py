"""What curvature adds to a state's reduced cost (Driebeek and Tomlin's penalties, for a QP).

The Lagrangian bound leaves out ½ δᵀMδ, where δ = t − p. A variable that its slope g holds on a
wall pays at least ½|g|δ² to leave it, so |g| can move from its reduced cost into M's diagonal.
Whatever the other variables then do, ½ δᵀMδ ≥ ½ δ_a² / (M⁻¹)_aa.
"""

from bfre_encoders.arrays import Floats
from bfre_sat.compiled.jit import kernel
from bfre_sat.methods.branch.cholesky import dot, factor, invert_factor, rounding_share
from bfre_sat.methods.branch.frame import Frame, local_position
from bfre_sat.methods.branch.node import Node

# The share of a penalty that is trusted. The rest covers the rounding of the inverse.
TRUSTED = 0.999


@kernel
def add_curvature(frame: Frame, node: Node, inverse_factor: Floats, cost: Floats) -> None:
    """`cost` is from the Lagrangian bound at p, with a diagonal of at least Q's own."""
    size, p, wall_slope = frame.size, frame.p, frame.step
    for a in range(size):
        slope = dot(frame.matrix[a, : size + 1], p) + frame.shifted[a] * p[a]
        wall_slope[a] = max(-slope * p[a], 0.0) if abs(p[a]) == 1 else 0.0
        frame.ridged[a] = (frame.shifted[a] + wall_slope[a]) / (1 + rounding_share(size))
    node.work += size * size * (60 + size) // 20
    if not factor(frame.matrix, frame.ridged, size, frame.factor):
        return
    invert_factor(frame.factor, size, inverse_factor)
    for a in range(size):
        inverse = 0.0
        for k in range(a, size):
            inverse += inverse_factor[k, a] ** 2
        curvature, j = TRUSTED / inverse - wall_slope[a], frame.variables[a]
        if curvature > 0:
            for state in range(node.low[j], node.high[j] + 1, 1 + node.cornered[j]):
                below = local_position(node, j, state >> 1) - p[a]
                above = p[a] - local_position(node, j, (state + 1) >> 1)
                cost[state] += curvature * max(below, above, 0.0) ** 2 / 2
