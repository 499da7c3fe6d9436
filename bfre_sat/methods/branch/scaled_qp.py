"""A part in the form that the kernels read: each variable on [−1, 1], and costs of about 1."""

from dataclasses import dataclass

import numpy as np

from bfre_encoders.arrays import Floats, Ints, stable_order, starts_of, sums_by
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct
from bfre_sat.presolve.part import Part, Point

# Above this share of entries, rows of Q are stored whole, so that loops over them vectorise.
DENSE_SHARE = 0.2


class ScaledQp(Struct):
    """Minimise c·s + ½ sᵀQs. Points, literals and states are numbered as in the part."""

    n: int
    point_start: Ints
    points: Floats
    owner: Ints
    clause_start: Ints
    literals: Ints
    occurrence_start: Ints  # by literal, and so by variable too
    occurrences: Ints  # clauses
    c: Floats
    diagonal: Floats
    q_start: Ints  # Q without its diagonal
    q_col: Ints
    q_value: Floats
    magnitude: Floats  # the most that each variable's gradient can be


@dataclass(frozen=True)
class ScaledPart:
    """A model, and the way back: the part's value is offset + unit × the model's."""

    part: Part
    model: ScaledQp
    offset: float
    unit: float

    @staticmethod
    def of(part: Part) -> "ScaledPart":
        clauses, n = part.clauses, part.n
        middle, radius = (part.upper + part.lower) / 2, part.width / 2
        c, diagonal = part.gradient(middle) * radius, part.diagonal * radius * radius
        mixed = part.q_row != part.q_col
        row, col = part.q_row[mixed], part.q_col[mixed]
        value = part.q_value[mixed] * radius[row] * radius[col]
        magnitude = np.abs(c) + np.abs(diagonal) + sums_by(row, np.abs(value), n)
        unit = max(float(magnitude.sum() / n), 1e-305)
        if len(value) > DENSE_SHARE * n * n:
            dense = np.zeros((n, n))
            dense[row, col] = value
            value, (row, col) = dense.ravel(), np.divmod(np.arange(n * n), n)

        owner = clauses.owner
        points = np.zeros(len(owner))
        np.divide(part.points - middle[owner], radius[owner], out=points, where=radius[owner] > 0)
        points[clauses.first], points[clauses.last] = -1, 1
        model = ScaledQp(
            n=n,
            point_start=clauses.point_start,
            points=points.clip(-1, 1),
            owner=owner,
            clause_start=clauses.clause_start,
            literals=clauses.literals,
            occurrence_start=starts_of(clauses.literals, 2 * len(owner)),
            occurrences=clauses.literal_clause[stable_order(clauses.literals)],
            c=c / unit,
            diagonal=diagonal / unit,
            q_start=starts_of(row, n),
            q_col=col,
            q_value=value / unit,
            magnitude=magnitude / unit,
        )
        return ScaledPart(part, model, part.value(middle), unit)

    def to_part(self, value: float) -> float:
        return self.offset + self.unit * value

    def from_part(self, value: float) -> float:
        return (value - self.offset) / self.unit

    def position(self, point: Point) -> Floats:
        part, points = self.part, self.model.points
        width = part.width
        share = np.divide(point.x - part.lower, width, out=np.zeros(part.n), where=width > 0)
        lower, upper = points[point.state >> 1], points[(point.state + 1) >> 1]
        return np.asarray((2 * share - 1).clip(lower, upper))

    def point(self, state: Ints, position: Floats) -> Point:
        part = self.part
        x = part.lower + (position + 1) / 2 * part.width
        return Point(state.copy(), x.clip(part.points[state >> 1], part.points[(state + 1) >> 1]))


@kernel
def meets(literal: int, state: int) -> bool:
    return state < literal if literal & 1 else state >= literal


@kernel
def is_met(model: ScaledQp, clause: int, state: Ints) -> bool:
    met = False
    for k in range(model.clause_start[clause], model.clause_start[clause + 1]):
        met |= meets(model.literals[k], state[model.owner[model.literals[k] >> 1]])
    return met


@kernel
def row_times(model: ScaledQp, j: int, vector: Floats) -> float:
    """Row j of Q, without its diagonal, times the vector."""
    begin, end = model.q_start[j], model.q_start[j + 1]
    values, cols = model.q_value[begin:end], model.q_col[begin:end]
    product = 0.0
    if end - begin == model.n:
        for k in range(len(values)):
            product += values[k] * vector[k]
    else:
        for k in range(len(values)):
            product += values[k] * vector[cols[k]]
    return product


@kernel
def absolute_row_times(model: ScaledQp, j: int, vector: Floats) -> float:
    begin, end = model.q_start[j], model.q_start[j + 1]
    values, cols = model.q_value[begin:end], model.q_col[begin:end]
    product = 0.0
    if end - begin == model.n:
        for k in range(len(values)):
            product += abs(values[k]) * vector[k]
    else:
        for k in range(len(values)):
            product += abs(values[k]) * vector[cols[k]]
    return product


@kernel
def add_row(model: ScaledQp, j: int, factor: float, vector: Floats) -> None:
    begin, end = model.q_start[j], model.q_start[j + 1]
    values, cols = model.q_value[begin:end], model.q_col[begin:end]
    if end - begin == model.n:
        for k in range(len(values)):
            vector[k] += factor * values[k]
    else:
        for k in range(len(values)):
            vector[cols[k]] += factor * values[k]


@kernel
def value_at(model: ScaledQp, s: Floats) -> float:
    value = 0.0
    for j in range(model.n):
        value += s[j] * (model.c[j] + (model.diagonal[j] * s[j] + row_times(model, j, s)) / 2)
    return value


@kernel
def parabola_argmin(slope: float, curvature: float, lower: float, upper: float) -> float:
    if slope + curvature * lower < 0 < slope + curvature * upper:
        return min(max(-slope / curvature, lower), upper)
    return upper if slope + curvature * (lower + upper) / 2 < 0 else lower


@kernel
def state_at(model: ScaledQp, low: int, high: int, s: float) -> int:
    """The state of the position s, among the states from low to high."""
    point = (low + 1) >> 1
    while 2 * point <= high and model.points[point] < s:
        point += 1
    on_point = 2 * point <= high and model.points[point] == s
    return min(max(2 * point if on_point else 2 * point - 1, low), high)
