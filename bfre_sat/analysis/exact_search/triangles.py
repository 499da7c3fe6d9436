"""Triangle inequalities, 1 + ab + ac + bc ≥ 0, in coordinates t = 2y − 1.

Each of a, b and c is ±t_j or ±1, coded as twice its index in the matrix, plus 1 for a minus.
Index 0 is the number 1, and with it the inequality is McCormick's.
"""

from functools import lru_cache

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.analysis.exact_search.conic import Rows

NONE = np.zeros((0, 3), dtype=np.int64)
LEAST_VIOLATION = 0.02
# Past this order only McCormick's inequalities are tried.
LARGEST_ORDER = 160
SIGNS = np.array([[0, 0, 0], [0, 0, 1], [0, 1, 0], [0, 1, 1]])


def as_rows(triangles: Ints, order: int) -> Rows:
    """Each is a quarter of the sum above, as the checker has it."""
    low, high = triangles[:, [0, 0, 1]].ravel(), triangles[:, [1, 2, 2]].ravel()
    count = len(triangles)
    return Rows(
        np.repeat(np.arange(count), 3),
        (high >> 1) * order + (low >> 1),
        0.25 - 0.5 * ((low ^ high) & 1),
        np.full(count, -0.25),
        np.zeros(count, dtype=np.bool_),
    )


def merged(triangles: Ints, duals: Floats) -> tuple[Ints, Floats]:
    """Ascending and with a plus first; each once, and none that has an index twice."""
    triangles = np.sort(triangles, axis=1)
    triangles ^= triangles[:, :1] & 1
    kept = (np.diff(triangles >> 1, axis=1) > 0).all(axis=1)
    keys = triangles[kept] @ [1 << 40, 1 << 20, 1]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return triangles[kept][first], np.bincount(which, duals[kept], len(first)).astype(np.float64)


def most_violated(matrix: Floats, importance: Floats, count: int) -> Ints:
    a, b, c = triples = _triples(len(matrix))
    ab, ac, bc = matrix[b, a], matrix[c, a], matrix[c, b]
    sums = np.stack([ab + ac + bc, ab - ac - bc, ac - ab - bc, bc - ab - ac])
    found = np.flatnonzero((violation := -1 - sums.min(axis=0)) > LEAST_VIOLATION)
    weight = importance[a[found]] * importance[b[found]] * importance[c[found]]
    found = found[np.argsort(-violation[found] * weight)[:count]]
    return np.asarray(2 * triples[:, found].T + SIGNS[sums[:, found].argmin(axis=0)])


@lru_cache(maxsize=8)
def _triples(order: int) -> Ints:
    index = np.arange(order)
    first = index[: order if order <= LARGEST_ORDER else 1, None, None]
    return np.array(np.nonzero((first < index[:, None]) & (index[:, None] < index)))
