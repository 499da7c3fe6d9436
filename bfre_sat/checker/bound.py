"""The Lagrangian bound, in coordinates y that make the node's box the unit cube.

From f go multiples of cuts, which are not negative at x*, and a square (y − p)ᵀM(y − p), whose
semidefinite M takes every product of two variables with it. Each clause adds λ(1 − the number of
its literals that hold). What is left is at most f(x*), and is minimised one variable at a time.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from bfre_sat.checker.fields import index, numbers, require
from bfre_sat.checker.statement import ONE, UNIT, ZERO, Literal, Node, Statement, Term

Affine = list[tuple[int, fmpq]]  # the sum of a · y_j over its pairs j, a
Quadratic = defaultdict[tuple[int, int], fmpq]  # the coefficient of y_j · y_k, for j ≤ k
LARGEST_DENSE_MATRIX = 2000


class Cube:
    """The sum of some terms as a quadratic `f` in y, where x_j = lower_j + width_j · y_j."""

    def __init__(self, statement: Statement, node: Node, terms: list[Term]) -> None:
        self.statement, self.node = statement, node
        x = {j: self._x(j) for j in {j for term in terms for j in term[:2]}}
        self.f: Quadratic = defaultdict(fmpq)
        for j, k, a in terms:
            _add(self.f, a, x[j], x[k])

    def y(self, j: int, state: int) -> tuple[fmpq, fmpq]:
        """The ends of a state."""
        lower, upper = self.statement.ends(j, self.node[j])
        left, right = self.statement.ends(j, (state,))
        return (left - lower) / (upper - lower or ONE), (right - lower) / (upper - lower or ONE)

    def step(self) -> fmpq:
        """If each y_j is 0 or 1, f − f(0) is a multiple of this. Otherwise it is 0."""
        merged: Quadratic = defaultdict(fmpq)
        for (j, k), a in self.f.items():
            merged[UNIT if j == k else j, k] += ZERO if k == UNIT else a
        own = [self.node[j] for j in {j for key in merged for j in key} - {UNIT}]
        is_binary = all(len(states) == 2 and states[0] % 2 + states[1] % 2 == 0 for states in own)
        return reduce(fmpq.gcd, merged.values(), ZERO) if is_binary else ZERO

    def bounds(
        self, /, diagonal: Any = (), centre: Any = (), rows: Any = (), **cuts: Any
    ) -> tuple[fmpq, dict[tuple[int, int], fmpq]]:
        """A bound on f(x*), and one for each variable and state that x* is supposed to have."""
        q, n = self.f.copy(), len(self.node)
        for weight, first, second in self._cuts(**cuts):
            _add(q, -weight, first, second)
        matrix: defaultdict[int, dict[int, fmpq]] = defaultdict(dict)
        for (j, k), a in q.items():
            if UNIT < j < k and a:
                matrix[j][k] = matrix[k][j] = a / 2
        for a, (j,) in self._weighted(diagonal):
            matrix[index(j, n)][j] = a
        require(is_semidefinite(matrix), "M is not positive semidefinite")
        p = {index(j, n): a for a, (j,) in self._weighted(centre, is_signed=True)}
        for j, row in matrix.items():
            pull = sum((a * p[k] for k, a in row.items() if k in p), ZERO)
            q[j, j] -= row.get(j, ZERO)
            q[UNIT, j] += 2 * pull
            q[UNIT, UNIT] -= pull * p.get(j, ZERO)

        credit: Quadratic = defaultdict(fmpq)
        for weight, (i,) in self._weighted(rows):
            q[UNIT, UNIT] += weight
            for literal in self._clause(i):
                for state in filter(literal.holds, self.node[literal.variable]):
                    credit[literal.variable, state] += weight
        total, excess = q[UNIT, UNIT], dict[tuple[int, int], fmpq]()
        for j in ({j for key in q for j in key} | {j for j, _ in credit}) - {UNIT}:
            linear, square = q[UNIT, j], q[j, j]
            own = {s: _least(linear, square, *self.y(j, s)) - credit[j, s] for s in self.node[j]}
            total += (least := min(own.values()))
            excess |= {(j, state): cost - least for state, cost in own.items()}
        step, origin = self.step(), self.f[UNIT, UNIT]

        def rounded(bound: fmpq) -> fmpq:
            return origin + step * ((bound - origin) / step).ceil() if step else bound

        return rounded(total), {key: rounded(total + more) for key, more in excess.items()}

    def _cuts(
        self, /, triangles: Any = (), products: Any = (), slopes: Any = ()
    ) -> Iterator[tuple[fmpq, Affine, Affine]]:
        """As sums of products. Side 2j is z = y_j, side 2j + 1 is 1 − y_j, and None is 1."""
        z, sides = self._z, 2 * len(self.node)
        for weight, (a, b, c) in self._weighted(triangles):
            # The sum is z_a z_b z_c + (1 − z_a)(1 − z_b)(1 − z_c).
            yield weight, z(a), z(index(b, sides))
            yield weight, [] if c is None else z(index(c, sides) ^ 1), z(a ^ 1) + z(b, -ONE)
        for weight, (i, side) in self._weighted(products):
            # A literal says z ≥ θ for a side z, so z / θ is at least 1 where it holds.
            require(not any(one.is_certain(self.node) for one in self._clause(i)), "a row is met")
            surplus = z(None, -ONE)
            for j, at_most, state in (one for one in self._clause(i) if one.is_possible(self.node)):
                theta = abs(int(at_most) - self.y(j, state)[0])
                if 2 * j + at_most == side:
                    yield weight, z(side, 1 / theta - 1), z(None)
                else:
                    surplus += z(2 * j + at_most, 1 / theta)
            yield weight, z(index(side, sides) ^ 1), surplus
        squares = {index(j, len(self.node)): weight for weight, (j,) in self._weighted(slopes)}
        for j, weight in squares.items():
            require(all(state % 2 for state in self.node[j]), f"variable {j} may have a slope")
            row = self.statement.gradient[j].items()
            slope = [(at, a * b) for k, a in row for at, b in self._x(k)]
            yield -weight, slope, slope

    def _x(self, j: int) -> Affine:
        lower, upper = (ONE, ONE) if j == UNIT else self.statement.ends(j, self.node[j])
        return [(k, a) for k, a in ((UNIT, lower), (j, upper - lower)) if a]

    def _z(self, side: Any, times: fmpq = ONE) -> Affine:
        if side is None:
            return [(UNIT, times)]
        j = index(side, 2 * len(self.node)) // 2
        return [(UNIT, times), (j, -times)] if side % 2 else [(j, times)]

    def _clause(self, i: Any) -> list[Literal]:
        require(type(i) is int and i in self.statement.clauses, "it names a row with no clause")
        return self.statement.clauses[i]

    def _weighted(self, entries: Any, is_signed: bool = False) -> Iterator[tuple[fmpq, list[Any]]]:
        weights = numbers((entry[0] for entry in entries), self.statement.most_bits)
        require(is_signed or min(weights, default=ZERO) >= 0, "a multiplier is negative")
        return zip(weights, (entry[1:] for entry in entries), strict=True)


def _add(q: Quadratic, weight: fmpq, first: Affine, second: Affine) -> None:
    for j, a in first:
        a *= weight
        for k, b in second:
            q[(j, k) if j < k else (k, j)] += a * b


def _least(linear: fmpq, square: fmpq, left: fmpq, right: fmpq) -> fmpq:
    places = [min(max(-linear / square / 2, left), right)] if square > 0 else [left, right]
    return min(y * (linear + square * y) for y in places)


def is_semidefinite(rows: dict[int, dict[int, fmpq]]) -> bool:
    """For a symmetric matrix. It is, if M − LLᵀ is diagonally dominant for any L at all."""
    if all(2 * row.get(j, ZERO) >= sum(map(abs, row.values()), ZERO) for j, row in rows.items()):
        return True
    rows = {j: row for j, row in rows.items() if row.keys() != {j} or row[j] < 0}
    require(len(rows) <= LARGEST_DENSE_MATRIX, "M is too large")
    if any(row.get(j, ZERO) <= 0 for j, row in rows.items()):
        return False
    # Powers of two bring the diagonal near 1, so that floats can suggest an L.
    bits = {j: row[j].q.bit_length() - row[j].p.bit_length() for j, row in rows.items()}
    scale = {j: fmpq(2) ** (bits[j] // 2) for j in rows}
    matrix = [[row.get(k, ZERO) * scale[j] * scale[k] for k in rows] for j, row in rows.items()]
    rough = np.array([[float(a) if abs(a) < 8 else 8.0 for a in row] for row in matrix])
    values, vectors = np.linalg.eigh(rough)
    if values[0] < -1e-9:
        return False
    factor = fmpz_mat((vectors * np.sqrt(values - values[0]) * 2**52).astype(np.int64).tolist())
    rest = (fmpq_mat(matrix) * 4**52 - factor * factor.transpose()).tolist()
    if all(2 * row[j] >= sum(map(abs, row), ZERO) for j, row in enumerate(rest)):
        return True
    # The eigenvalues are real, so none is negative exactly when these signs alternate.
    return all((-1) ** k * a >= 0 for k, a in enumerate(fmpq_mat(matrix).charpoly().coeffs()[::-1]))
