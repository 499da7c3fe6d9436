"""The inequalities on the Booleans: the clauses, and after them the cuts that have been found.

All hold for every solution of the part, so they serve at any node of any subproblem.
"""

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints, groups_of, sums_by
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct

# There is room for as many cuts as clauses, within these limits.
ENTRIES_PER_LITERAL, MOST_CUTS, MOST_ENTRIES = 3, 5_000, 200_000


class Rows(Struct):
    """Σ coefficient·z ≥ rhs, in whole numbers."""

    count: int
    n_clauses: int
    start: Ints
    boolean: Ints
    coefficient: Floats
    rhs: Floats


def _with_room(values: Array, room: int) -> Array:
    return np.concatenate([values, np.zeros(room, dtype=values.dtype)])


def new_rows(clause_start: Ints, literals: Ints) -> Rows:
    """The literals are as in DIMACS."""
    m = len(clause_start) - 1
    cuts, entries = min(m, MOST_CUTS), min(ENTRIES_PER_LITERAL * len(literals), MOST_ENTRIES)
    negatives = sums_by(groups_of(clause_start), 1.0 * (literals < 0), m)
    return Rows(
        count=m,
        n_clauses=m,
        start=_with_room(clause_start, cuts),
        boolean=_with_room(np.abs(literals) - 1, entries),
        coefficient=_with_room(np.sign(literals).astype(np.float64), entries),
        rhs=_with_room(1 - negatives, cuts),
    )


@kernel
def move_row(rows: Rows, source: int, target: int) -> None:
    """To an earlier place, which must be the next to be filled."""
    begin, end, place = rows.start[source], rows.start[source + 1], rows.start[target]
    for k in range(begin, end):
        rows.boolean[place], rows.coefficient[place] = rows.boolean[k], rows.coefficient[k]
        place += 1
    rows.start[target + 1], rows.rhs[target] = place, rows.rhs[source]
