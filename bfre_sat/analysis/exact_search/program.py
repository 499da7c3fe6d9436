"""A node's relaxation as a conic program, in coordinates t = 2y − 1.

The coupled variables form a block, whose matrix stands for (1, t)(1, t)ᵀ. A variable outside it,
or with literals that its entries cannot express, is a mixture of atoms. An atom is a value of t and
of t² in one state; those of an interval span a polygon around the parabola.
"""

import math
from collections.abc import Hashable, Iterator
from itertools import pairwise

import numpy as np

from bfre_encoders.arrays import Floats, Ints, sums_by
from bfre_sat.analysis.exact_search.conic import Rows
from bfre_sat.analysis.exact_search.node_qp import NodeQp, is_binary
from bfre_sat.checker.statement import Literal

LARGEST_BLOCK = 400
# Of the largest coupling. Less than this is left to diagonal dominance.
NEGLIGIBLE = 1e-7
LONGEST_CHORD = 0.5
LONGEST_CLAUSE_FOR_PRODUCTS = 4
LEAST_THRESHOLD_FOR_PRODUCTS = 0.5
STIFFNESS = 2.0

Entries = list[tuple[int, float]]


class Program:
    def __init__(self, qp: NodeQp, uncapped: NodeQp, guide: Floats) -> None:
        self.qp, self._uncapped, self.guide, n = qp, uncapped, guide, len(qp.variables)
        self.block = block = np.flatnonzero(qp.coupling > NEGLIGIBLE * qp.coupling.max())
        if len(block) > LARGEST_BLOCK:
            self.block = block = block[:0]
        self.order = len(block) + 1 if len(block) else 0
        self.position = np.zeros(n, dtype=np.int64)  # in the matrix, or 0
        self.position[block] = np.arange(1, len(block) + 1)
        self.stiffness: dict[int, float] = {}  # the weights of squared slopes
        self.row_keys: list[tuple[Hashable, ...]] = []
        self.atom_keys: list[tuple[int, int, int]] = []  # the variable, its state, and a count
        self.atom_places: list[float] = []
        self._atoms: dict[int, range] = {}
        self._rows: list[tuple[Entries, float, bool]] = []
        self._atom_costs: list[float] = []

        # Products outside the block go into a square about the guide, with a dominant diagonal.
        outside = qp.entries * (self.position[qp.row] * self.position[qp.col] == 0)
        self.dominance = sums_by(qp.row, np.abs(outside), n) * (1 + 1e-5)
        pull = sums_by(qp.row, outside * guide[qp.col], n) + self.dominance * guide
        self.constant = -float(pull @ guide)
        self._linear, self._square = qp.linear + 2 * pull, qp.square - self.dominance

        matrix_cost = self._matrix_cost()
        self._add_variables()
        for i, clause in qp.clauses.items():
            self._add_clause(i, clause)
        self.cost = np.concatenate([matrix_cost, self._atom_costs])
        entries, right, is_equation = zip(*self._rows, strict=True)
        col, values = zip(*(entry for own in entries for entry in own), strict=True)
        row = np.repeat(np.arange(len(entries)), list(map(len, entries)))
        self.rows = Rows(row, *map(np.array, (col, values, right, is_equation)))
        self.atom_starts: Ints = np.array(
            [own.start for own in self._atoms.values()], dtype=np.int64
        )

    def _matrix_cost(self) -> Floats:
        if not self.order:
            return np.zeros(0)
        qp, block = self.qp, self.block
        whole, hessian = self._uncapped, 2 * self._uncapped.matrix(block)
        matrix, linear = qp.matrix(block) - np.diag(self.dominance[block]), self._linear[block]
        for b, a in enumerate(block.tolist()):
            if all(state % 2 for state in qp.states[a]):
                slope, offset = hessian[b], whole.linear[a]
                weight = STIFFNESS * qp.coupling[block].mean() / max(slope @ slope, 1e-200)
                if whole.coupling[a] > 1e-3 * abs(whole.square[a]) + 1e-3 * qp.coupling.max():
                    self.stiffness[a] = weight
                    matrix, linear = (
                        matrix + weight * np.outer(slope, slope),
                        linear + 2 * weight * offset * slope,
                    )
                    self.constant += weight * offset**2
        self.constant += linear.sum() / 2 + matrix.sum() / 4
        cost = np.zeros((self.order, self.order))
        cost[1:, 0] = (linear + matrix.sum(axis=1)) / 2
        cost[1:, 1:] = (np.tril(matrix) + np.tril(matrix, -1)) / 4
        self._add_row(("one",), [(0, 1.0)], 1, True)
        return cost.ravel()

    def _add_variables(self) -> None:
        qp = self.qp
        in_clauses = {literal.variable for clause in qp.clauses.values() for literal in clause}
        for a, (j, states) in enumerate(zip(qp.variables, qp.states, strict=True)):
            b = int(self.position[a])
            if b and (is_binary(states) or j not in in_clauses):
                self._add_row(("square", j), [(self._cell(b, b), -1.0)], -1, is_binary(states))
                continue
            start, atoms = len(self.atom_keys), list(self._atoms_of(a))
            self._atoms[j] = own = range(start, start + len(atoms))
            for count, (state, t, square) in enumerate(atoms):
                self.atom_keys.append((j, state, count))
                self.atom_places.append((1 + t) / 2)
                cost = self._linear[a] * (1 + t) / 2 + self._square[a] * (1 + 2 * t + square) / 4
                self._atom_costs.append(0.0 if b else cost)
            columns = [self.order**2 + k for k in own]
            self._add_row(("sum", j), [(column, 1.0) for column in columns], 1, True)
            for power, cell in enumerate((self._cell(b, 0), self._cell(b, b)) if b else (), 1):
                entries = [
                    (column, atom[power]) for column, atom in zip(columns, atoms, strict=True)
                ]
                self._add_row(("moment", j, power), [*entries, (cell, -1.0)], 0, True)

    def _atoms_of(self, a: int) -> Iterator[tuple[int, float, float]]:
        states = self.qp.states[a]
        for state, (low, high) in zip(states, self.qp.ends[a], strict=True):
            left, right, square = 2 * low - 1, 2 * high - 1, self._square[a]
            if state % 2 == 0:
                yield state, left, left**2
                continue
            for neighbour, t in ((state - 1, left), (state + 1, right)):
                if neighbour not in states:
                    yield state, t, t**2
            if self.position[a]:
                count = math.ceil((right - left) / LONGEST_CHORD) or 1
                for u, v in pairwise(left + (right - left) * k / count for k in range(count + 1)):
                    yield state, (u + v) / 2, u * v
            elif 2 * low * square < -self._linear[a] < 2 * high * square:
                t = -self._linear[a] / square - 1
                yield state, t, t**2

    def _add_clause(self, i: int, clause: list[Literal]) -> None:
        qp, entries, right = self.qp, [], 1.0
        places = [int(self.position[qp.local[literal.variable]]) for literal in clause]
        for literal, b in zip(clause, places, strict=True):
            if (own := self._atoms.get(literal.variable)) is None:
                entries.append((self._cell(b, 0), 0.5 - literal.at_most))
                right -= 0.5
            else:
                entries += [
                    (self.order**2 + k, 1.0) for k in own if literal.holds(self.atom_keys[k][1])
                ]
        self._add_row(("row", i), entries, right, False)
        if all(places) and len(clause) <= LONGEST_CLAUSE_FOR_PRODUCTS:
            thetas = [abs(literal.at_most - qp.place_of(literal)) for literal in clause]
            if min(thetas) > LEAST_THRESHOLD_FOR_PRODUCTS:
                self._add_products(i, list(zip(clause, places, thetas, strict=True)))

    def _add_products(self, i: int, literals: list[tuple[Literal, int, float]]) -> None:
        """For each literal z ≥ θ: (1 − z)(the other literals' z / θ, less 1) + z / θ − z ≥ 0."""
        for literal, b, theta in literals:
            sign = 0.5 - literal.at_most
            others = [(c, 0.5 - one.at_most, at) for one, c, at in literals if one != literal]
            constant, spare = sum(0.5 / at for *_, at in others) - 1, 1 / theta - 1
            entries = [(self._cell(b, 0), sign * (spare - constant))]
            for c, its_sign, at in others:
                entries.append((self._cell(c, 0), 0.5 * its_sign / at))
                entries.append((self._cell(c, b), -sign * its_sign / at))
            key = "product", i, 2 * literal.variable + literal.at_most
            self._add_row(key, entries, -(constant + spare) / 2, False)

    def _cell(self, a: int, b: int) -> int:
        return max(a, b) * self.order + min(a, b)

    def _add_row(
        self, key: tuple[Hashable, ...], entries: Entries, right: float, is_equation: bool
    ) -> None:
        self.row_keys.append(key)
        self._rows.append((entries, right, is_equation))

    def weights(self, a: int, z: Floats) -> Floats | None:
        """Of the variable's states, if it has atoms."""
        if (own := self._atoms.get(self.qp.variables[a])) is None:
            return None
        states = np.searchsorted(self.qp.states[a], [self.atom_keys[k][1] for k in own])
        return sums_by(states, z[self.order**2 :][own.start : own.stop], len(self.qp.states[a]))
