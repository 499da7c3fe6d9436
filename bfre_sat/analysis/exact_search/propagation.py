"""The checker's rules for clauses, slopes and curvature, applied until none has any effect."""

from collections.abc import Iterable, Iterator

import numpy as np
from flint import fmpq

from bfre_sat.analysis.exact_search.lines import Line
from bfre_sat.analysis.resumable import Pausable
from bfre_sat.base.deadline import Control
from bfre_sat.checker import rules
from bfre_sat.checker.statement import UNIT, ZERO, Literal, Node, Statement

# Floats only pick out what is worth an exact test, so they may err either way.
DOUBT = 1e-9
LARGEST_CURVATURE_TEST = 200


class Propagator:
    """Owns the node in hand. With `keeps_ties`, no rule removes any minimiser."""

    def __init__(self, statement: Statement, keeps_ties: bool) -> None:
        self.statement, self.node, self._keeps_ties = statement, statement.root(), keeps_ties
        self._points = [list(map(float, own)) for own in statement.points]
        self._rows = [
            (np.array(list(row), dtype=np.int64), np.array(list(map(float, row.values()))))
            for row in statement.gradient
        ]
        # The last entry is UNIT's.
        self._middle, self._radius = np.ones(len(self.node) + 1), np.zeros(len(self.node) + 1)
        for j, states in enumerate(self.node):
            self.assign(j, states)

    def assign(self, j: int, states: tuple[int, ...]) -> None:
        self.node[j] = states
        if states:
            left, right = self._points[j][states[0] // 2], self._points[j][(states[-1] + 1) // 2]
            self._middle[j], self._radius[j] = (left + right) / 2, (right - left) / 2

    def at_root(self, lines: list[Line], control: Control) -> Pausable[bool]:
        if not all(self.node):
            return False
        for i, clause in self.statement.clauses.items():
            if not clause:
                lines.append(["clause", i])
                return False
        for j, row in enumerate(self.statement.gradient):
            if len(self.node[j]) > 1 and self._is_flat_or_concave(row.get(j, ZERO)):
                lines.append(["curvature", [["1", j]]])
                self.assign(j, rules.curvature(self.statement, self.node, {j: fmpq(1)})[1])
        every = range(len(self.node))
        return (yield from self.run(every, lines, control, every))

    def run(
        self,
        changed: Iterable[int],
        lines: list[Line],
        control: Control,
        slopes: Iterable[int] = (),
    ) -> Pausable[bool]:
        """False if no state is left for some variable."""
        node, queue, doubtful = self.node, set(changed), set(slopes)
        while queue or doubtful:
            while control.expired:
                yield None
            for line, (j, states) in self._narrowings(queue, doubtful):
                if states != node[j]:
                    lines.append(line)
                    if not states:
                        return False
                    self.assign(j, states)
                    queue.add(j)
        return True

    def _narrowings(
        self, queue: set[int], doubtful: set[int]
    ) -> Iterator[tuple[Line, rules.Narrowing]]:
        """Takes one variable from the queue, or else one whose slope is in doubt."""
        statement, node = self.statement, self.node
        if not queue:
            j = doubtful.pop()
            if j != UNIT and is_free(node[j]) and self._may_slope(j):
                yield ["slope", j], rules.slope(statement, node, j)
            return
        j = queue.pop()
        doubtful.update(statement.gradient[j])
        for i, literal in statement.uses[j]:
            clause = statement.clauses[i]
            if literal.is_certain(node):
                doubtful.update(one.variable for one in clause)
            elif len({one.variable for one in clause if one.is_possible(node)}) < 2:
                yield ["clause", i], rules.clause(statement, node, i)

    def _may_slope(self, j: int) -> bool:
        columns, entries = self._rows[j]
        centre = abs(entries @ self._middle[columns])
        spread = np.abs(entries) @ self._radius[columns]
        own = abs(float(self.statement.gradient[j].get(j, ZERO))) * self._radius[j]
        return bool(len(columns)) and bool(centre + 2 * own >= spread * (1 - DOUBT))

    def _is_flat_or_concave(self, curvature: fmpq) -> bool:
        return curvature < 0 or (curvature == 0 and not self._keeps_ties)

    def refutes_by_curvature(self, variables: list[int], lines: list[Line], surely: bool) -> bool:
        """Whether f fails to curve upwards among the variables that are off their breakpoints."""
        inner = [j for j in variables if all(state % 2 for state in self.node[j])]
        rows = [self.statement.gradient[j] for j in inner]
        if len(inner) < 2 or (len(inner) > LARGEST_CURVATURE_TEST and not surely):
            return False
        if not surely:
            hessian = np.array([[float(row.get(k, 0)) for k in inner] for row in rows])
            scale = np.sqrt(np.maximum(hessian.diagonal(), 1e-300))
            if np.linalg.eigvalsh(np.clip(hessian / scale / scale[:, None], -2, 2))[0] > DOUBT:
                return False
        direction = self._direction([[row.get(k, ZERO) for k in inner] for row in rows])
        if direction:
            lines.append(["curvature", [[str(v), inner[a]] for a, v in direction.items()]])
        return bool(direction)

    def _direction(self, hessian: list[list[fmpq]]) -> dict[int, fmpq]:
        """By Gram–Schmidt in the Hessian's inner product, which stops where that is not one."""
        basis: list[tuple[dict[int, fmpq], fmpq]] = []
        for a, row in enumerate(hessian):
            vector, curvature = {a: fmpq(1)}, row[a]
            for earlier, length in basis:
                product = sum((row[b] * v for b, v in earlier.items()), ZERO)
                # Against a flat direction, a long enough step makes any product negative.
                if product:
                    factor = product / length if length else (abs(row[a]) + 1) / product
                    curvature -= factor * product * (1 if length else 2)
                    for b, v in earlier.items():
                        vector[b] = vector.get(b, ZERO) - factor * v
            if self._is_flat_or_concave(curvature):
                return {b: v for b, v in vector.items() if v}
            basis.append((vector, curvature))
        return {}


def is_free(states: tuple[int, ...]) -> bool:
    return len(states) > 1 or states[0] % 2 == 1


def open_clauses(statement: Statement, node: Node, rows: Iterable[int]) -> dict[int, list[Literal]]:
    """Those that the node does not meet throughout, with the literals that it may meet."""
    found = {}
    for i in rows:
        able = [literal for literal in statement.clauses[i] if literal.is_possible(node)]
        if not any(literal.is_certain(node) for literal in able):
            found[i] = able
    return found
