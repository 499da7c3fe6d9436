"""The bound for a diagonal Q: the linear relaxation of its weighted MaxSAT form.

Branching is by pseudo-costs, divided by the length of the edge along which a Boolean moves, and
the best few candidates are tried out first where the gap is still wide (strong branching).
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.compiled.jit import implements, kernel
from bfre_sat.compiled.structs import Struct
from bfre_sat.methods.branch.model import Scaled
from bfre_sat.methods.branch.node import LEVELS, MOST_WORK, NO_VARIABLE, Node, level
from bfre_sat.methods.branch.simplex import booleans as program
from bfre_sat.methods.branch.simplex import vertex as lp
from bfre_sat.methods.branch.simplex.booleans import WHOLE, Booleans, new_booleans
from bfre_sat.methods.branch.tree import assess
from bfre_sat.methods.separable import Choices

PROBES_AT_ROOT, PIVOTS_PER_PROBE = 6, 30
# A probe copies the whole inverse, which past this many Booleans costs more than it tells.
MOST_FOR_PROBES = 800
PIVOTS_PER_BOOLEAN_BEFORE_RESET = 200
NONE = -1


class Simplex(Struct):
    booleans: Booleans
    vertex: lp.Vertex
    spare: lp.Vertex
    weakest: float  # of the bounds so far
    # By Boolean and direction, with the sums over all in a last row.
    gain: Floats  # the bound's rises, each per unit that the Boolean moved
    trials: Floats
    score: Floats
    # By level: what was split, its value, and the bound then.
    split: Ints
    split_value: Floats
    split_bound: Floats


def new_relaxation(scaled: Scaled) -> Simplex:
    choices = Choices.of(scaled.part)
    cnf, cost = choices.clauses.order_encoding(), choices.weights / scaled.unit
    n, vertex = cnf.n_booleans, lp.new_vertex(cnf, cost)
    return Simplex(
        booleans=new_booleans(scaled, choices),
        vertex=vertex,
        spare=lp.new_vertex(cnf, cost) if n <= MOST_FOR_PROBES else vertex,
        weakest=math.inf,
        gain=np.zeros((n + 1, 2)),
        trials=np.zeros((n + 1, 2)),
        score=np.zeros(n),
        split=np.full(LEVELS, NONE),
        split_value=np.zeros(LEVELS),
        split_bound=np.zeros(LEVELS),
    )


@implements(assess, Simplex)
def _assess(simplex: Simplex, node: Node) -> float:
    booleans, vertex = simplex.booleans, simplex.vertex
    if (
        vertex.pivots > PIVOTS_PER_BOOLEAN_BEFORE_RESET * vertex.n
        or not abs(lp.objective(vertex)) < 1e30
    ):
        lp.reset(vertex)
    program.load_bounds(booleans, vertex, node)
    vertex.work = 0
    bound = program.optimise(booleans, vertex, node.best.cutoff, 20 * vertex.n)
    node.work += vertex.work
    parent = level(node.depth - 1)
    b = simplex.split[parent]
    if b != NONE and vertex.lower[b] == vertex.upper[b] and bound > -math.inf:
        rise = min(bound, node.best.cutoff) - simplex.split_bound[parent]
        _learn(simplex, b, int(vertex.lower[b]), simplex.split_value[parent], rise)
    if bound < node.best.cutoff:
        program.offer_rounding(booleans, vertex, node)
    if bound >= node.best.cutoff:
        return bound
    for b in range(vertex.n):
        is_decided = abs(booleans.reduced[b]) >= node.best.cutoff - bound
        if is_decided and vertex.lower[b] < vertex.upper[b]:
            program.fix(booleans, vertex, node, b, booleans.reduced[b] < 0)
    return bound if _choose(simplex, node, bound) else math.inf


@kernel
def _learn(simplex: Simplex, b: int, up: int, z: float, rise: float) -> None:
    distance = 1 - z if up else z
    if distance > WHOLE and 0 <= rise < math.inf:
        for row in (b, simplex.vertex.n):
            simplex.gain[row, up] += rise / distance
            simplex.trials[row, up] += 1


@kernel
def _expected_rise(simplex: Simplex, b: int, up: int) -> float:
    gain, trials, n, z = simplex.gain, simplex.trials, simplex.vertex.n, simplex.vertex.z[b]
    usual = (gain[n, up] + 1e-9) / (trials[n, up] + 1e-9)
    rise = (gain[b, up] + 0.1 * usual) / (trials[b, up] + 0.1) * (1 - z if up else z)
    return max(float(rise), 0.0) + 1e-7


@kernel
def _take_best(score: Floats) -> int:
    best = 0
    for b in range(len(score)):
        if score[b] > score[best]:
            best = b
    if score[best] < 0:
        return NONE
    score[best] = -1
    return best


@kernel
def _score_all(simplex: Simplex) -> None:
    vertex = simplex.vertex
    for b in range(vertex.n):
        score = 0.0 if vertex.lower[b] < vertex.upper[b] else -1.0
        if score == 0 and WHOLE < vertex.z[b] < 1 - WHOLE:
            score = _expected_rise(simplex, b, 0) * _expected_rise(simplex, b, 1)
            score /= math.sqrt(lp.express(vertex, b))
        simplex.score[b] = score


@kernel
def _probe(simplex: Simplex, node: Node, b: int, up: int, bound: float) -> float:
    """How far the bound rises when the Boolean is fixed; infinity if it reaches the cutoff."""
    spare, cutoff = simplex.spare, node.best.cutoff
    lp.copy(simplex.vertex, spare)
    spare.lower[b] = spare.upper[b] = up
    reached = program.optimise(simplex.booleans, spare, cutoff, PIVOTS_PER_PROBE)
    node.work += spare.work
    _learn(simplex, b, up, simplex.vertex.z[b], min(reached, cutoff) - bound)
    return math.inf if reached >= cutoff else max(reached - bound, 0.0) + 1e-7


@kernel
def _choose(simplex: Simplex, node: Node, bound: float) -> bool:
    """Advise on a split, or fix a Boolean that a probe decides. False if that empties the node."""
    booleans, vertex, cutoff, here = (
        simplex.booleans,
        simplex.vertex,
        node.best.cutoff,
        level(node.depth),
    )
    simplex.weakest, simplex.split[here] = min(simplex.weakest, bound), NONE
    probes = PROBES_AT_ROOT * ((cutoff - bound) / (cutoff - simplex.weakest)) ** 2 + 0.5
    may_probe = 2 <= probes < math.inf and vertex.n <= MOST_FOR_PROBES
    best, limit = -1.0, node.work + MOST_WORK
    _score_all(simplex)
    for _ in range(int(probes) if may_probe else 1):
        b = _take_best(simplex.score)
        if b == NONE or node.work > limit:
            break
        down = rise = 0.0
        for up in range(2):
            down, rise = rise, _expected_rise(simplex, b, up)
            if may_probe and WHOLE < vertex.z[b] < 1 - WHOLE:
                rise = _probe(simplex, node, b, up, bound)
            if rise == math.inf:
                node.variable, simplex.split[here] = NO_VARIABLE, NONE
                return program.fix(booleans, vertex, node, b, up == 0)
        if not down * rise <= best:
            best = down * rise
            simplex.split[here], simplex.split_value[here], simplex.split_bound[here] = (
                b,
                vertex.z[b],
                bound,
            )
            node.variable, node.split = booleans.variable[b], booleans.below[b]
            node.three_way, node.up_first = 0, rise < down
    return True
