"""Sixteen runs of simulated annealing at once, one in each lane, with adaptive clause weights.

Where the clauses leave few solutions, the tree and the tabu search settle near the first that they
find. A lane's clause weights grow while it breaks them and otherwise fade. Each run is twice as
long as the one before, and is carried on a few sweeps at a time.
"""

from functools import cache

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints, groups_of, stable_order, starts_of
from bfre_sat.methods.branch.linear.program import Booleans, offer_truth
from bfre_sat.methods.branch.node import Node
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, broadcast, load, maximum, minimum, store
from bfre_sat.methods.compiled.structs import Struct, aligned

# Temperatures and weights are in units of the mean cost.
HOTTEST, COLDEST = 0.4, 0.1
WEIGHT_STEP, WEIGHT_DECAY = 0.05, 4e-4
# A run ends with cold sweeps and steep weights, since a large formula is seldom met by chance.
QUENCH_SWEEPS, QUENCH_WEIGHT_STEP = 20, 0.5
FIRST_RUN, LONGEST_RUN = 50, 12_800
# The share of the work starts here, and halves with each longest run that finds nothing.
SHARE, LEAST_SHARE = 0.4, 0.04
NOISE = 4096


class Annealing(Struct):
    # Boolean b's positive literal is 2b, and its negative one 2b + 1.
    occurrence_start: Array
    occurrences: Array
    truth: Array
    true_count: Array  # how many of a clause's literals hold
    weight: Array
    totals: Array  # each lane's value, and its number of broken clauses
    noise: Array
    candidate: Floats
    seed: int
    scale: float
    sweeps: int  # of this run so far
    length: int
    share: float
    work_budget: float  # work that is earned and not yet spent


@cache
def _noise() -> Array:
    return np.random.default_rng(0).standard_exponential((1, NOISE + LANES), dtype=np.float32)


def new_annealing(booleans: Booleans) -> Annealing:
    n, m = len(booleans.weight), len(booleans.clause_start) - 1
    literals: Ints = 2 * (np.abs(booleans.literals) - 1) + (booleans.literals < 0)
    clauses = groups_of(booleans.clause_start)[stable_order(literals)]
    return Annealing(
        occurrence_start=starts_of(literals, 2 * n).astype(np.uint32),
        occurrences=clauses.astype(np.uint32),
        truth=aligned((n, LANES), np.float32),
        true_count=aligned((m, LANES), np.float32),
        weight=aligned((m, LANES), np.float32),
        totals=aligned((2, LANES), np.float32),
        noise=_noise(),
        candidate=np.zeros(n),
        seed=0,
        scale=1.0,
        sweeps=FIRST_RUN // 2,
        length=FIRST_RUN // 2,
        share=SHARE,
        work_budget=0.0,
    )


@kernel
def anneal(run: Annealing, booleans: Booleans, node: Node, mean_cost: float, earned: int) -> None:
    """Spend a share of the work that the tree has done."""
    work = 5 * len(booleans.weight) + 2 * len(booleans.literals) + 20
    run.work_budget += run.share * earned
    while run.work_budget > work:
        run.work_budget -= work
        node.work += work
        if run.sweeps == run.length:
            # Threads have done different work, and so their runs differ.
            run.seed += node.work
            _restart(run, booleans, mean_cost)
        run.sweeps += 1
        _sweep(run, booleans)
        _reweigh(run)
        _offer_best(run, booleans, node)


@kernel
def _restart(run: Annealing, booleans: Booleans, mean_cost: float) -> None:
    if run.length == LONGEST_RUN:
        run.share = max(run.share / 2, LEAST_SHARE)
    run.sweeps, run.length, run.scale = 0, min(2 * run.length, LONGEST_RUN), mean_cost
    for b in range(len(booleans.weight)):
        store(run.truth, b, 0, broadcast(run.truth, 0.0))
    for clause in range(len(run.weight)):
        negatives = 0.0
        for k in range(booleans.clause_start[clause], booleans.clause_start[clause + 1]):
            negatives += booleans.literals[k] < 0
        store(run.true_count, clause, 0, broadcast(run.truth, negatives))
        store(run.weight, clause, 0, broadcast(run.truth, 1.0))


@kernel
def _is_quenching(run: Annealing) -> bool:
    return run.sweeps > run.length - QUENCH_SWEEPS


@kernel
def _sweep(run: Annealing, booleans: Booleans) -> None:
    """A Metropolis step for each Boolean."""
    zero, one = broadcast(run.truth, 0.0), broadcast(run.truth, 1.0)
    start, clauses, true_count = run.occurrence_start, run.occurrences, run.true_count
    temperature = HOTTEST * (COLDEST / HOTTEST) ** (run.sweeps / run.length)
    temperature *= 0.01 if _is_quenching(run) else 1.0
    value, seed = zero, run.seed
    for b in range(len(booleans.weight)):
        truth, cost = load(run.truth, b, 0), booleans.weight[b] / run.scale
        # What being true costs over being false. A clause counts if no other literal holds.
        slope = broadcast(run.truth, cost)
        for k in range(start[2 * b], start[2 * b + 1]):
            depends = maximum(one + truth - load(true_count, clauses[k], 0), zero)
            slope = slope - depends * load(run.weight, clauses[k], 0)
        for k in range(start[2 * b + 1], start[2 * b + 2]):
            depends = maximum(one + one - truth - load(true_count, clauses[k], 0), zero)
            slope = slope + depends * load(run.weight, clauses[k], 0)
        seed = (seed * 1664525 + 1013904223) & 0xFFFFFFFF
        direction = one - truth - truth
        slack = load(run.noise, 0, (seed >> 16) % NOISE) * temperature - slope * direction
        move = minimum(maximum(slack * 1e30, zero), one) * direction
        store(run.truth, b, 0, truth + move)
        value = value + (truth + move) * cost
        for k in range(start[2 * b], start[2 * b + 1]):
            store(true_count, clauses[k], 0, load(true_count, clauses[k], 0) + move)
        for k in range(start[2 * b + 1], start[2 * b + 2]):
            store(true_count, clauses[k], 0, load(true_count, clauses[k], 0) - move)
    run.seed = seed
    store(run.totals, 0, 0, value)


@kernel
def _reweigh(run: Annealing) -> None:
    zero, one = broadcast(run.truth, 0.0), broadcast(run.truth, 1.0)
    kept, broken = 1 - WEIGHT_DECAY * (1 - run.sweeps / run.length), zero
    raised = QUENCH_WEIGHT_STEP if _is_quenching(run) else WEIGHT_STEP
    for clause in range(len(run.weight)):
        is_broken = maximum(one - load(run.true_count, clause, 0), zero)
        store(run.weight, clause, 0, load(run.weight, clause, 0) * kept + is_broken * raised)
        broken = broken + is_broken
    store(run.totals, 1, 0, broken)


@kernel
def _offer_best(run: Annealing, booleans: Booleans, node: Node) -> None:
    for lane in range(LANES):
        value = booleans.base + run.scale * run.totals[0, lane]
        if run.totals[1, lane] == 0 and value < node.best.cutoff:
            before = node.best.value
            for b in range(len(run.candidate)):
                run.candidate[b] = run.truth[b, lane]
            offer_truth(booleans, run.candidate, node)
            if node.best.value < before:
                run.share = SHARE
