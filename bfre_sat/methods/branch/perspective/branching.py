"""Where the perspective relaxation splits a node."""

import math

from bfre_sat.methods.branch.node import NO_VARIABLE, Node, advise_split
from bfre_sat.methods.branch.node_qp import Frame
from bfre_sat.methods.branch.perspective.mixture import CLAUSE, FIRST_STATE, LAST_STATE, Mixture
from bfre_sat.methods.compiled.jit import kernel


@kernel
def choose_literal(mixture: Mixture, frame: Frame, node: Node) -> None:
    """Split on the literal that the clauses lean on most, or else on the stiffest variable."""
    best = -math.inf
    for a in range(frame.size):
        j = frame.variables[a]
        for k in range(mixture.use_start[a], mixture.use_start[a + 1]):
            low = max(mixture.uses[k, FIRST_STATE], node.low[j])
            high = min(mixture.uses[k, LAST_STATE], node.high[j])
            if low > high or (low == node.low[j] and high == node.high[j]):
                continue
            is_upper = low > node.low[j]
            share, edge = 0.0, low if is_upper else high
            for state in range(low, high + 1):
                share += mixture.weight[state]
            credit = mixture.credit[edge] + 0.01 * frame.norm[a]
            effort = frame.proposal[a] * ((mixture.position[edge] - frame.p[a]) ** 2 + 0.01)
            score = (
                (share + 0.01) * credit * math.sqrt(credit * effort) * _need(mixture, node, a, k)
            )
            if score > best:
                best = score
                node.variable, node.split = j, low - 1 if is_upper else high
                node.three_way, node.up_first = 0, is_upper == (share > 0.4)
    if node.variable == NO_VARIABLE:
        for a in range(frame.size):
            j = frame.variables[a]
            if node.low[j] < node.high[j] and not frame.proposal[a] - frame.diagonal[a] <= best:
                best = frame.proposal[a] - frame.diagonal[a]
                advise_split(node, j, node.guess[j])


@kernel
def _need(mixture: Mixture, node: Node, a: int, k: int) -> float:
    """The clauses that have this use's literal, each halved for each literal it has."""
    uses, need = mixture.uses, 0.0
    for other in range(mixture.use_start[a], mixture.use_start[a + 1]):
        same = uses[other, FIRST_STATE] == uses[k, FIRST_STATE]
        if same and uses[other, LAST_STATE] == uses[k, LAST_STATE]:
            i = uses[other, CLAUSE]
            need += 1 / (1 << min(node.open_start[i + 1] - node.open_start[i], 8))
    return need
