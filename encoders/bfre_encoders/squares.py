"""A convex objective as a sum of squares.

The SCIP inside OR-Tools does not see that a coupled Q is convex, and branches on its products as
if it were not. With Q = Σ λ_k v_k v_kᵀ and a column t_k = v_k·x for each term, it does see it.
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

    new = np.arange(len(curvature))
    t, zeros, (k, j) = len(program.c) + new, np.zeros(len(new)), np.nonzero(directions)
    a = Triplets(
        np.concatenate([program.a.row, len(program.row_lower) + np.append(k, new)]),
        np.concatenate([program.a.col, used[j], t]),
        np.concatenate([program.a.value, directions[k, j], zeros - 1]),
    )
    return Program(
        np.append(program.lower, np.minimum(*ends).sum(axis=1)),
        np.append(program.upper, np.maximum(*ends).sum(axis=1)),
        np.append(program.is_integer, np.zeros(len(new), dtype=np.bool_)),
        np.append(program.c, zeros),
        Triplets(t, t, curvature),
        a,
        np.append(program.row_lower, zeros),
        np.append(program.row_upper, zeros),
        program.constant,
    )
