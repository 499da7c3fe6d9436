"""The variables in groups that share no clause and no term. Nothing is reduced."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Bools, Ints, any_by, ranges, starts_from_lengths, starts_of
from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.base.components import components
from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.ratios import ZERO, Ratios
from bfre_sat.formula import Formula
from bfre_sat.model.objective import Quadratic

# The search keeps a group's Hessian dense, and finds its least eigenvalue at each node.
LARGEST_GROUP = 2000


@dataclass(frozen=True)
class Group:
    variables: Ints  # in the problem
    points: Ratios
    clauses: ThresholdClauses
    quadratic: Quadratic


def split(formula: Formula, quadratic: Quadratic) -> tuple[Iterator[Group], Group]:
    """The groups that the objective depends on, and all other variables as one more."""
    clauses = formula.clauses.without_tautologies()
    n, is_fixed = clauses.n_variables, clauses.first == clauses.last
    quadratic = _without_fixed(quadratic, formula.lower.where(is_fixed, ZERO), is_fixed)
    leader = clauses.literal_variable[clauses.clause_start[:-1]]
    label = components(
        n,
        np.concatenate([leader[clauses.literal_clause], quadratic.row]),
        np.concatenate([clauses.literal_variable, quadratic.col]),
    )
    matters = (quadratic.linear.num != 0) | quadratic.has_row
    label = np.where(any_by(label, matters, n)[label], label, n)
    sizes = np.bincount(label[label < n])
    if (largest := sizes.max(initial=0)) > LARGEST_GROUP:
        raise InputError(
            f"{largest:,} variables depend on one another, but all optima can be listed "
            f"for at most {LARGEST_GROUP:,}"
        )

    owners = (label, label[leader], label[quadratic.row])
    orders = [(np.argsort(owner, kind="stable"), starts_of(owner, n + 1)) for owner in owners]

    def group(name: int) -> Group:
        variables, chosen, entries = (order[at[name] : at[name + 1]] for order, at in orders)
        row, col = np.searchsorted(variables, [quadratic.row[entries], quadratic.col[entries]])
        own = Quadratic(quadratic.linear[variables], row, col, quadratic.hessian[entries])
        points, own_clauses = _restricted(clauses, variables, chosen)
        return Group(variables, formula.points[points], own_clauses, own)

    return map(group, np.flatnonzero(sizes).tolist()), group(n)


def _without_fixed(quadratic: Quadratic, x: Ratios, is_fixed: Bools) -> Quadratic:
    """The same function of the other variables, but for a constant. x is 0 in those."""
    linear = quadratic.gradient(x) if is_fixed[quadratic.col].any() else quadratic.linear
    kept = np.flatnonzero(~is_fixed[quadratic.row] & ~is_fixed[quadratic.col])
    row, col = quadratic.row[kept], quadratic.col[kept]
    return Quadratic(linear.where(~is_fixed, ZERO), row, col, quadratic.hessian[kept])


def _restricted(
    clauses: ThresholdClauses, variables: Ints, chosen: Ints
) -> tuple[Ints, ThresholdClauses]:
    begin, end = clauses.first[variables], clauses.last[variables] + 1
    first, last = clauses.clause_start[chosen], clauses.clause_start[chosen + 1]
    points, literals = ranges(begin, end), clauses.literals[ranges(first, last)]
    return points, ThresholdClauses(
        starts_from_lengths(end - begin),
        starts_from_lengths(last - first),
        2 * np.searchsorted(points, literals >> 1) + (literals & 1),
    )
