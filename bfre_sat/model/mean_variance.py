"""The objective of the paper's application (Section 5.1)."""

import warnings
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.numbers import Matrix
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.scalars import fraction
from bfre_sat.model.alignment import align_as_equals
from bfre_sat.model.arguments import reordered
from bfre_sat.model.axis_labels import LabelledMatrix, LabelledVector, square_labels, vector_labels

# Relative to the largest entry. It allows for a covariance that was computed in floats.
MOST_ASYMMETRY = 1e-6
ROWS, COLUMNS = "the rows of covariance", "the columns of covariance"


def mean_variance(mean: Any, covariance: Any, *, risk: Any) -> dict[str, Any]:
    """The arguments c and Q for Z = mean·x + (risk/2)·xᵀVx, as in `Problem(..., **arguments)`.

    pandas labels are matched, and go along with c and Q, so that `Problem` matches them in turn.

    Args:
        mean: each variable's expected cost. An income is a negative cost.
        covariance: V, the whole symmetric matrix of the signed costs.
        risk: positive to avoid variance when Z is minimised. The paper has −1, which rewards it.

    Raises:
        InputError: naming the field, the position and the value.
    """
    costs = conversion.vector(mean, "mean")
    v = conversion.matrix(covariance, "covariance")
    if v.shape != (len(costs), len(costs)):
        shape = f"{v.shape[0]} by {v.shape[1]}"
        raise InputError(f"covariance is {shape}, but mean has {len(costs)} entries")
    rows, columns = square_labels(covariance)
    given = {"mean": vector_labels(mean), ROWS: rows, COLUMNS: columns}
    found = align_as_equals(given, len(costs))
    costs = reordered(costs, found.moves.get("mean"))
    v = v.reordered(found.moves.get(ROWS), found.moves.get(COLUMNS))
    for doubt in found.doubts:
        warnings.warn(doubt, stacklevel=2)
    _require_symmetry(v)
    data = v.values.ratios() * Ratios.of([fraction(risk, "risk")])
    c = LabelledVector(costs.ratios().fractions())
    q = LabelledMatrix(shape=v.shape, row=v.row, col=v.col, data=list(data.fractions()))
    c.labels = q.labels = found.labels
    return {"c": c, "Q": q}


def _require_symmetry(v: Matrix) -> None:
    """One triangle alone would count for half of each covariance."""
    n, values = v.shape[0], v.values.floats
    if not len(values):
        return
    key, mirror = v.row.astype(np.int64) * n + v.col, v.col.astype(np.int64) * n + v.row
    place = np.minimum(np.searchsorted(key, mirror), len(key) - 1)
    mirrored = np.where(key[place] == mirror, values[place], 0)
    k = int(np.argmax(np.abs(values - mirrored)))
    if abs(values[k] - mirrored[k]) > MOST_ASYMMETRY * np.abs(values).max():
        i, j = v.row[k], v.col[k]
        raise InputError(
            f"covariance[{i}][{j}] is {values[k]:g}, but covariance[{j}][{i}] is {mirrored[k]:g}; "
            "give the whole symmetric matrix"
        )
