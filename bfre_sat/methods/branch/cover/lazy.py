"""Clauses that stay out of the lists until a leaf misses them.

A clause with far more good literals than those that bind the root is nearly always met by chance.
Such clauses hold most of the literals, and leaving a clause out can only lower a bound.
"""

from bfre_encoders.arrays import Bools, Ints
from bfre_sat.methods.branch.cover.lists import OWN, Lists
from bfre_sat.methods.branch.cover.pricing import Prices
from bfre_sat.methods.branch.scaled_qp import ScaledQp, is_met
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct


class Lazy(Struct):
    is_lazy: Bools  # by clause
    misses: int  # how many leaves have missed one


@kernel
def choose_lazy(lazy: Lazy, prices: Prices, lists: Lists, ratio: float) -> None:
    """Among the rows of the root's frame, which must just have been priced."""
    weighted = total = 0.0
    for r in range(lists.n_rows[0]):
        weighted += lists.multiplier[0, OWN, r] * prices.effort[r]
        total += lists.multiplier[0, OWN, r]
    for r in range(lists.n_rows[0]):
        is_idle = lists.multiplier[0, OWN, r] * lists.n_rows[0] < 0.1 * total
        lazy.is_lazy[lists.clause[0, r]] = is_idle and prices.effort[r] * total > ratio * weighted


@kernel
def drop_lazy(lazy: Lazy, lists: Lists, frame: int) -> None:
    for r in range(lists.n_rows[frame]):
        lists.is_dropped[r] = lazy.is_lazy[lists.clause[frame, r]]


@kernel
def misses_a_clause(lazy: Lazy, model: ScaledQp, state: Ints) -> bool:
    """Those that it misses are lazy no more."""
    misses = False
    for clause in range(len(lazy.is_lazy)):
        if not is_met(model, clause, state):
            misses, lazy.is_lazy[clause] = True, False
    lazy.misses += misses
    return misses
