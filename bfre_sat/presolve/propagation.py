"""Reductions that keep every solution: Lemma 2.1 and unit propagation."""

import numpy as np

from bfre_sat.presolve.workspace import Narrowing, Workspace


def drop_settled(work: Workspace, n_rows: int) -> None:
    """Lemma 2.1: variables with x̌ = x̂, and rows that hold throughout the box, as with b = 0."""
    settled = np.ones(n_rows, dtype=np.bool_)
    settled[work.formula.clause_row] = False
    settled[work.formula.clause_row[work.simplify()]] = True
    pinned = np.flatnonzero(~work.is_free)
    if len(pinned) or settled.any():
        point = work.low[pinned]
        work.steps.append(Narrowing("Lemma 2.1", pinned, point, point, np.flatnonzero(settled)))


def propagate_units(work: Workspace) -> bool:
    """A row with one literal left forces it. The system must be consistent."""
    fired = False
    while work.may_continue():
        units = np.flatnonzero(np.bincount(work.clause)[work.clause] == 1)
        if not len(units):
            break
        variable, point, at_most = work.variable[units], work.point[units], work.at_most[units]
        low, high = work.low.copy(), work.high.copy()
        np.maximum.at(low, variable[~at_most], point[~at_most])
        np.minimum.at(high, variable[at_most], point[at_most])
        binds = point == np.where(at_most, high[variable], low[variable])
        moved, first = np.unique(variable[binds], return_index=True)
        because = work.clause[units[binds][first]]
        work.narrow("unit propagation", moved, low[moved], high[moved], because)
        fired = True
    return fired
