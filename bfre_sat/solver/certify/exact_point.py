"""A method's point in rationals.

A variable on a breakpoint is exact already. At an optimum the others have ∂Z/∂x_j = 0, which is a
linear system. Whatever happens here, each variable stays between its two breakpoints, so every
literal that held still holds.
"""

from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints
from bfre_sat.base.components import components
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.linear_algebra import Row, solve_exactly
from bfre_sat.base.exact.ratios import ZERO, Ratios
from bfre_sat.model.objective import Quadratic

# A square matrix: each row under its name, which is also its column's.
Rows = dict[int, Row]

GRID = 10**15
# A variable this near to a breakpoint starts on it, and is released if its gradient says so.
NEAR, MOST_RELEASES = 1e-13, 5
# Of a Hessian's magnitude: a smaller curvature may be due to rounding.
CURVATURE_DOUBT = 1e-9
# An exact solve cannot be interrupted. Up to this size it is instant.
ALWAYS_SOLVED = 60
# A cautious rate, in (variables)³·⁵ per second, for deciding whether a larger one fits the time.
SOLVE_RATE = 2e8
# What a variable is set to so that clamping puts it on a breakpoint.
BELOW, ABOVE = Fraction(-1), Fraction(2)


def exact_point(
    quadratic: Quadratic, lower: Ratios, upper: Ratios, x: Floats, control: Control
) -> tuple[Ratios, Fraction]:
    """The point and its value. x guides the variables whose two breakpoints differ."""
    is_inside = lower.compare(upper) != 0
    if not is_inside.any():
        return lower, quadratic.value(lower)
    rounded = Ratios(np.rint(x * GRID).astype(np.int64), np.array([GRID]))
    # A method may leave a variable at the end of its interval, where it need not be stationary.
    is_above, is_below = x > lower.floats + NEAR, x < upper.floats - NEAR
    point, is_free = rounded.where(is_above, lower).where(is_below, upper), is_above & is_below
    found = []
    for _ in range(MOST_RELEASES):
        point, is_free = _on_a_face(quadratic, point, is_free, (lower, upper), control)
        found.append(point)
        released = _pulled_inwards(quadratic, point, np.flatnonzero(is_inside & ~is_free), lower)
        if not len(released):
            break
        is_free[released] = True
    # No direction leads down from a stationary point, so only curvature can favour the guide.
    if len(released) or _may_curve_down(quadratic, x - point.floats):
        found.insert(0, rounded.maximum(lower).minimum(upper))
    return min(((one, quadratic.value(one)) for one in reversed(found)), key=lambda pair: pair[1])


def _may_curve_down(quadratic: Quadratic, direction: Floats) -> bool:
    bend = quadratic.row_sums(lambda value, col: value * direction[col])
    doubt = CURVATURE_DOUBT * quadratic.row_magnitudes * direction
    return bool((direction * (bend - doubt)).sum() < 0)


def _pulled_inwards(quadratic: Quadratic, x: Ratios, held: Ints, lower: Ratios) -> Ints:
    if not len(held):
        return held
    slope = (quadratic.linear[held] + quadratic.hessian_times(x, held)).compare(ZERO)
    return np.asarray(held[np.where(x[held].compare(lower[held]) == 0, slope < 0, slope > 0)])


def _on_a_face(
    quadratic: Quadratic, x: Ratios, is_free: Bools, box: tuple[Ratios, Ratios], control: Control
) -> tuple[Ratios, Bools]:
    """Make the free variables stationary, holding each that this would push out of the box.

    Also says which variables end strictly inside it.
    """
    lower, upper = box
    while len(free := np.flatnonzero(is_free)):
        x = _stationary(quadratic, x, free, (lower.floats, upper.floats), control)
        over_lower, under_upper = x.compare(lower), upper.compare(x)
        margin = np.minimum(over_lower, under_upper)
        if margin.min() >= 0:
            return x, margin > 0
        x = x.where(over_lower >= 0, lower).where(under_upper >= 0, upper)
        is_free = is_free & (margin >= 0)
    return x, is_free


def _stationary(
    quadratic: Quadratic, x: Ratios, inside: Ints, box: tuple[Floats, Floats], control: Control
) -> Ratios:
    """x with a zero gradient in `inside`, or with some of them pushed out of the box."""
    place = np.full(len(x), -1)
    place[inside] = np.arange(len(inside))
    pull = quadratic.linear[inside] + quadratic.hessian_times(x.where(place < 0, ZERO), inside)
    values, right = list(x[inside].fractions()), (-pull).fractions()
    for rows in _coupled_groups(quadratic, inside, place, control):
        solution = solve_exactly(rows, right)
        if solution is None:
            members = inside[list(rows)]
            room = (box[0][members] - x.floats[members], box[1][members] - x.floats[members])
            solution = _walls_of_valley(rows, *room)
        for i, value in solution.items():
            values[i] = min(max(value, BELOW), ABOVE)
    return Ratios.of(values)[np.maximum(place, 0)].where(place >= 0, x)


def _coupled_groups(
    quadratic: Quadratic, inside: Ints, place: Ints, control: Control
) -> list[Rows]:
    """The blocks of the Hessian on `inside` that there is time to solve."""
    entries, row = quadratic.entries_of(inside)
    col = place[quadratic.col[entries]]
    row, col, entries = row[col >= 0], col[col >= 0], entries[col >= 0]
    group = components(len(inside), row, col)
    size = np.bincount(group)[group[row]]
    kept = (size <= ALWAYS_SOLVED) | (size**3.5 < SOLVE_RATE * control.remaining)
    groups: dict[int, Rows] = {}
    places = (array[kept].tolist() for array in (group[row], row, col))
    for name, i, j, value in zip(
        *places, quadratic.hessian[entries[kept]].fractions(), strict=True
    ):
        groups.setdefault(name, {}).setdefault(i, {})[j] = value
    return list(groups.values())


def _walls_of_valley(rows: Rows, least: Floats, most: Floats) -> dict[int, Fraction]:
    """The breakpoints met by sliding along a singular Hessian's flat directions until none is left.

    `least` and `most` limit each variable's move.
    """
    names, flat = list(rows), _flat_directions(rows)
    walls, move = {}, np.zeros(len(names))
    while len(flat):
        direction = flat[0] / np.abs(flat[0]).max()
        room = np.where(direction > 0, most, least) - move
        moving = np.flatnonzero(np.abs(direction) > 1e-9)
        k = moving[np.argmin(room[moving] / direction[moving])]
        move += direction * room[k] / direction[k]
        walls[names[k]] = ABOVE if direction[k] > 0 else BELOW
        pivot = np.argmax(np.abs(flat[:, k]))
        flat = np.delete(flat - np.outer(flat[:, k], flat[pivot] / flat[pivot, k]), pivot, axis=0)
    return walls


def _flat_directions(rows: Rows) -> Floats:
    """Rows that span a singular matrix's null space, in floats."""
    matrix = np.array([[float(row.get(j, 0)) for j in rows] for row in rows.values()])
    scale = 1 / np.sqrt(np.abs(matrix).max(axis=1))
    values, vectors = np.linalg.eigh(matrix * scale * scale[:, None])
    values = np.abs(values)
    return np.asarray(vectors.T[values <= max(values.min(), 1e-13 * values.max())] * scale)
