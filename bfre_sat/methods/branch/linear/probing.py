"""Strong branching in lanes: both children of eight Booleans, in one run of the proximal method.

A few sweeps rank the children almost as their solved programs would. Nothing here is a bound.
"""

from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Ints
from bfre_sat.methods.branch.linear.program import Program
from bfre_sat.methods.branch.linear.proximal import Iterate, clipped
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.simd import LANES, broadcast, load, maximum, minimum, store
from bfre_sat.methods.compiled.structs import Struct, aligned

CANDIDATES = LANES // 2
SWEEPS = 16
# Estimates converge faster with a shorter step than bounds do.
SHORTENING = 0.5
# So far outside the box that no multiplier brings a variable back.
PINNED = 1e9


class Probes(Struct):
    """An iterate in each lane. Lane 2k has candidate k false, and lane 2k + 1 has it true."""

    candidates: Ints
    z: Array
    unclipped: Array
    multiplier: Array  # times the step
    rise: Array  # of each lane's estimate over the node's
    coefficient: Array


def new_probes(program: Program) -> Probes:
    n, m = len(program.cost), len(program.rhs)
    return Probes(
        candidates=np.zeros(CANDIDATES, dtype=np.int64),
        z=aligned((n, LANES), np.float32),
        unclipped=aligned((n, LANES), np.float32),
        multiplier=aligned((m, LANES), np.float32),
        rise=aligned((1, LANES), np.float32),
        coefficient=np.zeros(len(program.coefficient), dtype=np.float32),
    )


@kernel
def probe(probes: Probes, iterate: Iterate, program: Program) -> int:
    """Sets the rises, and returns the work done."""
    step = iterate.step * SHORTENING
    for k in range(program.start[program.n_rows]):
        probes.coefficient[k] = program.coefficient[k]
    for a in range(program.size):
        z = clipped(iterate.unclipped[a])
        store(probes.z, a, 0, broadcast(probes.z, z))
        store(probes.unclipped, a, 0, broadcast(probes.z, z - step * iterate.reduced[a]))
    for i in range(program.n_rows):
        store(probes.multiplier, i, 0, broadcast(probes.z, iterate.multiplier[i] * step))
    for lane in range(LANES):
        probes.unclipped[probes.candidates[lane // 2], lane] = PINNED if lane & 1 else -PINNED
    for _ in range(SWEEPS):
        _sweep(probes, program, iterate.over_relaxation)
    _estimate(probes, iterate, program, step)
    return (SWEEPS + 2) * program.sweep_work


@kernel
def _point(probes: Probes, a: int) -> Any:
    zero, one = broadcast(probes.z, 0.0), broadcast(probes.z, 1.0)
    return minimum(maximum(load(probes.unclipped, a, 0), zero), one)


@kernel
def _violation(probes: Probes, program: Program, i: int) -> Any:
    violation = broadcast(probes.z, program.rhs[i])
    for k in range(program.start[i], program.start[i + 1]):
        violation = violation - _point(probes, program.column[k]) * probes.coefficient[k]
    return violation


@kernel
def _sweep(probes: Probes, program: Program, over_relaxation: float) -> None:
    unclipped, start = probes.unclipped, program.start
    for i in range(program.n_rows):
        before = load(probes.multiplier, i, 0)
        rate = np.float32(1) / np.float32(program.square_norm[i])
        after = maximum(before + _violation(probes, program, i) * rate, broadcast(unclipped, 0.0))
        store(probes.multiplier, i, 0, after)
        for k in range(start[i], start[i + 1]):
            a = program.column[k]
            store(unclipped, a, 0, load(unclipped, a, 0) + (after - before) * probes.coefficient[k])
    for a in range(program.size):
        move = (_point(probes, a) - load(probes.z, a, 0)) * over_relaxation
        store(probes.z, a, 0, load(probes.z, a, 0) + move)
        store(unclipped, a, 0, load(unclipped, a, 0) + move)


@kernel
def _estimate(probes: Probes, iterate: Iterate, program: Program, step: float) -> None:
    """Single precision suffices for differences from the node's own point."""
    rise, value = broadcast(probes.z, 0.0), program.offset
    for a in range(program.size):
        own = clipped(iterate.unclipped[a])
        rise = rise + (_point(probes, a) - own) * (program.cost[a] * step)
        value += program.cost[a] * own
    for i in range(program.n_rows):
        rise = rise + load(probes.multiplier, i, 0) * _violation(probes, program, i)
    store(probes.rise, 0, 0, rise * (1 / step) + (value - iterate.estimate))


@kernel
def save_lane(probes: Probes, iterate: Iterate, program: Program, lane: int, slot: int) -> None:
    unit = 1 / (iterate.step * SHORTENING)
    for a in range(program.size):
        iterate.saved_z[slot, program.boolean[a]] = probes.z[a, lane]
    for i in range(program.n_rows):
        iterate.saved_multiplier[slot, program.source[i]] = probes.multiplier[i, lane] * unit
