"""What a certificate is about: the user's numbers as a function to minimise, and clauses."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from flint import fmpq, fmpz

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.numbers import Matrix
from bfre_sat.model.nonlinear_objective import require_quadratic
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.model.system import RELATIONS

ZERO, ONE = fmpq(0), fmpq(1)
# Data that was computed in floating point gets this much more tolerance.
TIE = fmpq(1, 10**12)
# Stands for the number 1 where a variable's index is due.
UNIT = -1

Formula = Callable[[fmpq, fmpq, fmpq], fmpq]
Term = tuple[int, int, fmpq]  # j, k and a, for a · x_j · x_k
# Each variable's states, ascending. State 2k is its breakpoint k, and 2k + 1 lies before the next.
Node = list[tuple[int, ...]]

# T(a, u), and the u at which it arrives at the level t, for the parameter p. Each T rises strictly
# while 0 < T < a. So T ≤ t < a exactly up to that u, and T ≥ t > 0 exactly from it on, if t ≤ a.
FAMILIES: dict[str, tuple[Formula, Formula]] = {
    "hamacher": (
        lambda a, u, p: a * u / (p + (1 - p) * (a + u - a * u)),
        lambda a, t, p: t * (p + (1 - p) * a) / (a - t * (1 - p) * (1 - a)),
    ),
    "sugeno-weber": (
        lambda a, u, p: max(ZERO, (a + u - 1 + p * a * u) / (1 + p)),
        lambda a, t, p: (t * (1 + p) + 1 - a) / (1 + p * a),
    ),
    "dubois-prade": (lambda a, u, p: a * u / max(a, u, p), lambda a, t, p: t * max(a, p) / a),
}
MEMBERS = {
    "product": "hamacher(1)",
    "einstein": "hamacher(2)",
    "lukasiewicz": "sugeno-weber(0)",
    "min": "dubois-prade(0)",
}


class Literal(NamedTuple):
    variable: int
    at_most: bool  # x ≤ the breakpoint, or else x ≥ it
    state: int  # the breakpoint's

    def holds(self, state: int) -> bool:
        return state <= self.state if self.at_most else state >= self.state

    def is_possible(self, node: Node) -> bool:
        return self.holds(node[self.variable][0 if self.at_most else -1])

    def is_certain(self, node: Node) -> bool:
        return self.holds(node[self.variable][-1 if self.at_most else 0])


class Statement:
    """Minimise f, the sum of the terms, between the outer breakpoints and under the clauses."""

    def __init__(
        self, terms: list[Term], points: list[list[fmpq]], clauses: dict[int, list[Literal]]
    ) -> None:
        self.terms, self.points, self.clauses = terms, points, clauses
        self.uses: list[list[tuple[int, Literal]]] = [[] for _ in points]
        for i, clause in clauses.items():
            for literal in clause:
                self.uses[literal.variable].append((i, literal))
        # ∂f/∂x_j is the sum of gradient[j][k] · x_k.
        self.gradient: list[dict[int, fmpq]] = [{} for _ in points]
        for j, k, a in terms:
            for row, column in ((j, k), (k, j)):
                if row != UNIT:
                    self.gradient[row][column] = 2 * a if j == k else a
        # Room for the solution of a linear system in these numbers, by Hadamard's inequality.
        rows = [*points, *(list(row.values()) for row in self.gradient)]
        self.most_bits = 2**13 + 8 * sum(map(_bits, filter(None, rows)))

    def root(self) -> Node:
        return [tuple(range(2 * len(own) - 1)) for own in self.points]

    def ends(self, j: int, states: tuple[int, ...]) -> tuple[fmpq, fmpq]:
        return self.points[j][states[0] // 2], self.points[j][(states[-1] + 1) // 2]


class Reading:
    """A problem's numbers. The function to minimise is `sign` times the objective."""

    def __init__(self, problem: Problem) -> None:
        refuse_side_constraints(problem, "a certificate")
        require_quadratic(problem.objective, "a certificate")
        system, objective, n = problem.system, problem.objective, problem.n_variables
        family, _, rest = MEMBERS.get(system.composition, system.composition).partition("(")
        if family not in FAMILIES:
            raise InputError(f"no certificate covers {family}, whose thresholds may be irrational")
        self._t_norm, self._arrival = FAMILIES[family]
        self._parameter = rational(Fraction(rest.removesuffix(")")))
        self._box = [list(map(rational, side.fractions())) for side in system.box]
        self._entries = [(*entry, False) for entry in _entries(system.plus)]
        self._entries += [(*entry, True) for entry in _entries(system.minus)]
        slack = rational(system.tolerance) + (TIE if system.computed else ZERO)
        self._low, self._high = [], []
        for i, relation in enumerate(system.relation.tolist()):
            b = rational(system.b.fraction(i))
            self._low.append(ZERO if RELATIONS[relation] == "<=" else b - slack)
            self._high.append(ONE if RELATIONS[relation] == ">=" else b + slack)

        self.sign = -1 if objective.sense == "max" else 1
        total = {(UNIT, j): rational(objective.c.fraction(j)) for j in range(n)}
        total[UNIT, UNIT] = rational(objective.constant)
        for j, k, a in _entries(objective.q):
            total[min(j, k), max(j, k)] = total.get((min(j, k), max(j, k)), ZERO) + a / 2
        self.terms = [(j, k, self.sign * a) for (j, k), a in total.items() if a]

    def is_solved_by(self, x: list[fmpq]) -> bool:
        """From the definition."""
        if not all(low <= v <= high for low, high, v in zip(*self._box, x, strict=True)):
            return False
        levels = [ZERO] * len(self._low)
        for i, j, a, is_minus in self._entries:
            term = self._t_norm(a, 1 - x[j] if is_minus else x[j], self._parameter)
            levels[i] = max(levels[i], term)
        return all(a <= b <= c for a, b, c in zip(self._low, levels, self._high, strict=True))

    def statement(self) -> Statement:
        """No term may exceed its row's range, which is a box. One must reach it: a clause."""
        lower, upper = map(list, self._box)
        reaches = []
        for i, j, a, is_minus in self._entries:
            if a > self._high[i]:
                u = self._arrival(a, self._high[i], self._parameter)
                if is_minus:
                    lower[j] = max(lower[j], 1 - u)
                else:
                    upper[j] = min(upper[j], u)
            if a >= self._low[i] > 0:
                u = self._arrival(a, self._low[i], self._parameter)
                reaches.append((i, j, is_minus, 1 - u if is_minus else u))
        found = [{low, high} for low, high in zip(lower, upper, strict=True)]
        for _, j, _, t in reaches:
            found[j].add(t)
        points = [
            sorted(t for t in own if lower[j] <= t <= upper[j]) for j, own in enumerate(found)
        ]
        clauses: dict[int, list[Literal]] = {i: [] for i, low in enumerate(self._low) if low > 0}
        for i, j, at_most, t in reaches:
            if t >= lower[j] if at_most else t <= upper[j]:
                state = 2 * bisect_left(points[j], min(t, upper[j]))
                clauses[i].append(Literal(j, at_most, state))
        return Statement(self.terms, points, clauses)


def value_at(terms: list[Term], x: dict[int, fmpq]) -> fmpq:
    values = {**x, UNIT: ONE}
    return sum((a * values[j] * values[k] for j, k, a in terms), ZERO)


def rational(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _bits(row: list[fmpq]) -> int:
    return max(a.p.bit_length() for a in row) + reduce(fmpz.lcm, (a.q for a in row)).bit_length()


def _entries(matrix: Matrix) -> Iterator[tuple[int, int, fmpq]]:
    values = map(rational, matrix.values.ratios().fractions())
    entries = zip(matrix.row.tolist(), matrix.col.tolist(), values, strict=True)
    return (entry for entry in entries if entry[2])
