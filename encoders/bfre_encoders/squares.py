"""A convex objective as a sum of squares.

The SCIP inside OR-Tools does not see that a coupled Q is convex, and branches on its products as
if it were not. With Q = Σ λ_k v_k v_kᵀ and a column t_k ≥ |v_k·x| for each term, it does see it.
An equation for t_k would not do, since SCIP's presolve would multiply the squares out again.
"""

import numpy as np

from bfre_encoders.program import Program, Triplets

# The new rows are dense.
MOST_COLUMNS = 500
# Of the largest eigenvalue: smaller ones are rounding, and are dropped.
NEGLIGIBLE = 1e-13


def with_squares(program: Program) -> Program:
    """The program with more columns at the end, or unchanged unless Q is convex and coupled."""
    row, col, value = program.q
    used = np.unique(row)
    if (row == col).all() or len(used) > MOST_COLUMNS:
        return program
    q = np.zeros((len(used), len(used)))
    q[np.searchsorted(used, row), np.searchsorted(used, col)] = value
    curvature, vectors = np.linalg.eigh(q)
    if curvature[0] < -NEGLIGIBLE * curvature[-1]:
        return program
    kept = curvature > NEGLIGIBLE * curvature[-1]
    curvature, directions = curvature[kept], vectors.T[kept]
    ends = directions * program.lower[used], directions * program.upper[used]
    reach = np.maximum(np.maximum(*ends).sum(axis=1), -np.minimum(*ends).sum(axis=1))

    t, zeros = len(program.c) + np.arange(len(reach)), np.zeros(len(reach))
    signed = np.concatenate([directions, -directions])
    (k, j), rows = np.nonzero(signed), len(program.row_lower) + np.arange(len(signed))
    a = Triplets(
        np.concatenate([program.a.row, rows[k], rows]),
        np.concatenate([program.a.col, used[j], t, t]),
        np.concatenate([program.a.value, signed[k, j], np.ones(len(rows))]),
    )
    return Program(
        np.append(program.lower, zeros),
        np.append(program.upper, reach),
        np.append(program.is_integer, zeros.astype(np.bool_)),
        np.append(program.c, zeros),
        Triplets(t, t, curvature),
        a,
        np.append(program.row_lower, np.zeros(len(rows))),
        np.append(program.row_upper, np.full(len(rows), np.inf)),
        program.constant,
    )
