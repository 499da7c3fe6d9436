"""Where to split a node whose box QP has been solved: on a clause that its minimum misses, or on
the variable whose shift gives the most away."""

import math

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.node import NO_VARIABLE, Node, advise_split
from bfre_sat.methods.branch.node_qp import Frame, local_position
from bfre_sat.methods.branch.scaled_qp import is_met
from bfre_sat.methods.compiled.jit import kernel

# A missed clause goes first unless a shift gives away this many times its price.
CLAUSE_WEIGHT = 3.0


@kernel
def choose_split(frame: Frame, node: Node, shift: Floats, cost: Floats) -> None:
    best = _choose_literal(frame, node, cost) * CLAUSE_WEIGHT
    for a in range(frame.size):
        j = frame.variables[a]
        given_away = shift[a] * (1 - frame.p[a] ** 2) / 2
        if node.low[j] < node.high[j] and (given_away > best or node.variable == NO_VARIABLE):
            best = given_away
            advise_split(node, j, node.guess[j])


@kernel
def _choose_literal(frame: Frame, node: Node, cost: Floats) -> float:
    """Advise the cheapest literal of the missed clause that is dearest to meet; its price."""
    dearest = 0.0
    for i in range(node.n_open):
        if is_met(node.model, node.open_clause[i], node.state):
            continue
        ease, least, cheapest = 0.0, math.inf, node.open_literals[node.open_start[i]]
        for literal in node.open_literals[node.open_start[i] : node.open_start[i + 1]]:
            price = _price(frame, node, cost, literal)
            ease += 1 / price
            if price < least:
                least, cheapest = price, literal
        if not 1 / ease <= dearest:
            dearest = 1 / ease
            node.variable, node.split = node.model.owner[cheapest >> 1], cheapest - 1
            node.three_way, node.up_first = 0, 1 - (cheapest & 1)
    return dearest


@kernel
def _price(frame: Frame, node: Node, cost: Floats, literal: int) -> float:
    """The reduced cost of the literal's threshold. Along a flat direction, distance decides."""
    j = node.model.owner[literal >> 1]
    distance = local_position(node, j, literal >> 1) - frame.p[frame.local[j]]
    return float(cost[literal & ~1] + 1e-14 * distance**2 + 1e-100)
