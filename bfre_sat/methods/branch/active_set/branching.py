"""Where to split a node whose box QP has been solved: on a clause that its minimum misses, or on
the variable whose shift loses the most, ½ d_a(1 − t_a²)."""

import math

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.node import NO_VARIABLE, Node, suggest_split
from bfre_sat.methods.branch.node_qp import NodeQp, local_position
from bfre_sat.methods.branch.scaled_qp import is_met
from bfre_sat.methods.compiled.kernels import kernel

# A missed clause goes first unless a shift loses this many times its price.
CLAUSE_WEIGHT = 3.0


@kernel
def choose_split(qp: NodeQp, node: Node, shift: Floats, cost: Floats) -> None:
    best = _choose_literal(qp, node, cost) * CLAUSE_WEIGHT
    for a in range(qp.size):
        j = qp.variables[a]
        loss = shift[a] * (1 - qp.tangent_point[a] ** 2) / 2
        if node.low[j] < node.high[j] and (loss > best or node.variable == NO_VARIABLE):
            best = loss
            suggest_split(node, j, node.relaxed[j])


@kernel
def _choose_literal(qp: NodeQp, node: Node, cost: Floats) -> float:
    """Suggest the cheapest literal of the missed clause with the highest 1 / Σ (1 / price)."""
    highest = 0.0
    for i in range(node.n_open):
        if is_met(node.model, node.open_clause[i], node.state):
            continue
        inverse_sum, least, cheapest = 0.0, math.inf, node.open_literals[node.open_start[i]]
        for literal in node.open_literals[node.open_start[i] : node.open_start[i + 1]]:
            price = _price(qp, node, cost, literal)
            inverse_sum += 1 / price
            if price < least:
                least, cheapest = price, literal
        if not 1 / inverse_sum <= highest:
            highest = 1 / inverse_sum
            node.variable, node.split = node.model.owner[cheapest >> 1], cheapest - 1
            node.three_way, node.up_first = 0, 1 - (cheapest & 1)
    return highest


@kernel
def _price(qp: NodeQp, node: Node, cost: Floats, literal: int) -> float:
    """The reduced cost of the literal's threshold. Along a flat direction, distance decides."""
    j = node.model.owner[literal >> 1]
    distance = local_position(node, j, literal >> 1) - qp.tangent_point[qp.local[j]]
    return float(cost[literal & ~1] + 1e-14 * distance**2 + 1e-100)
