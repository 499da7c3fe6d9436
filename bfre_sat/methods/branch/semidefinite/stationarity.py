"""A variable held between its breakpoints is stationary, so a multiple of (∂Z/∂t)² may be added.

Without this, holding a variable there would raise no bound.
"""

from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.branch.node_qp import NodeQp
from bfre_sat.methods.compiled.kernels import kernel

# The curvature that a penalty adds, in mean row norms. More slows the mixing down.
STRENGTH = 4.0


@kernel
def penalise_gradients(qp: NodeQp, node: Node, mean_norm: float) -> None:
    for a in range(qp.size):
        j = qp.variables[a]
        if node.low[j] == node.high[j] and qp.norm[a] > 1e-6 * mean_norm + 1e-30:
            _load_gradient(qp, node, a)
            _add_square(qp, STRENGTH * mean_norm / qp.norm[a] ** 2)
            node.work += qp.size**2 // 3


@kernel
def _load_gradient(qp: NodeQp, node: Node, a: int) -> None:
    """From the model, since earlier penalties have changed the node QP."""
    model, radius, row, j = node.model, node.radius, qp.step, qp.variables[a]
    for b in range(qp.size):
        row[b] = 0
    for k in range(model.q_start[j], model.q_start[j + 1]):
        row[qp.local[model.q_col[k]]] = model.q_value[k] * radius[j] * radius[model.q_col[k]]
    row[a], row[qp.size] = model.diagonal[j] * radius[j] ** 2, node.slope[j] * radius[j]


@kernel
def _add_square(qp: NodeQp, weight: float) -> None:
    row, size = qp.step, qp.size
    for b in range(size + 1):
        target = qp.matrix[b]
        for c in range(size + 1):
            target[c] += weight * (row[b] * row[c])
        target[b] = 0
    for b in range(size):
        qp.diagonal[b] += weight * row[b] ** 2
    qp.constant += weight * row[size] ** 2 / 2
