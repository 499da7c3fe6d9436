"""A separable part as a linear program over the Booleans of its order encoding.

The simplex method only suggests multipliers for the clauses. The bound is computed from them
afresh, so rounding in the pivots can weaken it but never make it wrong.
"""

import math

import numpy as np

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.compiled.jit import kernel
from bfre_sat.compiled.structs import Struct
from bfre_sat.methods.branch.cholesky import EPSILON
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.model import Scaled, meets
from bfre_sat.methods.branch.node import MOST_WORK, Node, restrict
from bfre_sat.methods.branch.simplex import vertex as lp
from bfre_sat.methods.separable import Choices

WHOLE = 1e-6


class Booleans(Struct):
    """Boolean b says that its variable's state is past below[b], and so at least above[b]."""

    base: float  # the value when all are false
    variable: Ints
    below: Ints
    above: Ints
    position: Floats  # of the state above[b]
    reduced: Floats  # the reduced costs of the last bound


def new_booleans(scaled: Scaled, choices: Choices) -> Booleans:
    model, raised = scaled.model, choices.clauses.boolean_points
    variable, above = choices.clauses.owner[raised], choices.state[raised]
    lower, upper = model.points[above >> 1], model.points[(above + 1) >> 1]
    curvature, vertex = model.diagonal[variable], lower.copy()
    np.divide(-model.c[variable], curvature, out=vertex, where=(lower < upper) & (curvature > 0))
    return Booleans(
        base=scaled.from_part(choices.base),
        variable=variable,
        below=choices.state[raised - 1],
        above=above,
        position=np.clip(vertex, lower, upper),
        reduced=np.zeros(len(raised)),
    )


@kernel
def load_bounds(booleans: Booleans, vertex: lp.Vertex, node: Node) -> None:
    """A range of states that holds none of the choices is widened to the choices around it."""
    for b in range(vertex.n):
        j = booleans.variable[b]
        must, may = booleans.below[b] < node.low[j], booleans.above[b] <= node.high[j]
        vertex.lower[b], vertex.upper[b] = must and may, must or may


@kernel
def fix(booleans: Booleans, vertex: lp.Vertex, node: Node, b: int, value: bool) -> bool:
    j = booleans.variable[b]
    vertex.lower[b] = vertex.upper[b] = value
    low, high = (booleans.above[b], node.high[j]) if value else (node.low[j], booleans.below[b])
    return restrict(node, j, low, high, node.cornered[j])


@kernel
def optimise(booleans: Booleans, vertex: lp.Vertex, cutoff: float, most_pivots: int) -> float:
    """Pivot towards the optimum for the vertex's bounds, and return a valid bound."""
    lp.follow_bounds(vertex)
    ray, step = lp.LOOSE, 0.0
    for _ in range(most_pivots):
        room = cutoff - booleans.base - lp.objective(vertex)
        if room < -1e-9 or vertex.work > MOST_WORK:
            break
        entering, shortfall = lp.most_violated(vertex)
        if entering == lp.LOOSE:
            break
        lp.express(vertex, entering)
        k = lp.ratio_test(vertex, math.copysign(1.0, shortfall))
        if k == lp.LOOSE:
            # The program is infeasible, and a long step along this ray of multipliers shows it.
            ray, step = entering, 2 * (room + 1) / shortfall
            break
        lp.pivot(vertex, entering, shortfall, k)
    return _bound(booleans, vertex, ray, step)


@kernel
def _bound(booleans: Booleans, vertex: lp.Vertex, ray: int, step: float) -> float:
    reduced = booleans.reduced
    bound, magnitude = booleans.base, abs(booleans.base)
    for b in range(vertex.n):
        reduced[b] = vertex.cost[b]
    for k in range(vertex.n + 1):
        i = (vertex.constraint[k] if k < vertex.n else ray) - vertex.n
        multiplier = vertex.dual[k] - step * vertex.pivot_row[0, k] if k < vertex.n else step
        if i >= 0 and multiplier > 0:
            bound += multiplier * vertex.need[i]
            for entry in range(vertex.row_start[i], vertex.row_start[i + 1]):
                reduced[vertex.column[entry]] -= multiplier * vertex.coefficient[entry]
                magnitude += 2 * multiplier
    for b in range(vertex.n):
        bound += min(reduced[b] * vertex.lower[b], reduced[b] * vertex.upper[b])
        magnitude += abs(vertex.cost[b])
    vertex.work += 12 * vertex.n
    return bound - (vertex.n + 8) * EPSILON * magnitude if bound < math.inf else -math.inf


@kernel
def offer_rounding(booleans: Booleans, vertex: lp.Vertex, node: Node) -> None:
    model = node.model
    for j in range(model.n):
        node.state[j], node.guess[j] = 2 * model.point_start[j], -1
    for b in range(vertex.n):
        if vertex.z[b] > 0.5:
            j = booleans.variable[b]
            node.state[j], node.guess[j] = booleans.above[b], booleans.position[b]
    for clause in range(len(model.clause_start) - 1):
        is_met = False
        for k in range(model.clause_start[clause], model.clause_start[clause + 1]):
            is_met |= meets(model.literals[k], node.state[model.owner[model.literals[k] >> 1]])
        if not is_met:
            return
    offer(node.best, model, node.state, node.guess)
