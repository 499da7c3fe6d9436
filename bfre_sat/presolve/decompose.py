"""What presolve leaves, as parts that share no clause and no entry of Q."""

from collections.abc import Sequence

import numpy as np

from bfre_encoders.arrays import Bools, Ints, run_openings, starts_of, sums_by
from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.base.components import components
from bfre_sat.model.objective import LEAST_SIZE, Quadratic
from bfre_sat.presolve.part import Part
from bfre_sat.presolve.workspace import Workspace


def split(
    work: Workspace, quadratic: Quadratic, breakpoints_only: Bools, apart: bool
) -> list[Part]:
    """The free variables' parts; a single one unless `apart`."""
    n, is_free = len(breakpoints_only), work.is_free
    points, owner = work.formula.points.floats, work.formula.clauses.owner
    row, col, value = quadratic.row, quadratic.col, quadratic.hessian.floats
    upper, fixed = points[work.high], np.where(is_free, 0, points[work.low])
    c, far = quadratic.linear.floats, np.where(is_free, upper / 2, upper)
    size = upper * (np.abs(c) + quadratic.row_sums(lambda value, col: np.abs(value) * far[col]))
    has_term = (quadratic.linear.num != 0) | quadratic.has_row
    if fixed.any():
        # A checkpoint knows a part by these floats, so the order of the sums must not change.
        c = c + sums_by(row, value * fixed[col], n)
    if not is_free.all():
        coupled = is_free[row] & is_free[col]
        row, col, value = row[coupled], col[coupled], value[coupled]

    # A breakpoint that no open clause mentions has stopped being one.
    is_used = np.zeros(len(points), dtype=np.bool_)
    is_used[np.concatenate([work.point, work.low[is_free], work.high[is_free]])] = True
    used, free = np.flatnonzero(is_used), np.flatnonzero(is_free)

    label = _labels(work, row, col) if apart else np.zeros(n, dtype=np.int64)
    names = np.unique(label[free])
    local_variable, local_point = np.zeros(n, dtype=np.int64), np.zeros(len(points), dtype=np.int64)
    parts = []
    groups = (_grouped(label, key, names) for key in (free, owner[used], work.variable, row))
    for in_free, in_used, literal, entry in zip(*groups, strict=True):
        variables, sources = free[in_free], used[in_used]
        local_variable[variables] = np.arange(len(variables))
        local_point[sources] = np.arange(len(sources))
        clause = work.clause[literal]
        clauses = ThresholdClauses(
            starts_of(local_variable[owner[sources]], len(variables)),
            np.append(np.flatnonzero(run_openings(clause)), len(clause)),
            2 * local_point[work.point[literal]] + work.at_most[literal],
        )
        q = local_variable[row[entry]], local_variable[col[entry]], value[entry]
        share = max(float(size[variables].sum()), LEAST_SIZE * bool(has_term[variables].any()))
        parts.append(
            Part(
                variables,
                sources,
                points[sources],
                clauses,
                c[variables],
                *q,
                breakpoints_only[variables],
                share,
            )
        )
    return parts


def _labels(work: Workspace, row: Ints, col: Ints) -> Ints:
    n = len(work.low)
    neighbours = work.clause[1:] == work.clause[:-1]
    left, right = work.variable[1:][neighbours], work.variable[:-1][neighbours]
    # In a dense Q the first row alone joins all the variables, which spares reading the others.
    first = np.arange(np.searchsorted(row, row[0], "right") if len(row) else 0)
    first = first[row[first] < col[first]]
    joining = first if len(first) == work.is_free.sum() - 1 else np.flatnonzero(row < col)
    left, right = np.concatenate([left, row[joining]]), np.concatenate([right, col[joining]])
    # Variables that nothing ties have a closed form, and share a part so that it is vectorised.
    is_tied = np.zeros(n, dtype=np.bool_)
    is_tied[work.variable] = is_tied[row[joining]] = is_tied[col[joining]] = True
    return np.where(is_tied, components(n, left, right), -1)


def _grouped(label: Ints, variable: Ints, names: Ints) -> Sequence[Ints | slice]:
    """For each name, the positions whose variables carry it, in order."""
    if len(names) <= 1:
        return [slice(None)] * len(names)
    carried = label[variable]
    order = np.argsort(carried, kind="stable")
    return np.split(order, np.searchsorted(carried[order], names[1:]))
