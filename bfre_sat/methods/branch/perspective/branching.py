"""Where the perspective relaxation splits a node."""

import math

from bfre_sat.methods.branch.node import NO_VARIABLE, Node, suggest_split
from bfre_sat.methods.branch.node_qp import NodeQp
from bfre_sat.methods.branch.perspective.mixture import CLAUSE, FIRST_STATE, LAST_STATE, Mixture
from bfre_sat.methods.compiled.kernels import kernel


@kernel
def choose_literal(mixture: Mixture, qp: NodeQp, node: Node) -> None:
    """Score = the literal's weight × credit × √(credit × cost of moving there) × clause weight.

    With no open literal, split the variable with the largest d_a.
    """
    best = -math.inf
    for a in range(qp.size):
        j = qp.variables[a]
        for k in range(mixture.use_start[a], mixture.use_start[a + 1]):
            low = max(mixture.uses[k, FIRST_STATE], node.low[j])
            high = min(mixture.uses[k, LAST_STATE], node.high[j])
            if low > high or (low == node.low[j] and high == node.high[j]):
                continue
            is_upper = low > node.low[j]
            share, edge = 0.0, low if is_upper else high
            for state in range(low, high + 1):
                share += mixture.weight[state]
            credit = mixture.credit[edge] + 0.01 * qp.norm[a]
            distance = mixture.position[edge] - qp.tangent_point[a]
            move_cost = qp.trial_diagonal[a] * (distance**2 + 0.01)
            weight = _clause_weight(mixture, node, a, k)
            score = (share + 0.01) * credit * math.sqrt(credit * move_cost) * weight
            if score > best:
                best = score
                node.variable, node.split = j, low - 1 if is_upper else high
                node.three_way, node.up_first = 0, is_upper == (share > 0.4)
    if node.variable == NO_VARIABLE:
        for a in range(qp.size):
            j = qp.variables[a]
            if node.low[j] < node.high[j] and not qp.trial_diagonal[a] - qp.diagonal[a] <= best:
                best = qp.trial_diagonal[a] - qp.diagonal[a]
                suggest_split(node, j, node.relaxed[j])


@kernel
def _clause_weight(mixture: Mixture, node: Node, a: int, k: int) -> float:
    """Σ 2^−length over the clauses that have this use's literal (Jeroslow and Wang)."""
    uses, weight = mixture.uses, 0.0
    for other in range(mixture.use_start[a], mixture.use_start[a + 1]):
        same = uses[other, FIRST_STATE] == uses[k, FIRST_STATE]
        if same and uses[other, LAST_STATE] == uses[k, LAST_STATE]:
            i = uses[other, CLAUSE]
            weight += 1 / (1 << min(node.open_start[i + 1] - node.open_start[i], 8))
    return weight
