"""A frame's Lagrangian bound in double precision, and the stops that it rules out.

For any multipliers u ≥ 0 on the rows,

    Z ≥ Σ_r u_r + Σ_j min over x_j's stops of [its least cost there − the u_r of the rows it meets].
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.cover.lists import EMPTY, HIGH, LOW, OWN, ROW, Lists
from bfre_sat.methods.branch.cover.minorant import cheapest_position, cost_at, touch_at
from bfre_sat.methods.branch.node import Node, restrict
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct
from bfre_sat.methods.termwise_bound import EPSILON

# A child whose literal takes up the whole gap counts as this much, and a free one as 1 more.
LEAST_EFFORT = 0.6


class Prices(Struct):
    credit: Floats  # by an entry's row: the multiplier, with a minus where the walk loses it
    effort: Floats  # by row: how much work its children are likely to be
    # By entry.
    cost: Floats  # of its stop
    reduced: Floats
    earlier: Floats  # the least reduced cost of the stops before it
    rise: Floats  # of the bound, if its literal must hold
    # By variable of the frame.
    least: Floats  # reduced cost
    cheapest: Floats  # cost
    budget: float  # the cutoff, less the bound with no multipliers on the rows


def new_prices(lists: Lists) -> Prices:
    n, m, size = lists.variable.shape[1], len(lists.is_dropped), lists.entries.shape[1]
    return Prices(
        credit=np.zeros(2 * m + 2),
        effort=np.zeros(m + 1),
        budget=0.0,
        **{name: np.empty(size) for name in ("cost", "reduced", "earlier", "rise")},
        **{name: np.empty(n) for name in ("least", "cheapest")},
    )


@kernel
def lagrangian_bound(prices: Prices, lists: Lists, node: Node, frame: int) -> float:
    """Less all that rounding may have added. Also sets the stops' costs and the budget."""
    model, entries, start = node.model, lists.entries[frame], lists.start[frame]
    minorant = lists.minorant
    touch_at(minorant, model, lists.tangent_point[frame, OWN])
    bound = floor = lists.settled[frame] + minorant.constant
    for r in range(lists.n_rows[frame]):
        u = lists.multiplier[frame, OWN, r]
        prices.credit[2 * r], prices.credit[2 * r + 1] = u, -u
        bound += u
    # The variables' costs are about 1 each.
    magnitude = abs(bound) + (8 if minorant.n_coupled else 2) * model.n
    for v in range(lists.n_variables[frame]):
        j, credit, total, least, cheapest = lists.variable[frame, v], 0.0, 0.0, math.inf, math.inf
        for k in range(start[v], start[v + 1]):
            cost = math.inf
            if entries[k, LOW] <= entries[k, HIGH]:
                s = cheapest_position(minorant, model, j, entries[k, LOW], entries[k, HIGH])
                cost = cost_at(minorant, j, s)
            credit += prices.credit[entries[k, ROW]]
            total += abs(prices.credit[entries[k, ROW]])
            prices.cost[k], prices.reduced[k], prices.earlier[k] = cost, cost - credit, least
            least, cheapest = min(least, cost - credit), min(cheapest, cost)
        prices.least[v], prices.cheapest[v] = least, cheapest
        # The rows that the walk loses are met where it begins.
        bound += least - (total - credit) / 2
        floor, magnitude = floor + cheapest, magnitude + 2 * total
    node.work += 3 * start[lists.n_variables[frame]] + minorant.n_coupled**2 // 6
    rounding = (model.n + 2 * lists.n_rows[frame] + 8) * EPSILON * magnitude
    prices.budget = node.best.cutoff - floor + rounding
    return float(bound - rounding) if prices.budget > 0 else math.inf


@kernel
def rule_out_stops(prices: Prices, lists: Lists, node: Node, frame: int, gap: float) -> bool:
    """Empty the stops whose reduced cost reaches the gap. True if some row is now surely met.

    Also narrows the node to the other stops, and sets each entry's rise and each row's effort.
    """
    entries, start, has_met = lists.entries[frame], lists.start[frame], False
    scale = 1 / gap
    for r in range(lists.n_rows[frame]):
        prices.effort[r] = 0
    for v in range(lists.n_variables[frame]):
        j, least, later = lists.variable[frame, v], prices.least[v], math.inf
        low, high, best = EMPTY, 0, 0
        for k in range(start[v + 1] - 1, start[v] - 1, -1):
            entry, reduced = entries[np.uint64(k)], prices.reduced[np.uint64(k)] - least
            if reduced < gap:
                low, high = min(low, entry[LOW]), max(high, entry[HIGH])
                later, best = min(later, reduced), k if reduced == 0 else best
            else:
                entry[LOW], entry[HIGH], prices.cost[k] = EMPTY, 0, math.inf
            earlier = prices.earlier[np.uint64(k)] - least
            holds, fails = (earlier, later) if entry[ROW] & 1 else (later, earlier)
            has_met |= (fails >= gap) & (k > start[v])
            effort = LEAST_EFFORT + 1 - holds * scale if holds < gap else 0
            prices.rise[np.uint64(k)] = holds
            prices.effort[entry[ROW] >> 1] += effort
        restrict(node, j, low, high, 0)
        node.relaxed[j] = cheapest_position(
            lists.minorant, node.model, j, entries[best, LOW], entries[best, HIGH]
        )
    node.work += 4 * start[lists.n_variables[frame]]
    return has_met
