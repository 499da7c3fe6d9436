"""Suggestions for the checker's bound, from a node's conic program.

Rounds of the first-order method alternate with new triangles, from where the parent left off.
Nothing here needs to be accurate: the checker's own code works out what a suggestion proves.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from bfre_encoders.arrays import Floats, Ints
from bfre_sat.analysis.exact_search import triangles
from bfre_sat.analysis.exact_search.capping import capped
from bfre_sat.analysis.exact_search.conic import ConicProgram
from bfre_sat.analysis.exact_search.lines import ALL_DIGITS, DIGITS, exactly, short
from bfre_sat.analysis.exact_search.node_qp import NodeQp
from bfre_sat.analysis.exact_search.program import Program
from bfre_sat.base.deadline import Control
from bfre_sat.checker.statement import Node

STEPS = 30
MOST_ROUNDS = 60
# A node is split when the target is further away than this many times the last rounds' gain.
PATIENCE, PATIENCE_AT_ROOT = 6, 20
NEW_TRIANGLES_PER_VARIABLE = 6
NEAR = 1e-4
RIDGES = np.geomspace(1e-7, 1, 29)


@dataclass(frozen=True)
class WarmStart:
    """A relaxation's last iterate, by names that its descendants share."""

    variables: list[int]  # of the matrix
    states: list[tuple[int, ...]]
    matrix: Floats
    atoms: dict[tuple[int, int, int], float]
    duals: dict[Hashable, float]
    triangles: Ints
    triangle_duals: Floats
    balance: float
    scale: fmpq
    size: float  # of the costs


class Relaxation:
    def __init__(self, qp: NodeQp, guide: Floats, distance: float, start: WarmStart | None) -> None:
        """`distance` is from a bound that is easily had to the target."""
        self.qp, constant, self._square = capped(qp, guide, distance)
        self.program = program = Program(self.qp, qp, guide)
        program.constant += constant
        self._size = max(float(np.abs(program.cost).max()), 1e-30)
        self.bound, self._is_root = -np.inf, start is None
        order, self._plain = program.order, len(program.row_keys)
        self.z = np.concatenate([np.eye(order).ravel(), np.zeros(len(program.atom_keys))])
        self.duals, self._triangles = np.zeros(self._plain), triangles.NONE
        self._balance = max(float(np.linalg.norm(program.cost)), self._size) / np.sqrt(len(self.z))
        if start is not None:
            self._resume(start)
        self._best = self.duals, self._triangles, np.zeros((0, 0)), np.zeros(0)

    def _resume(self, start: WarmStart) -> None:
        program, qp = self.program, self.qp
        ratio = float(min(start.scale / qp.scale, fmpq(10**30)))
        if not 1e-2 < ratio * start.size / self._size < 1e2:
            return
        self._balance = start.balance * ratio
        self.z[program.order**2 :] = [start.atoms.get(key, 0) for key in program.atom_keys]
        self.duals = ratio * np.array([start.duals.get(key, 0) for key in program.row_keys])
        self.duals = np.where(program.rows.is_equation, self.duals, np.maximum(self.duals, 0))
        if not program.order:
            return
        new = np.array(
            [0, *(program.position[qp.local[j]] if j in qp.local else 0 for j in start.variables)]
        )
        kept = np.append(0, np.flatnonzero(new))
        if start.variables:
            self.matrix[np.ix_(new[kept], new[kept])] = start.matrix[np.ix_(kept, kept)]
        # A variable that has left the matrix is now the number 1 or −1.
        is_low = [
            _is_low(qp.cube.node, j, own)
            for j, own in zip(start.variables, start.states, strict=True)
        ]
        code = 2 * new + ((new == 0) & np.array([False, *is_low]))
        self._triangles, duals = triangles.merged(
            code[start.triangles >> 1] ^ (start.triangles & 1), ratio * start.triangle_duals
        )
        self.duals = np.append(self.duals, duals)

    @property
    def matrix(self) -> Floats:
        order = self.program.order
        return self.z[: order**2].reshape(order, order)

    def improve(self, target: float, control: Control) -> None:
        program, history, conic = self.program, [], None
        patience = PATIENCE_AT_ROOT if self._is_root else PATIENCE
        for _ in range(MOST_ROUNDS):
            if conic is None or self._separated():
                cuts = triangles.as_rows(self._triangles, program.order)
                conic = ConicProgram(program.order, program.cost, program.rows.followed_by(cuts))
            z, duals = conic.iterate(self.z, self.duals, self._balance, STEPS)
            if balance := conic.balance_of(z - self.z, duals - self.duals):
                self._balance *= np.clip(balance / self._balance, 0.1, 10) ** 0.3
            self.z, self.duals = z, duals
            self._evaluate(conic)
            history.append(self.bound)
            # A relaxation that is exact only ever approaches the target.
            if self.bound > target - NEAR * self._size or control.expired:
                return
            if len(history) > 2 and target - self.bound > patience * (self.bound - history[-3]):
                return

    def _separated(self) -> bool:
        if self.program.order < 3:
            return False
        coupling = self.qp.coupling[self.program.block]
        importance = np.append(1.1, (coupling / coupling.max()) ** 0.25)
        new = triangles.most_violated(
            self.matrix, importance, NEW_TRIANGLES_PER_VARIABLE * len(coupling)
        )
        if not len(new):
            return False
        duals = self.duals[self._plain :]
        self._triangles, duals = triangles.merged(
            np.concatenate([self._triangles[duals > 0], new]),
            np.append(duals[duals > 0], np.zeros(len(new))),
        )
        self.duals = np.append(self.duals[: self._plain], duals)
        return True

    def _evaluate(self, conic: ConicProgram) -> None:
        """The duals' bound, once the best ridge has made their matrix definite."""
        program, order = self.program, self.program.order
        reduced = conic.cost - conic.transposed_times(self.duals)
        bound = program.constant + conic.rows.right @ self.duals
        if len(program.atom_starts):
            bound += np.minimum.reduceat(reduced[order**2 :], program.atom_starts).sum()
        matrix, centre = np.zeros((0, 0)), np.zeros(0)
        if order:
            slack = reduced[: order**2].reshape(order, order)
            slack = (slack + slack.T) / 2
            values, vectors = np.linalg.eigh(slack[1:, 1:])
            size = max(np.abs(values).max(), np.abs(self.duals).max(), 1e-6 * self._size)
            ridges = max(-values[0], 0) + size * (3e-6 + RIDGES)
            along = vectors.T @ slack[1:, 0]
            losses = ridges * (order - 1) + (along**2 / (values + ridges[:, None])).sum(axis=1)
            ridge = ridges[losses.argmin()]
            bound += slack[0, 0] - losses.min()
            # Curvature that M can spare goes to single variables, and rules out far states.
            matrix = 4 * (slack[1:, 1:] + (size * 3e-6 - values[0]) * np.eye(order - 1))
            centre = (1 - vectors @ (along / (values + ridge))) / 2
        if bound > self.bound:
            self.bound, self._best = float(bound), (self.duals, self._triangles, matrix, centre)

    def diagonal(self) -> Floats:
        """M's, for every variable."""
        diagonal = self.program.dominance.copy()
        diagonal[self.program.block] += self._best[2].diagonal()
        return diagonal

    def multipliers(self) -> dict[Any, float]:
        return dict(zip(self.program.row_keys, self._best[0].tolist(), strict=False))

    def fields(self) -> dict[str, Any]:
        """Of a line with the rule `bound`."""
        qp, program, (duals, cuts, *_) = self.qp, self.program, self._best
        diagonal, centre = self._whole_square()
        digits = DIGITS if self._square is None else ALL_DIGITS
        fields: dict[str, list[Any]] = {
            "diagonal": [[qp.text(diagonal[a], digits), qp.variables[a]] for a in qp.coupled],
            "centre": [[short(exactly(centre[a]), digits), qp.variables[a]] for a in qp.coupled],
            "rows": [],
            "products": [],
            "triangles": [],
            "slopes": [],
        }
        least = 1e-9 * np.abs(duals).max()
        for (kind, *names), dual in self.multipliers().items():
            if kind in ("row", "product") and dual > least:
                fields[f"{kind}s"].append([qp.text(dual), *names])
        sides = [
            None,
            None,
            *(2 * qp.variables[a] + k for a in program.block.tolist() for k in (0, 1)),
        ]
        for (a, b, c), dual in zip(cuts.tolist(), duals[self._plain :].tolist(), strict=True):
            if dual > least:
                fields["triangles"].append([qp.text(dual), sides[c], sides[b], sides[a]])
        for a, weight in program.stiffness.items():
            lower, upper = qp.cube.statement.ends(qp.variables[a], qp.states[a])
            fields["slopes"].append(
                [
                    short(exactly(float(weight)) * (upper - lower) ** 2 / qp.scale, 9),
                    qp.variables[a],
                ]
            )
        return {name: entries for name, entries in fields.items() if entries}

    def _whole_square(self) -> tuple[Floats, Floats]:
        """M's diagonal and p. Two squares add up to a third, plus a constant of at least 0."""
        program, coupled, (*_, matrix, own_centre) = self.program, self.qp.coupled, self._best
        diagonal, centre = self.diagonal(), program.guide.copy()
        centre[program.block] = own_centre
        if self._square is not None:
            own, inner = self.qp.matrix(coupled), np.searchsorted(coupled, program.block)
            own[np.ix_(inner, inner)] = matrix
            np.fill_diagonal(own, diagonal[coupled])
            whole = own + self._square + np.diag(2e-15 * np.abs(self._square).sum(axis=1) + 1e-300)
            move = np.linalg.solve(whole, own @ (centre - program.guide)[coupled])
            diagonal[coupled], centre[coupled] = whole.diagonal(), program.guide[coupled] + move
        return diagonal, centre

    def warm_start(self) -> WarmStart:
        program, qp, duals = self.program, self.qp, self.duals[self._plain :]
        return WarmStart(
            [qp.variables[a] for a in program.block],
            [qp.states[a] for a in program.block],
            self.matrix.astype(np.float32),
            dict(zip(program.atom_keys, self.z[program.order**2 :].tolist(), strict=True)),
            dict(zip(program.row_keys, self.duals.tolist(), strict=False)),
            self._triangles[duals > 0],
            duals[duals > 0],
            self._balance,
            qp.scale,
            self._size,
        )


def _is_low(node: Node, j: int, earlier: tuple[int, ...]) -> bool:
    return node[j][0] + node[j][-1] < earlier[0] + earlier[-1]
