"""Tabu search over the variables' states, with a weight on each clause that it breaks.

A clause's weight grows while it is broken, and all weights shrink while none is, so the search
keeps crossing the border of the solution set, where the good solutions are (after Morris's
breakout method).
"""

import math

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints
from bfre_sat.methods.branch.incumbent import Incumbent, offer
from bfre_sat.methods.branch.scaled_qp import (
    Model,
    add_row,
    meets,
    parabola_argmin,
    row_times,
    state_at,
    value_at,
)
from bfre_sat.methods.compiled.jit import entry, kernel
from bfre_sat.methods.compiled.structs import Struct

# A step looks at no more variables than this.
WINDOW = 1000
# A broken clause gains this share of a typical move, and all weights shrink by this factor.
RAISE, SHRINK = 0.1, 0.9


class Walk(Struct):
    model: Model
    best: Incumbent
    cornered: Ints
    state: Ints
    position: Floats
    pull: Floats  # each variable's gradient, without its own curvature
    value: float
    record_state: Ints  # the best solution of this walk
    record_position: Floats
    weight: Floats
    price: float  # of a unit of weight, in the objective's units
    typical: float  # a move's typical effect on the objective
    support: Ints  # how many of a clause's literals hold
    holders: Ints  # their sum
    stake: Floats  # the weight of the clauses that depend on a literal, or that it would mend
    broken: Ints
    n_broken: int
    place: Ints  # of a clause in `broken`
    free_at: Ints  # the step at which a variable may move again
    steps: int
    seed: int


def new_walk(model: Model, best: Incumbent, cornered: Bools, seed: int) -> Walk:
    n, m = model.n, len(model.clause_start) - 1
    rows = np.repeat(np.arange(n), np.diff(model.q_start))
    squares = model.c**2 + model.diagonal**2 + np.bincount(rows, model.q_value**2, n)
    return Walk(
        model=model,
        best=best,
        cornered=cornered.astype(np.int64),
        state=best.state.copy(),
        position=np.zeros(n),
        pull=np.zeros(n),
        value=0.0,
        record_state=best.state.copy(),
        record_position=np.zeros(n),
        weight=np.zeros(m),
        price=1.0,
        typical=float(np.sqrt(squares).mean()) or 1.0,
        stake=np.zeros(2 * len(model.points)),
        n_broken=0,
        free_at=np.zeros(n, dtype=np.int64),
        steps=0,
        seed=seed,
        **{name: np.zeros(m, dtype=np.int64) for name in ("support", "holders", "broken", "place")},
    )


@entry
def wander(walk: Walk, start: Floats, work: int) -> None:
    """Search from near `start`, which need not be a solution, for about this much work."""
    model = walk.model
    _restart(walk, start)
    record = math.inf
    row_work = 10 + len(model.q_value) // model.n // 3
    # A step looks at every state of the variables in its window, and at one variable's clauses.
    step_work = (
        100 + (6 * min(model.n, WINDOW) * len(model.points) + len(model.literals)) // model.n
    )
    while work > 0:
        walk.steps += 1
        j, state, s = _best_move(walk)
        if j >= 0:
            _change_state(walk, j, state)
            _move(walk, j, s)
            walk.free_at[j] = walk.steps + 2 + _random(walk, 6 + min(model.n, WINDOW) // 40)
        work -= step_work + row_work * _settle_inner(walk)
        if walk.n_broken == 0 and walk.value < min(record, walk.best.value) - 1e-12:
            record = walk.value
            for k in range(model.n):
                walk.record_state[k], walk.record_position[k] = walk.state[k], walk.position[k]
            work -= model.n
        work -= 20 * walk.n_broken
        _reweigh(walk)
    if record < math.inf:
        offer(walk.best, model, walk.record_state, walk.record_position)


@kernel
def _random(walk: Walk, below: int) -> int:
    walk.seed = (walk.seed * 48271 + 11) % 2147483647
    return walk.seed % below


@kernel
def _restart(walk: Walk, start: Floats) -> None:
    model = walk.model
    for j in range(model.n):
        low, high = 2 * model.point_start[j], 2 * model.point_start[j + 1] - 2
        s = min(max(start[j], -1.0), 1.0)
        state = state_at(model, low, high, s)
        if state & 1 and walk.cornered[j]:
            state += 1 if 2 * s > model.points[state >> 1] + model.points[(state + 1) >> 1] else -1
        walk.state[j], walk.position[j] = state, s if state & 1 else model.points[state >> 1]
    for j in range(model.n):
        walk.pull[j] = model.c[j] + row_times(model, j, walk.position)
    walk.value = value_at(model, walk.position)
    walk.n_broken = 0
    for clause in range(len(walk.weight)):
        walk.support[clause] = walk.holders[clause] = 0
        for k in range(model.clause_start[clause], model.clause_start[clause + 1]):
            literal = model.literals[k]
            if meets(literal, walk.state[model.owner[literal >> 1]]):
                walk.support[clause] += 1
                walk.holders[clause] += literal
        if walk.support[clause] == 0:
            _mark_broken(walk, clause)
    _rebuild_stakes(walk)


@kernel
def _rebuild_stakes(walk: Walk) -> None:
    """Also folds the price into the weights, before it can underflow."""
    for literal in range(len(walk.stake)):
        walk.stake[literal] = 0
    for clause in range(len(walk.weight)):
        walk.weight[clause] *= walk.price
        _add_stake(walk, clause, walk.weight[clause])
    walk.price = 1.0


@kernel
def _mark_broken(walk: Walk, clause: int) -> None:
    walk.broken[walk.n_broken], walk.place[clause] = clause, walk.n_broken
    walk.n_broken += 1


@kernel
def _add_stake(walk: Walk, clause: int, weight: float) -> None:
    model = walk.model
    if walk.support[clause] == 1:
        walk.stake[walk.holders[clause]] += weight
    elif walk.support[clause] == 0:
        for k in range(model.clause_start[clause], model.clause_start[clause + 1]):
            walk.stake[model.literals[k]] += weight


@kernel
def _best_move(walk: Walk) -> tuple[int, int, float]:
    model, stake, points = walk.model, walk.stake, walk.model.points
    best, move = math.inf, (-1, 0, 0.0)
    first = _random(walk, model.n)
    for k in range(min(model.n, WINDOW)):
        j = first + k - (model.n if first + k >= model.n else 0)
        if walk.free_at[j] > walk.steps:
            continue
        pull, curvature, s = walk.pull[j], model.diagonal[j], walk.position[j]
        begin, end = model.point_start[j], model.point_start[j + 1]
        current, least, choice, credit = 0.0, math.inf, (0, 0.0), 0.0
        for state in range(2 * begin, 2 * end - 1):
            # Going up, "at least" begins to hold on its point, and "at most" ends after it.
            credit += -stake[state] if state & 1 else stake[state]
            if state == walk.state[j]:
                current = s * (pull + curvature * s / 2) - walk.price * credit
                continue
            t = points[state >> 1]
            if state & 1:
                if not pull + curvature * t < 0 < pull + curvature * points[(state + 1) >> 1]:
                    continue
                t = -pull / curvature
            cost = t * (pull + curvature * t / 2) - walk.price * credit
            if cost < least:
                least, choice = cost, (state, t)
        if least - current < best:
            best, move = least - current, (j, choice[0], choice[1])
    return move


@kernel
def _change_state(walk: Walk, j: int, state: int) -> None:
    model, before = walk.model, walk.state[j]
    walk.state[j] = state
    for literal in range(min(before, state) + 1, max(before, state) + 1):
        change = 1 if meets(literal, state) else -1
        for k in range(model.occurrence_start[literal], model.occurrence_start[literal + 1]):
            clause = model.occurrences[k]
            _add_stake(walk, clause, -walk.weight[clause])
            if walk.support[clause] == 0:
                walk.n_broken -= 1
                last = walk.broken[walk.n_broken]
                walk.broken[walk.place[clause]], walk.place[last] = last, walk.place[clause]
            walk.support[clause] += change
            walk.holders[clause] += change * literal
            if walk.support[clause] == 0:
                _mark_broken(walk, clause)
            _add_stake(walk, clause, walk.weight[clause])


@kernel
def _move(walk: Walk, j: int, s: float) -> None:
    before = walk.position[j]
    walk.value += (s - before) * (walk.pull[j] + walk.model.diagonal[j] * (s + before) / 2)
    walk.position[j] = s
    add_row(walk.model, j, s - before, walk.pull)


@kernel
def _settle_inner(walk: Walk) -> int:
    """One pass of coordinate descent on the variables between breakpoints; how many moved."""
    model, moved = walk.model, 0
    first = _random(walk, model.n) if model.n > WINDOW else 0
    for j in range(first, min(first + WINDOW, model.n)):
        state = walk.state[j]
        if state & 1:
            lower, upper = model.points[state >> 1], model.points[(state + 1) >> 1]
            s = parabola_argmin(walk.pull[j], model.diagonal[j], lower, upper)
            if s != walk.position[j]:
                _move(walk, j, s)
                moved += 1
    return moved


@kernel
def _reweigh(walk: Walk) -> None:
    for k in range(walk.n_broken):
        clause = walk.broken[k]
        raised = RAISE * walk.typical / walk.price
        walk.weight[clause] += raised
        _add_stake(walk, clause, raised)
    if walk.n_broken == 0:
        walk.price *= SHRINK
    if walk.price < 1e-6:
        _rebuild_stakes(walk)
