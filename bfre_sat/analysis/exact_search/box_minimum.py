"""The one bound that can equal the optimum: a convex minorant's minimum over the node's box.

The minorant is f − Σ d_j y_j (1 − y_j) with d ≥ 0, and it meets f at the box's ends. A variable
that a slope g pushes against an end can take d_j up to |g| without moving the minimum.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from bfre_encoders.arrays import Floats
from bfre_sat.analysis.exact_search.capping import LARGEST_ORDER, eliminated
from bfre_sat.analysis.exact_search.convex import ExactQuadratic, Vector
from bfre_sat.analysis.exact_search.lines import ALL_DIGITS, DIGITS, exactly, short
from bfre_sat.analysis.exact_search.node_qp import NodeQp
from bfre_sat.analysis.resumable import Pausable
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.linear_algebra import Row
from bfre_sat.checker.bound import LARGEST_DENSE_MATRIX
from bfre_sat.checker.statement import UNIT, fraction, rational

SWEEPS = 3
# Of a slope. Less than all of it keeps the variable's end the only minimum.
SHARE = 0.98
# Of a matrix whose diagonal is 1.
FLATNESS = 1e-13


@dataclass(frozen=True)
class RoughMinimum:
    y: Floats
    shift: Floats
    value: float  # of the minorant

    def fields(self, qp: NodeQp, target: float) -> dict[str, Any]:
        """With a margin on the diagonal for its rounding, and few digits if far from the target."""
        diagonal, names = qp.square + self.shift, qp.variables
        is_far = abs(self.value - target) > 1e-3 * diagonal.sum()
        digits, margin = (DIGITS, 1e-5) if is_far else (ALL_DIGITS, 8 * FLATNESS)
        return _square(
            [[qp.text(diagonal[a] * (1 + margin), digits), names[a]] for a in qp.coupled],
            [[short(exactly(self.y[a]), digits), names[a]] for a in qp.coupled if self.y[a]],
        )


@dataclass(frozen=True)
class ExactMinimum:
    minorant: ExactQuadratic
    y: Vector
    shifted: list[int]

    def fields(self, qp: NodeQp) -> dict[str, Any]:
        rows = self.minorant.hessian
        coupled = [(a, j) for a, j in enumerate(qp.variables) if rows[a].keys() - {a}]
        return _square(
            [[str(rational(rows[a][a]) / 2), j] for a, j in coupled],
            [[str(rational(self.y[a])), j] for a, j in coupled if self.y[a]],
        )


def rough_minimum(qp: NodeQp, start: Floats) -> RoughMinimum | None:
    """None for a node that is too large."""
    if len(coupled := qp.coupled) > LARGEST_DENSE_MATRIX:
        return None
    linear, square = qp.linear, qp.square
    y = np.where(
        square > 0, np.clip(-linear / np.maximum(2 * square, 1e-300), 0, 1), linear + square < 0
    )
    shift, matrix, own = np.maximum(-square, 0), qp.matrix(coupled), start[coupled]
    shift[coupled] = 0
    if not _seems_convex(matrix):
        _descend(matrix, linear[coupled], own)
        push = (linear[coupled] + 2 * matrix @ own) * ((own == 0) * 1.0 - (own == 1))
        shift[coupled] = SHARE * np.maximum(push, 0)
        if not _seems_convex(matrix + np.diag(shift[coupled])):
            if len(coupled) > LARGEST_ORDER:
                return None
            shift[coupled] += _convexifier(matrix + np.diag(shift[coupled]))
        matrix += np.diag(shift[coupled])
    y[coupled] = _convex_minimum(matrix, (linear - shift)[coupled], own)
    return RoughMinimum(y, shift, qp.value(y) - float(shift @ (y * (1 - y))))


def exact_minimum(
    qp: NodeQp, rough: RoughMinimum | None, control: Control
) -> Pausable[ExactMinimum | None]:
    """None if the minorant is not convex after all."""
    n = len(qp.variables)
    linear, hessian = [Fraction(0)] * n, list[Row]({} for _ in range(n))
    for (j, k), entry in qp.cube.f.items():
        if entry and j != UNIT:
            a, b = qp.local[j], qp.local[k]
            hessian[a][b] = hessian[b][a] = fraction(2 * entry if a == b else entry)
        elif entry and k != UNIT:
            linear[qp.local[k]] = fraction(entry)
    shifted, coupled = [], [a for a, row in enumerate(hessian) if row.keys() - {a}]
    for a, row in enumerate(hessian):
        shift = max(-row.get(a, Fraction(0)) / 2, Fraction(0))
        if rough and row.keys() - {a}:
            shift = fraction(_coarse(rough.shift[a]) * qp.scale)
        if shift:
            shifted.append(a)
            linear[a] -= shift
            if curvature := row.pop(a, 0) + 2 * shift:
                row[a] = curvature
    minorant = ExactQuadratic(tuple(linear), hessian)
    if not minorant.is_convex_in(coupled):
        return None
    start = [Fraction(y) for y in rough.y.tolist()] if rough else [Fraction(0)] * n
    y = yield from minorant.minimum(start, [Fraction(0)] * n, [Fraction(1)] * n, control)
    return ExactMinimum(minorant, y, shifted)


def _square(diagonal: list[Any], centre: list[Any]) -> dict[str, Any]:
    return {name: own for name, own in (("diagonal", diagonal), ("centre", centre)) if own}


def _convexifier(matrix: Floats) -> Floats:
    """Only what elimination leaves is shifted, so a large convex term adds nothing to the shift."""
    *_, left, rest = eliminated(matrix)
    shift, weight = np.zeros(len(matrix)), np.abs(rest).sum(axis=1) + 1e-300
    least = np.linalg.eigvalsh(rest / np.sqrt(weight) / np.sqrt(weight)[:, None]).min(initial=0)
    shift[left] = (1e-3 - least) * weight
    return shift + FLATNESS * np.abs(matrix.diagonal())


def _coarse(value: float) -> fmpq:
    mantissa, exponent = np.frexp(value)
    return exactly(float(np.ldexp(np.round(mantissa * 2**16), exponent - 16)))


def _seems_convex(matrix: Floats) -> bool:
    if not (diagonal := matrix.diagonal()).min(initial=1) > 0:
        return False
    scaled = np.clip(matrix / np.sqrt(diagonal) / np.sqrt(diagonal)[:, None], -2, 2)
    try:
        np.linalg.cholesky(scaled + FLATNESS * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True


def _descend(matrix: Floats, linear: Floats, y: Floats) -> None:
    """Along each coordinate in turn."""
    for _ in range(SWEEPS):
        for a, square in enumerate(matrix.diagonal().tolist()):
            rest = float(linear[a] + 2 * (matrix[a] @ y - square * y[a]))
            y[a] = min(max(-rest / square / 2, 0), 1) if square > 0 else rest + square < 0


def _convex_minimum(matrix: Floats, linear: Floats, y: Floats) -> Floats:
    """A primal active-set method. A small ridge turns flat directions into long steps."""
    _descend(matrix, linear, y)
    scale = np.sqrt(matrix.diagonal())
    scaled = matrix / scale / scale[:, None] + 2 * FLATNESS * np.eye(len(y))
    noise = 1e-15 * (np.abs(linear) + 2 * np.abs(matrix).sum(axis=1))
    moving, is_settled = (y > 0) & (y < 1), False
    for _ in range(4 * len(y)):
        slope = linear + 2 * matrix @ y
        if is_settled or not moving.any():
            pull = np.where(moving, 0, slope * (2 * y - 1) - noise) / scale
            if pull.max() <= 0:
                break
            moving[pull.argmax()] = True
        own = np.flatnonzero(moving)
        step = np.linalg.solve(scaled[own][:, own], -slope[own] / scale[own] / 2) / scale[own]
        room = np.where(step > 0, 1 - y[own], y[own]) / np.maximum(np.abs(step), 1e-300)
        y[own] = np.clip(y[own] + min(room.min(), 1) * step, 0, 1)
        if not (is_settled := bool(room.min() >= 1)):
            y[own[room.argmin()]], moving[own[room.argmin()]] = step[room.argmin()] > 0, False
    return y
