"""Which Boolean to split: pseudo-costs name the candidates, and probes choose among them."""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.methods.branch.linear import probing
from bfre_sat.methods.branch.linear.program import TRUE, Booleans, Program
from bfre_sat.methods.branch.linear.proximal import Iterate, clipped, save
from bfre_sat.methods.branch.node import LEVELS, MOST_WORK, Node, level
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct

BATCHES = 2
# Of the gap that is left: a rise counts as no less than the first, and no more than the second.
LEAST_RISE, MOST_RISE = 0.01, 2.0
TAKEN = -1.0


class Branching(Struct):
    probes: probing.Probes
    # By Boolean and direction, with the sums over all in a last row.
    gain: Floats  # the bound's rises, each per unit that the Boolean moved
    trials: Floats
    score: Floats  # by column
    split: Ints  # the Boolean, by level


def new_branching(program: Program) -> Branching:
    n = len(program.cost)
    return Branching(
        probes=probing.new_probes(program),
        gain=np.zeros((n + 1, 2)),
        trials=np.zeros((n + 1, 2)),
        score=np.zeros(n),
        split=np.zeros(LEVELS, dtype=np.int64),
    )


@kernel
def parents_slot(branching: Branching, program: Program, node: Node) -> int:
    """Where the parent left this node's warm start. A root has its own from the last visit."""
    parent = level(node.depth - 1)
    if node.depth == node.root_depth or len(program.local) == 0:
        return 2 * parent
    return 2 * parent + int(program.local[branching.split[parent]] == TRUE)


@kernel
def choose(
    branching: Branching,
    booleans: Booleans,
    program: Program,
    iterate: Iterate,
    node: Node,
    gap_to_cutoff: float,
) -> None:
    """Suggest a split among the Booleans whose reduced cost is below `gap_to_cutoff`."""
    probes, here, limit = branching.probes, level(node.depth), node.work + MOST_WORK
    best, gap = -1.0, max(node.best.cutoff - iterate.estimate, 1e-12)
    _score(branching, program, iterate, gap_to_cutoff)
    for _ in range(BATCHES):
        count = _take_candidates(branching, program.size)
        if count == 0 or node.work > limit:
            break
        node.work += probing.probe(probes, iterate, program)
        chosen = -1
        for k in range(count):
            product = _learn(branching, program, iterate, k, gap)
            if not product <= best:
                best, chosen = product, k
        if chosen >= 0:
            b = branching.split[here] = program.boolean[probes.candidates[chosen]]
            node.variable, node.split, node.three_way = booleans.variable[b], booleans.below[b], 0
            node.up_first = probes.rise[0, 2 * chosen + 1] < probes.rise[0, 2 * chosen]
            for up in range(2):
                probing.save_lane(probes, iterate, program, 2 * chosen + up, 2 * here + up)
    if best < 0:
        for up in range(2):
            save(iterate, program, 2 * here + up)


@kernel
def _score(branching: Branching, program: Program, iterate: Iterate, gap_to_cutoff: float) -> None:
    gain, trials, n = branching.gain, branching.trials, len(branching.score)
    for a in range(program.size):
        b, z, score = program.boolean[a], clipped(iterate.unclipped[a]), 1.0
        for up in range(2):
            usual = (gain[n, up] + 1e-9) / (trials[n, up] + 1e-9)
            rise = (gain[b, up] + 0.1 * usual) / (trials[b, up] + 0.1)
            score *= rise * (1 - z if up else z) + 1e-9
        is_fixed = abs(iterate.reduced[a]) >= gap_to_cutoff
        branching.score[a] = TAKEN if is_fixed else score if score > 0 else 0


@kernel
def _take_candidates(branching: Branching, size: int) -> int:
    """Spare lanes repeat the first candidate."""
    score, candidates, count = branching.score, branching.probes.candidates, 0
    for k in range(probing.CANDIDATES):
        best, candidates[k] = TAKEN, candidates[0]
        for a in range(size):
            if score[a] > best:
                best, candidates[k] = score[a], a
        if best > TAKEN:
            score[candidates[k]] = TAKEN
            count += 1
    return count


@kernel
def _learn(branching: Branching, program: Program, iterate: Iterate, k: int, gap: float) -> float:
    """Record a candidate's two rises, and return their product, which is its score."""
    a, product = branching.probes.candidates[k], 1.0
    z = clipped(iterate.unclipped[a])
    for up in range(2):
        rise, distance = float(branching.probes.rise[0, 2 * k + up]), 1 - z if up else z
        rise = rise if 0 < rise < math.inf else 0.0
        if distance > 0.01:
            for row in (program.boolean[a], len(branching.score)):
                branching.gain[row, up] += rise / distance
                branching.trials[row, up] += 1
        product *= min(rise / gap, MOST_RISE) + LEAST_RISE
    return product
