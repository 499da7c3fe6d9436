"""A node's free variables as a small dense problem, each rescaled to t in [−1, 1]."""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.node import Node, is_fixed
from bfre_sat.methods.compiled.jit import kernel
from bfre_sat.methods.compiled.simd import padded
from bfre_sat.methods.compiled.structs import Struct, aligned


class Frame(Struct):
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
    factor: Floats  # room for a Cholesky factor
    proposal: Floats  # a diagonal with which the matrix is nearly semidefinite
    shifted: Floats  # one with which it is definite
    shift: float  # about the least that has lately made the proposal definite
    ridged: Floats  # room for the diagonal of a block that is factored
    p: Floats
    step: Floats
    inside: Ints


def new_frame(n: int) -> Frame:
    shape = (n + 1, padded(n + 1))
    vectors = ("diagonal", "norm", "proposal", "shifted", "ridged", "p", "step")
    return Frame(
        size=0,
        constant=0.0,
        shift=0.01,
        matrix=aligned(shape, np.float64),
        factor=aligned(shape, np.float64),
        **{name: np.zeros(n + 1) for name in vectors},
        **{name: np.zeros(n + 1, dtype=np.int64) for name in ("variables", "local", "inside")},
    )


@kernel
def build_frame(frame: Frame, node: Node) -> None:
    """The node's gradient ranges must be current."""
    model, half, variables = node.model, node.half, frame.variables
    size, constant = 0, 0.0
    for j in range(model.n):
        constant += node.middle[j] * (model.c[j] + node.slope[j]) / 2
        if not is_fixed(node, j):
            variables[size] = j
            size += 1
    frame.size, frame.constant = size, constant
    for j in range(model.n):
        frame.local[j] = size
    for a in range(size):
        frame.local[variables[a]] = a
    for a in range(size):
        j, row = variables[a], frame.matrix[a]
        for b in range(size):
            row[b] = 0
        for k in range(model.q_start[j], model.q_start[j + 1]):
            other = model.q_col[k]
            row[frame.local[other]] = model.q_value[k] * (half[j] * half[other])
        row[size] = frame.matrix[size, a] = node.slope[j] * half[j]
        frame.diagonal[a] = model.diagonal[j] * half[j] * half[j]
        square = frame.diagonal[a] ** 2
        for b in range(size + 1):
            square += row[b] * row[b]
        frame.norm[a] = math.sqrt(square)
    frame.matrix[size, size] = 0
    node.work += size * (size + len(model.q_value) // model.n)


@kernel
def local_position(node: Node, j: int, point: int) -> float:
    """A breakpoint of a free variable as a value of t."""
    if point <= node.low[j] >> 1:
        return -1.0
    if point >= (node.high[j] + 1) >> 1 or node.half[j] == 0:
        return 1.0
    return float((node.model.points[point] - node.middle[j]) / node.half[j])
