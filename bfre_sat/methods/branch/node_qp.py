"""A node's free variables as a small dense problem, each rescaled to t in [−1, 1]."""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.cholesky import dot
from bfre_sat.methods.branch.node import Node, is_fixed
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import padded
from bfre_sat.methods.compiled.structs import Struct, aligned


class NodeQp(Struct):
    """The objective is constant + Σ t_a·matrix[size, a] + ½ Σ t_a·t_b·matrix[a, b].

    The index `size` stands for the number 1, and `local` maps the fixed variables to it. The
    diagonal is kept apart, and is zero in the matrix.
    """

    size: int
    variables: Ints
    local: Ints
    constant: float
    matrix: Floats
    diagonal: Floats
    norm: Floats  # of each row, the linear term and the diagonal included
    factor: Floats  # scratch space for a Cholesky factor
    trial_diagonal: Floats  # a diagonal with which the matrix is nearly semidefinite
    verified_diagonal: Floats  # one with which Cholesky has shown it definite
    shift: float  # about the least that has lately made the trial diagonal definite
    work_diagonal: Floats  # scratch space for the diagonal of a block that is factored
    tangent_point: Floats  # p in the bound of dual_bound.py
    step: Floats
    inside: Ints  # the variables of that block


def new_node_qp(n: int) -> NodeQp:
    shape = (n + 1, padded(n + 1))
    diagonals = ("diagonal", "trial_diagonal", "verified_diagonal", "work_diagonal")
    return NodeQp(
        size=0,
        constant=0.0,
        shift=0.01,
        matrix=aligned(shape, np.float64),
        factor=aligned(shape, np.float64),
        **{name: np.zeros(n + 1) for name in (*diagonals, "norm", "tangent_point", "step")},
        **{name: np.zeros(n + 1, dtype=np.int64) for name in ("variables", "local", "inside")},
    )


@kernel
def build_node_qp(qp: NodeQp, node: Node) -> None:
    """The node's gradient ranges must be current."""
    model, radius, variables = node.model, node.radius, qp.variables
    size, constant = 0, 0.0
    for j in range(model.n):
        constant += node.middle[j] * (model.c[j] + node.slope[j]) / 2
        if not is_fixed(node, j):
            variables[size] = j
            size += 1
    qp.size, qp.constant = size, constant
    for j in range(model.n):
        qp.local[j] = size
    for a in range(size):
        qp.local[variables[a]] = a
    for a in range(size):
        j, row = variables[a], qp.matrix[a]
        for b in range(size):
            row[b] = 0
        for k in range(model.q_start[j], model.q_start[j + 1]):
            other = model.q_col[k]
            row[qp.local[other]] = model.q_value[k] * (radius[j] * radius[other])
        row[size] = qp.matrix[size, a] = node.slope[j] * radius[j]
        qp.diagonal[a] = model.diagonal[j] * radius[j] * radius[j]
        square = qp.diagonal[a] ** 2
        for b in range(size + 1):
            square += row[b] * row[b]
        qp.norm[a] = math.sqrt(square)
    qp.matrix[size, size] = 0
    node.work += size * (size + len(model.q_value) // model.n)


@kernel
def slope_at(qp: NodeQp, diagonal: Floats, a: int) -> float:
    """∂/∂t_a at the tangent point, of the quadratic with this diagonal."""
    p = qp.tangent_point
    return float(dot(qp.matrix[a, : qp.size + 1], p) + diagonal[a] * p[a])


@kernel
def local_position(node: Node, j: int, point: int) -> float:
    """A breakpoint of a free variable as a value of t."""
    if point <= node.low[j] >> 1:
        return -1.0
    if point >= (node.high[j] + 1) >> 1 or node.radius[j] == 0:
        return 1.0
    return float((node.model.points[point] - node.middle[j]) / node.radius[j])
