"""A lower bound for each state, by convexification and Lagrangian relaxation of the clauses.

With M = Q + D positive semidefinite on the free variables, any p and any λ ≥ 0,

    Z ≥ −½ pᵀMp + Σ λ_i + Σ_j [(Mp + c)_j x_j − ½ d_j x_j² − Σ of λ_i over the literals x_j meets]

at every solution, and each bracket can be minimised alone. So p and λ need not converge: they
come from a few rounds of accelerated ascent on a smoothed bound, starting from the parent's.
"""

from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats, ranges, sums_by
from bfre_sat.analysis.all_optima.states import SUM_ERROR, Node, States

ROUNDS = 20
# The smoothing, as a share of the parent's distance from the target for each free variable.
SMOOTHING = 0.3
# The safe step suits weights that are split evenly, which few are.
BOLDNESS = 3
# Weights stop falling at e to the minus this, well short of underflow.
COLDEST = 50


class Duals(NamedTuple):
    p: Floats
    multipliers: Floats
    bound: float


class Estimate(NamedTuple):
    bounds: Floats  # on Z, for each state
    duals: Duals
    weights: Floats  # of the states in the relaxation; a variable's add up to 1
    errors: Floats  # what the relaxation gains in each variable, for branching


class Relaxation:
    def __init__(self, states: States) -> None:
        self._states, clauses = states, states.clauses
        point, at_most = clauses.literals >> 1, clauses.literals & 1
        begin = np.where(at_most, clauses.first[clauses.literal_variable], point)
        end = np.where(at_most, point, clauses.last[clauses.literal_variable]) + 1
        # Each literal, paired with each state in which it holds.
        self._state, self._literal = ranges(begin, end), np.repeat(np.arange(len(end)), end - begin)

    def start(self, x: Floats, target: float) -> Duals:
        size = float(self._states.slope_doubt.sum()) / SUM_ERROR
        return Duals(x, np.zeros(self._states.clauses.n_clauses), target - size / 100)

    def estimate(self, node: Node, duals: Duals, target: float) -> Estimate:
        states, clauses, owner = self._states, self._states.clauses, self._states.owner
        lower, upper = states.box(node)
        is_free, n_states, n_clauses = lower < upper, len(owner), clauses.n_clauses
        shift, stiffness = _convexifier(states, node, upper - lower)
        m = states.q + np.diag(shift)
        pairs = node.is_live[self._literal] & node.allowed[self._state]
        state, clause = self._state[pairs], clauses.literal_clause[self._literal[pairs]]
        crowding = sums_by(clause, np.bincount(state, minlength=n_states)[state], n_clauses)

        rounding = float(states.slope_doubt.sum())
        distance = max(target - duals.bound, rounding)
        heat = SMOOTHING * distance / max(int(is_free.sum()), 1)
        p_step = is_free / (1 + stiffness / (4 * BOLDNESS * heat))
        multiplier_step = 2 * BOLDNESS * heat * (crowding > 0) / np.maximum(crowding, 1)
        p = last_p = np.clip(duals.p, lower, upper)
        multipliers = last_multipliers = duals.multipliers * (crowding > 0)

        half = shift[owner] / 2
        curves_up, banned = half < -states.slope_doubt[owner], np.where(node.allowed, 0, np.inf)
        divisor, ends = np.where(curves_up, 2 * half, 1), half * (states.left + states.right)
        best = None
        for k in range(ROUNDS):
            pull = m @ p
            slope = (pull + states.c)[owner]
            free_x = np.where(curves_up, slope / divisor, slope < ends)
            x = np.minimum(np.maximum(free_x, states.left), states.right)
            cost = x * (slope - half * x) - sums_by(state, multipliers[clause], n_states) + banned
            least = np.minimum.reduceat(cost, clauses.first)
            excess = cost - least[owner]
            bound = float(least.sum() + multipliers.sum() - p @ pull / 2)
            weights = np.exp(-np.minimum(excess, COLDEST * heat) / heat) * node.allowed
            weights /= np.add.reduceat(weights, clauses.first)[owner]
            mean = np.add.reduceat(weights * x, clauses.first)
            if best is None or bound > best[0].bound:
                best = Duals(p, multipliers, bound), excess
            if bound > target + 4 * rounding:
                break
            unmet = 1 - sums_by(clause, weights[state], n_clauses)
            next_p = p + p_step * (mean - p)
            next_multipliers = np.maximum(multipliers + multiplier_step * unmet, 0)
            momentum = k / (k + 3)
            p = np.minimum(np.maximum(next_p + momentum * (next_p - last_p), 0), 1)
            multipliers = np.maximum(
                next_multipliers + momentum * (next_multipliers - last_multipliers), 0
            )
            last_p, last_multipliers = next_p, next_multipliers

        assert best is not None
        duals, excess = best
        scale = np.abs(shift).sum() + duals.multipliers[clause].sum()
        doubt = 2 * rounding + SUM_ERROR * scale
        variance = np.add.reduceat(weights * (x - mean[owner]) ** 2, clauses.first)
        bought = sums_by(
            owner[state], (weights * (1 - weights))[state] * multipliers[clause], len(p)
        )
        errors = np.maximum(m.diagonal(), 0) * variance / 2 + bought
        return Estimate(duals.bound - doubt + excess, duals, weights, errors)


def _convexifier(states: States, node: Node, width: Floats) -> tuple[Floats, float]:
    """The diagonal of D, and a bound on M's eigenvalues once each variable's range is [0, 1].

    A negative d_j makes the bound stronger. Between breakpoints a positive one weakens it, so only
    a variable that has no interval left gives up its own curvature first.
    """
    free, shift = np.flatnonzero(width), np.zeros(len(width))
    has_interval = np.logical_or.reduceat(node.allowed & states.is_interval, states.clauses.first)
    shift[free] = np.where(has_interval, 0, -states.q.diagonal())[free]
    hessian = states.q[free][:, free] + np.diag(shift[free])
    weight = np.abs(hessian).sum(axis=1)
    if not weight.any():
        return shift, 0
    least, greatest = scaled_eigenvalues(hessian, weight)[[0, -1]]
    shift[free] += (SUM_ERROR - least) * weight
    return shift, float((greatest - least) * (weight * width[free] ** 2).max())


def scaled_eigenvalues(hessian: Floats, weight: Floats) -> Floats:
    """Ascending and within [−1, 1], if `weight` holds the rows' sums of magnitudes."""
    root = np.sqrt(np.where(weight > 0, weight, 1))
    return np.asarray(np.linalg.eigvalsh(hessian / root / root[:, None]), dtype=np.float64)
