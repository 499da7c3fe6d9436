"""A first-order method for min c·z subject to rows Kz ≥ b or Kz = b, with z in a cone.

z is the lower triangle of a semidefinite matrix, stored in full, and then weights that are not
negative. The method is Chambolle and Pock's, with Halpern's anchoring and reflection (Lu and Yang).
"""

from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, sums_by

POWER_STEPS = 12


class Rows(NamedTuple):
    row: Ints
    col: Ints
    entries: Floats
    right: Floats
    is_equation: Bools

    def followed_by(self, more: "Rows") -> "Rows":
        more = more._replace(row=more.row + len(self.right))
        return Rows(*(np.concatenate(pair) for pair in zip(self, more, strict=True)))


class ConicProgram:
    def __init__(self, order: int, cost: Floats, rows: Rows) -> None:
        self.order, self.cost, self.rows = order, cost, rows
        # An entry off the diagonal counts twice in the matrix's norm.
        self._metric = np.ones(len(cost))
        self._metric[: order**2] = ((np.tri(order) + np.eye(order)) / 2).ravel()
        self._least = np.where(rows.is_equation, -np.inf, 0)
        crowding = self._metric * np.bincount(rows.col, minlength=len(cost))
        weight = np.bincount(rows.row, rows.entries**2 * crowding[rows.col], len(rows.right))
        self._rate = 1 / np.maximum(weight, 1e-12)
        vector, norm = np.cos(np.arange(len(weight)) * 2.4) + 0.5, 1.0
        for _ in range(POWER_STEPS):
            image = self._rate * self.times(self._metric * self.transposed_times(vector))
            norm = max(float(np.linalg.norm(image) / np.linalg.norm(vector)), 1e-12)
            vector = image / norm + 1e-9
        self._rate /= 1.15 * norm

    def times(self, z: Floats) -> Floats:
        row, col, entries, right, _ = self.rows
        return sums_by(row, entries * z[col], len(right))

    def transposed_times(self, duals: Floats) -> Floats:
        row, col, entries, *_ = self.rows
        return sums_by(col, entries * duals[row], len(self.cost))

    def iterate(
        self, z: Floats, duals: Floats, balance: float, count: int
    ) -> tuple[Floats, Floats]:
        """`balance` is about the ratio of the duals' distance from their limit to that of z."""
        order, cells = self.order, self.order**2
        primal_rate, dual_rate = self._metric / balance, self._rate * balance
        first_z, first_duals = new_z, new_duals = z, duals
        for k in range(count):
            new_z = z - primal_rate * (self.cost - self.transposed_times(duals))
            if order:
                values, vectors = np.linalg.eigh(new_z[:cells].reshape(order, order))
                new_z[:cells] = ((vectors * np.maximum(values, 0)) @ vectors.T).ravel()
            np.maximum(new_z[cells:], 0, out=new_z[cells:])
            z = 2 * new_z - z
            new_duals = np.maximum(
                duals + dual_rate * (self.rows.right - self.times(z)), self._least
            )
            duals = 2 * new_duals - duals
            z += (first_z - z) / (k + 2)
            duals += (first_duals - duals) / (k + 2)
        return new_z, new_duals

    def balance_of(self, move: Floats, dual_move: Floats) -> float | None:
        is_used = self._metric > 0
        primal, dual = (
            move[is_used] ** 2 @ (1 / self._metric[is_used]),
            dual_move**2 @ (1 / self._rate),
        )
        return float(np.sqrt(dual / primal)) if min(primal, dual) > 1e-100 else None
