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

# A lazy row has under this share of the mean multiplier, and this many times the effort of the
# rows that bind.
IDLE_SHARE, LEAST_EASE = 0.1, 1.8
# Before this many misses, the frames on the path are not worth making again.
LEAST_MISSES = 16


class Lazy(Struct):
    is_lazy: Bools  # by clause
    is_chosen: int
    misses: int  # how many leaves have missed one


@kernel
def choose_lazy(lazy: Lazy, prices: Prices, lists: Lists) -> None:
    """Among the rows of the root's frame, which must just have been priced. Only once."""
    if lazy.is_chosen:
        return
    lazy.is_chosen = 1
    weighted = total = 0.0
    for r in range(lists.n_rows[0]):
        weighted += lists.multiplier[0, OWN, r] * prices.effort[r]
        total += lists.multiplier[0, OWN, r]
    for r in range(lists.n_rows[0]):
        is_idle = lists.multiplier[0, OWN, r] * lists.n_rows[0] < IDLE_SHARE * total
        is_easy = prices.effort[r] * total > LEAST_EASE * weighted
        lazy.is_lazy[lists.clause[0, r]] = is_idle and is_easy


@kernel
def drop_lazy(lazy: Lazy, lists: Lists, frame: int) -> None:
    for r in range(lists.n_rows[frame]):
        lists.is_dropped[r] = lazy.is_lazy[lists.clause[frame, r]]


@kernel
def misses_a_clause(lazy: Lazy, model: ScaledQp, state: Ints) -> bool:
    """Whether the states miss any clause. Those that they miss are lazy no more."""
    misses = False
    for clause in range(len(lazy.is_lazy)):
        if not is_met(model, clause, state):
            misses, lazy.is_lazy[clause] = True, False
    lazy.misses += misses
    return misses


@kernel
def are_frames_stale(lazy: Lazy) -> bool:
    """Frames lack the clauses that have come back, but are made again only when misses double."""
    return lazy.misses >= LEAST_MISSES and lazy.misses & (lazy.misses - 1) == 0
