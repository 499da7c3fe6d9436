"""A variable held between its breakpoints is stationary, so a multiple of (∂Z/∂t)² may be added.

Without this, holding a variable there would raise no bound.
"""

from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.branch.node_qp import Frame
from bfre_sat.methods.compiled.jit import kernel

# The curvature that a penalty adds, in mean row norms. More slows the mixing down.
STRENGTH = 4.0


@kernel
def penalise_gradients(frame: Frame, node: Node, mean_norm: float) -> None:
    for a in range(frame.size):
        j = frame.variables[a]
        if node.low[j] == node.high[j] and frame.norm[a] > 1e-6 * mean_norm + 1e-30:
            _load_gradient(frame, node, a)
            _add_square(frame, STRENGTH * mean_norm / frame.norm[a] ** 2)
            node.work += frame.size**2 // 3


@kernel
def _load_gradient(frame: Frame, node: Node, a: int) -> None:
    """From the model, since earlier penalties have changed the frame."""
    model, half, row, j = node.model, node.half, frame.step, frame.variables[a]
    for b in range(frame.size):
        row[b] = 0
    for k in range(model.q_start[j], model.q_start[j + 1]):
        row[frame.local[model.q_col[k]]] = model.q_value[k] * half[j] * half[model.q_col[k]]
    row[a], row[frame.size] = model.diagonal[j] * half[j] ** 2, node.slope[j] * half[j]


@kernel
def _add_square(frame: Frame, weight: float) -> None:
    row, size = frame.step, frame.size
    for b in range(size + 1):
        target = frame.matrix[b]
        for c in range(size + 1):
            target[c] += weight * (row[b] * row[c])
        target[b] = 0
    for b in range(size):
        frame.diagonal[b] += weight * row[b] ** 2
    frame.constant += weight * row[size] ** 2 / 2
