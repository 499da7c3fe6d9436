"""The bound for a diagonal Q: the linear relaxation of its weighted MaxSAT form."""

import math

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.methods.branch.linear import proximal
from bfre_sat.methods.branch.linear.annealing import Annealing, anneal, new_annealing
from bfre_sat.methods.branch.linear.branching import Branching, choose, new_branching, parents_slot
from bfre_sat.methods.branch.linear.cutting import Cutting, drop_idle_cuts, new_cutting, take_round
from bfre_sat.methods.branch.linear.diving import WIDE_GAP, dive, dive_slot
from bfre_sat.methods.branch.linear.program import (
    TRUE,
    Booleans,
    Program,
    build,
    fix,
    new_booleans,
    new_program,
    offer_truth,
)
from bfre_sat.methods.branch.linear.root import (
    CUTTING,
    SOLVED,
    Root,
    is_converged,
    new_root,
    wants_another_visit,
)
from bfre_sat.methods.branch.linear.rows import Rows, new_rows
from bfre_sat.methods.branch.node import MOST_WORK, Node
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.branch.tree import bound_node
from bfre_sat.methods.compiled.kernels import implements, kernel
from bfre_sat.methods.compiled.structs import Struct

ROUNDS, DIVE_ROUNDS, CUTTING_ROUNDS, SWEEPS = 30, 12, 5, 10
# Iteration stops once estimate − bound < ACCURACY × (cutoff − estimate).
ACCURACY = 1.0


class Linear(Struct):
    booleans: Booleans
    rows: Rows
    program: Program
    iterate: proximal.Iterate
    branching: Branching
    annealing: Annealing
    rounded: Floats
    root: Root
    cutting: Cutting


def new_relaxation(scaled: ScaledPart) -> Linear:
    booleans = new_booleans(scaled)
    rows = new_rows(booleans.clause_start, booleans.literals)
    program = new_program(booleans, rows)
    return Linear(
        booleans=booleans,
        rows=rows,
        program=program,
        iterate=proximal.new_iterate(program),
        branching=new_branching(program),
        annealing=new_annealing(booleans),
        rounded=np.zeros(len(booleans.weight)),
        root=new_root(),
        cutting=new_cutting(rows, len(booleans.weight)),
    )


@implements(bound_node, Linear)
def _bound_node(linear: Linear, node: Node) -> float:
    program, iterate, work = linear.program, linear.iterate, node.work
    if not build(program, linear.booleans, linear.rows, node):
        return math.inf
    stage = linear.root.stage if node.depth == node.root_depth else SOLVED
    slot = dive_slot(node) if node.is_diving else parents_slot(linear.branching, program, node)
    proximal.start_from(iterate, program, slot)
    rounds = DIVE_ROUNDS if node.is_diving else CUTTING_ROUNDS if stage == CUTTING else ROUNDS
    bound = _iterate(linear, node, rounds, stage != SOLVED or node.is_diving != 0)
    if bound < node.best.cutoff:
        _offer_rounding(linear, node)
    if bound >= node.best.cutoff:
        return bound
    gap_to_cutoff = node.best.cutoff - bound
    for a in range(program.size):
        b, reduced = program.boolean[a], iterate.reduced[a]
        if abs(reduced) >= gap_to_cutoff and not fix(linear.booleans, node, b, reduced < 0):
            return math.inf
    if stage != SOLVED:
        _revisit_root(linear, node, bound, slot)
    if node.is_diving:
        dive(linear.booleans, program, iterate, node)
    elif not node.is_unfinished:
        choose(linear.branching, linear.booleans, program, iterate, node, gap_to_cutoff)
    anneal(linear.annealing, linear.booleans, node, program.mean_cost, node.work - work)
    return bound


@kernel
def _revisit_root(linear: Linear, node: Node, bound: float, slot: int) -> None:
    """It converges first. Then a dive finds a point, by which the cuts' worth can be judged."""
    program, iterate, root, rows = linear.program, linear.iterate, linear.root, linear.rows
    multiplier = iterate.saved_multiplier[slot]
    for i in range(rows.count):
        multiplier[i] = 0
    proximal.save(iterate, program, slot)
    node.is_unfinished = 1
    if root.stage == CUTTING:
        drop_idle_cuts(rows, multiplier)
        if not take_round(linear.cutting, rows, program, iterate, node, max(bound, root.bound)):
            root.stage = SOLVED
    elif not wants_another_visit(root, iterate, program, node, bound):
        root.stage = CUTTING
        node.is_diving = 1 if node.best.cutoff - bound > WIDE_GAP * program.mean_cost else 0


@kernel
def _iterate(linear: Linear, node: Node, rounds: int, is_thorough: bool) -> float:
    """The last bound, to which the reduced costs belong."""
    program, iterate, cutoff = linear.program, linear.iterate, node.best.cutoff
    bound, limit = -math.inf, node.work + MOST_WORK
    for _ in range(rounds):
        for _ in range(SWEEPS):
            proximal.sweep(iterate, program)
        bound = proximal.bound(iterate, program)
        node.work += (SWEEPS + 1) * program.sweep_work
        is_close = iterate.estimate - bound < ACCURACY * (cutoff - iterate.estimate)
        is_close &= not is_thorough or is_converged(iterate, program, bound)
        if bound >= cutoff or is_close or node.work > limit:
            break
    return bound


@kernel
def _offer_rounding(linear: Linear, node: Node) -> None:
    for b in range(len(linear.rounded)):
        a = linear.program.local[b]
        linear.rounded[b] = linear.iterate.unclipped[a] if a >= 0 else 1.0 * (a == TRUE)
    offer_truth(linear.booleans, linear.rounded, node)
