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
    ScaledQp,
    add_row,
    meets,
    parabola_argmin,
    row_times,
    state_at,
    value_at,
)
from bfre_sat.methods.compiled.kernels import entry, kernel
from bfre_sat.methods.compiled.structs import Struct

# A step looks at no more variables than this.
WINDOW = 1000
# A broken clause gains this share of a typical move, and all weights shrink by this factor.
WEIGHT_STEP, WEIGHT_DECAY = 0.1, 0.9


class TabuSearch(Struct):
    model: ScaledQp
    best: Incumbent
    breakpoints_only: Ints
    start: Floats  # it need not be a solution
    state: Ints
    position: Floats
    gradient: Floats  # each variable's gradient, without its own curvature
    value: float
    best_state: Ints  # the best solution of this run
    best_position: Floats
    weight: Floats
    weight_scale: float  # what a unit of weight costs, so that all weights decay in one step
    typical_move: float  # a move's typical effect on the objective
    true_count: Ints  # how many of a clause's literals hold
    true_sum: Ints  # their sum, which is the literal itself if only one holds
    score: Floats  # the weight of the clauses that depend on a literal, or that it would mend
    broken: Ints
    n_broken: int
    broken_index: Ints  # of a clause in `broken`
    tabu_until: Ints  # the step at which a variable may move again
    steps: int
    seed: int


def new_tabu_search(
    model: ScaledQp, best: Incumbent, breakpoints_only: Bools, seed: int
) -> TabuSearch:
    n, m = model.n, len(model.clause_start) - 1
    rows = np.repeat(np.arange(n), np.diff(model.q_start))
    squares = model.c**2 + model.diagonal**2 + np.bincount(rows, model.q_value**2, n)
    return TabuSearch(
        model=model,
        best=best,
        breakpoints_only=breakpoints_only.astype(np.int64),
        start=np.zeros(n),
        state=best.state.copy(),
        position=np.zeros(n),
        gradient=np.zeros(n),
        value=0.0,
        best_state=best.state.copy(),
        best_position=np.zeros(n),
        weight=np.zeros(m),
        weight_scale=1.0,
        typical_move=float(np.sqrt(squares).mean()) or 1.0,
        score=np.zeros(2 * len(model.points)),
        n_broken=0,
        tabu_until=np.zeros(n, dtype=np.int64),
        steps=0,
        seed=seed,
        **{
            name: np.zeros(m, dtype=np.int64)
            for name in ("true_count", "true_sum", "broken", "broken_index")
        },
    )


@entry
def run_tabu_search(tabu: TabuSearch, work: int) -> None:
    """Search from near the start, for about this much work."""
    model = tabu.model
    _restart(tabu)
    best_value = math.inf
    row_work = 10 + len(model.q_value) // model.n // 3
    # A step looks at every state of the variables in its window, and at one variable's clauses.
    step_work = (
        100 + (6 * min(model.n, WINDOW) * len(model.points) + len(model.literals)) // model.n
    )
    while work > 0:
        tabu.steps += 1
        j, state, s = _best_move(tabu)
        if j >= 0:
            _change_state(tabu, j, state)
            _move(tabu, j, s)
            tabu.tabu_until[j] = tabu.steps + 2 + _random(tabu, 6 + min(model.n, WINDOW) // 40)
        work -= step_work + row_work * _settle_inner(tabu)
        if tabu.n_broken == 0 and tabu.value < min(best_value, tabu.best.value) - 1e-12:
            best_value = tabu.value
            for k in range(model.n):
                tabu.best_state[k], tabu.best_position[k] = tabu.state[k], tabu.position[k]
            work -= model.n
        work -= 20 * tabu.n_broken
        _reweigh(tabu)
    if best_value < math.inf:
        offer(tabu.best, model, tabu.best_state, tabu.best_position)


@kernel
def _random(tabu: TabuSearch, below: int) -> int:
    tabu.seed = (tabu.seed * 48271 + 11) % 2147483647
    return tabu.seed % below


@kernel
def _restart(tabu: TabuSearch) -> None:
    model = tabu.model
    for j in range(model.n):
        low, high = 2 * model.point_start[j], 2 * model.point_start[j + 1] - 2
        s = min(max(tabu.start[j], -1.0), 1.0)
        state = state_at(model, low, high, s)
        if state & 1 and tabu.breakpoints_only[j]:
            state += 1 if 2 * s > model.points[state >> 1] + model.points[(state + 1) >> 1] else -1
        tabu.state[j], tabu.position[j] = state, s if state & 1 else model.points[state >> 1]
    for j in range(model.n):
        tabu.gradient[j] = model.c[j] + row_times(model, j, tabu.position)
    tabu.value = value_at(model, tabu.position)
    tabu.n_broken = 0
    for clause in range(len(tabu.weight)):
        tabu.true_count[clause] = tabu.true_sum[clause] = 0
        for k in range(model.clause_start[clause], model.clause_start[clause + 1]):
            literal = model.literals[k]
            if meets(literal, tabu.state[model.owner[literal >> 1]]):
                tabu.true_count[clause] += 1
                tabu.true_sum[clause] += literal
        if tabu.true_count[clause] == 0:
            _mark_broken(tabu, clause)
    _rebuild_scores(tabu)


@kernel
def _rebuild_scores(tabu: TabuSearch) -> None:
    """Also folds the scale into the weights, before it can underflow."""
    for literal in range(len(tabu.score)):
        tabu.score[literal] = 0
    for clause in range(len(tabu.weight)):
        tabu.weight[clause] *= tabu.weight_scale
        _add_score(tabu, clause, tabu.weight[clause])
    tabu.weight_scale = 1.0


@kernel
def _mark_broken(tabu: TabuSearch, clause: int) -> None:
    tabu.broken[tabu.n_broken], tabu.broken_index[clause] = clause, tabu.n_broken
    tabu.n_broken += 1


@kernel
def _add_score(tabu: TabuSearch, clause: int, weight: float) -> None:
    model = tabu.model
    if tabu.true_count[clause] == 1:
        tabu.score[tabu.true_sum[clause]] += weight
    elif tabu.true_count[clause] == 0:
        for k in range(model.clause_start[clause], model.clause_start[clause + 1]):
            tabu.score[model.literals[k]] += weight


@kernel
def _best_move(tabu: TabuSearch) -> tuple[int, int, float]:
    model, score, points = tabu.model, tabu.score, tabu.model.points
    best, move = math.inf, (-1, 0, 0.0)
    first = _random(tabu, model.n)
    for k in range(min(model.n, WINDOW)):
        j = first + k - (model.n if first + k >= model.n else 0)
        if tabu.tabu_until[j] > tabu.steps:
            continue
        gradient, curvature, s = tabu.gradient[j], model.diagonal[j], tabu.position[j]
        begin, end = model.point_start[j], model.point_start[j + 1]
        current, least, choice, credit = 0.0, math.inf, (0, 0.0), 0.0
        for state in range(2 * begin, 2 * end - 1):
            # Going up, "at least" begins to hold on its point, and "at most" ends after it.
            credit += -score[state] if state & 1 else score[state]
            if state == tabu.state[j]:
                current = s * (gradient + curvature * s / 2) - tabu.weight_scale * credit
                continue
            t = points[state >> 1]
            if state & 1:
                upper = points[(state + 1) >> 1]
                if not gradient + curvature * t < 0 < gradient + curvature * upper:
                    continue
                t = -gradient / curvature
            cost = t * (gradient + curvature * t / 2) - tabu.weight_scale * credit
            if cost < least:
                least, choice = cost, (state, t)
        if least - current < best:
            best, move = least - current, (j, choice[0], choice[1])
    return move


@kernel
def _change_state(tabu: TabuSearch, j: int, state: int) -> None:
    model, before = tabu.model, tabu.state[j]
    tabu.state[j] = state
    for literal in range(min(before, state) + 1, max(before, state) + 1):
        change = 1 if meets(literal, state) else -1
        for k in range(model.occurrence_start[literal], model.occurrence_start[literal + 1]):
            clause = model.occurrences[k]
            _add_score(tabu, clause, -tabu.weight[clause])
            if tabu.true_count[clause] == 0:
                tabu.n_broken -= 1
                last, index = tabu.broken[tabu.n_broken], tabu.broken_index[clause]
                tabu.broken[index], tabu.broken_index[last] = last, index
            tabu.true_count[clause] += change
            tabu.true_sum[clause] += change * literal
            if tabu.true_count[clause] == 0:
                _mark_broken(tabu, clause)
            _add_score(tabu, clause, tabu.weight[clause])


@kernel
def _move(tabu: TabuSearch, j: int, s: float) -> None:
    before = tabu.position[j]
    tabu.value += (s - before) * (tabu.gradient[j] + tabu.model.diagonal[j] * (s + before) / 2)
    tabu.position[j] = s
    add_row(tabu.model, j, s - before, tabu.gradient)


@kernel
def _settle_inner(tabu: TabuSearch) -> int:
    """One pass of coordinate descent on the variables between breakpoints; how many moved."""
    model, moved = tabu.model, 0
    first = _random(tabu, model.n) if model.n > WINDOW else 0
    for j in range(first, min(first + WINDOW, model.n)):
        state = tabu.state[j]
        if state & 1:
            lower, upper = model.points[state >> 1], model.points[(state + 1) >> 1]
            s = parabola_argmin(tabu.gradient[j], model.diagonal[j], lower, upper)
            if s != tabu.position[j]:
                _move(tabu, j, s)
                moved += 1
    return moved


@kernel
def _reweigh(tabu: TabuSearch) -> None:
    for k in range(tabu.n_broken):
        clause = tabu.broken[k]
        raised = WEIGHT_STEP * tabu.typical_move / tabu.weight_scale
        tabu.weight[clause] += raised
        _add_score(tabu, clause, raised)
    if tabu.n_broken == 0:
        tabu.weight_scale *= WEIGHT_DECAY
    if tabu.weight_scale < 1e-6:
        _rebuild_scores(tabu)
