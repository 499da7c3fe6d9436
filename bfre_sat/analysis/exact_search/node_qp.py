"""A node's objective in floats, over its unit cube: linear·y + square·y² + yᵀOy.

The numbers come from the checker's exact ones, so that nothing large has to cancel in floats.
"""

from functools import cached_property

import numpy as np
from flint import fmpq

from bfre_encoders.arrays import Floats, Ints, sums_by
from bfre_sat.analysis.exact_search.lines import exactly, short
from bfre_sat.checker.bound import Cube
from bfre_sat.checker.statement import ONE, UNIT, Literal


class NodeQp:
    """Its floats are in units of `scale`, and leave out `constant`. O has a zero diagonal."""

    def __init__(self, cube: Cube, variables: list[int], clauses: dict[int, list[Literal]]) -> None:
        self.cube, self.variables, self.clauses = cube, variables, clauses
        self.local = local = {j: a for a, j in enumerate(variables)}
        self.states = [cube.node[j] for j in variables]
        self.constant = cube.f[UNIT, UNIT]
        terms = [(j, k, a) for (j, k), a in cube.f.items() if k != UNIT and a]
        self.scale = max((abs(a) for *_, a in terms), default=ONE)
        first, second = (
            np.array([(local.get(j, UNIT), local[k]) for j, k, _ in terms], dtype=np.int64)
            .reshape(-1, 2)
            .T
        )
        values, n = np.array([float(a / self.scale) for *_, a in terms]), len(variables)
        self.linear = sums_by(second, values * (first == UNIT), n)
        self.square = sums_by(second, values * (first == second), n)
        is_pair = (first != UNIT) & (first != second)
        first, second, halves = first[is_pair], second[is_pair], values[is_pair] / 2
        self.take_pairs(np.append(first, second), np.append(second, first), np.tile(halves, 2))

    def take_pairs(self, row: Ints, col: Ints, entries: Floats) -> None:
        """As O."""
        self.row, self.col, self.entries, self.coupled = row, col, entries, np.unique(row)
        self.coupling = sums_by(row, np.abs(entries), len(self.variables))

    @cached_property
    def ends(self) -> list[list[tuple[float, float]]]:
        """Of each variable's states."""
        return [
            [(0.0, 0.0), (1.0, 1.0)]
            if is_binary(states)
            else [(float(a), float(b)) for a, b in (self.cube.y(j, state) for state in states)]
            for j, states in zip(self.variables, self.states, strict=True)
        ]

    def place_of(self, literal: Literal) -> float:
        a = self.local[literal.variable]
        if is_binary(self.states[a]) and literal.state in self.states[a]:
            return float(literal.state == self.states[a][1])
        return float(self.cube.y(literal.variable, literal.state)[0])

    def matrix(self, chosen: Ints) -> Floats:
        """O + diag(square) on some variables."""
        place = np.full(len(self.variables), -1)
        place[chosen] = np.arange(len(chosen))
        row, col = place[self.row], place[self.col]
        matrix, kept = np.diag(self.square[chosen]), (row >= 0) & (col >= 0)
        matrix[row[kept], col[kept]] = self.entries[kept]
        return matrix

    def slope(self, y: Floats) -> Floats:
        pull = sums_by(self.row, self.entries * y[self.col], len(y))
        return self.linear + 2 * (self.square * y + pull)

    def value(self, y: Floats) -> float:
        return float(y @ (self.linear + self.slope(y)) / 2)

    def magnitude(self, y: Floats) -> float:
        """The sum of the terms' magnitudes, to which the rounding of `value` is proportional."""
        pairs = np.abs(self.entries) @ (y[self.row] * y[self.col])
        return float(np.abs(self.linear) @ y + np.abs(self.square) @ y**2 + pairs)

    def distance(self, literal: Literal, y: Floats) -> float:
        """How far y is from meeting it."""
        excess = y[self.local[literal.variable]] - self.place_of(literal)
        return float(max(excess if literal.at_most else -excess, 0))

    def seems_met_by(self, y: Floats) -> bool:
        return all(
            any(self.distance(one, y) < 1e-9 for one in own) for own in self.clauses.values()
        )

    def in_floats(self, value: fmpq) -> float:
        return float(min(max((value - self.constant) / self.scale, fmpq(-(10**30))), fmpq(10**30)))

    def text(self, multiplier: float, digits: int = 7) -> str:
        return short(exactly(float(multiplier)) * self.scale, digits)


def is_binary(states: tuple[int, ...]) -> bool:
    return len(states) == 2 and states[0] % 2 + states[1] % 2 == 0
