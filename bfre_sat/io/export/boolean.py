"""CNF and WCNF: each variable chooses among a few values, in the order encoding."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from bfre_encoders.dimacs_files import cnf_lines, wcnf_lines
from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.io.export.full_model import clauses_of
from bfre_sat.io.export.read_literals import read_literals
from bfre_sat.model.labels import fraction_text
from bfre_sat.model.objective import HALF
from bfre_sat.model.problem import Problem

# MaxSAT solvers want the sum of the weights below 2⁶³.
LARGEST_TOTAL = 2**62


class CnfEncoding:
    name, comment_mark = "order", "c"

    def __init__(self, problem: Problem, formula: Formula) -> None:
        self._labels = problem.system.labels
        self._clauses, self._values = clauses_of(formula), formula.points

    def comments(self) -> Iterator[str]:
        yield "Satisfiable exactly when the system is consistent. The objective is left out."
        yield from self._legend()

    def lines(self) -> Iterator[str]:
        return cnf_lines(self._clauses.order_encoding())

    def decode(self, answer: str) -> Ratios | None:
        cnf = self._clauses.order_encoding()
        truth = read_literals(answer, cnf.n_booleans)
        if truth is None:
            return None
        true = set(np.where(truth, 1, -1) * np.arange(1, len(truth) + 1))
        for number, clause in enumerate(cnf, 1):
            if true.isdisjoint(clause):
                raise InputError(f"the assignment does not satisfy clause {number}")
        return self._values[self._clauses.decode(truth)]

    def _legend(self) -> Iterator[str]:
        yield "Each variable takes the last of its values whose Boolean is true, or else its first."
        values = [fraction_text(value) for value in self._values.fractions()]
        ends = zip(self._clauses.first.tolist(), self._clauses.last.tolist(), strict=True)
        for j, (first, last) in enumerate(ends):
            steps = (f", {values[p]} if {p - j}" for p in range(first + 1, last + 1))
            yield f"{self._labels.variable(j)} = {values[first]}{''.join(steps)}"


class WcnfEncoding(CnfEncoding):
    """The values are the breakpoints and each parabola's vertex, with costs in rationals."""

    name = "weighted"

    def __init__(self, problem: Problem, formula: Formula) -> None:
        super().__init__(problem, formula)
        self._objective = problem.objective
        slope, curvature = problem.objective.minimised.linear, _diagonal(problem)
        self._add_vertices(slope, curvature)
        owner, x = self._clauses.owner, self._values
        cost = x * (slope[owner] + curvature[owner] * x * HALF)
        raised = self._clauses.boolean_points
        steps = (cost[raised] - cost[raised - 1]).fractions()
        self._scale, self._is_exact = _scale(steps)
        self._weights = [round(step * self._scale) for step in steps]
        self._least = cost[self._clauses.first].total() + sum(step for step in steps if step < 0)

    def comments(self) -> Iterator[str]:
        objective = self._objective
        offset = fraction_text(objective.constant + objective.sign * self._least)
        sign = "+" if objective.sign > 0 else "-"
        yield f"Z = {offset} {sign} cost * {fraction_text(1 / self._scale)}"
        if not self._is_exact:
            yield "Exact weights would overflow, so each is rounded to the nearest whole number."
        yield from self._legend()

    def lines(self) -> Iterator[str]:
        return wcnf_lines(self._clauses.order_encoding(), self._weights)

    def _add_vertices(self, slope: Ratios, curvature: Ratios) -> None:
        owner = self._clauses.owner
        sign = (slope[owner] + curvature[owner] * self._values).num
        has_vertex = np.append((sign[:-1] < 0) & (sign[1:] > 0), False)
        has_vertex[self._clauses.last] = False
        self._clauses, state = self._clauses.with_points_after(has_vertex)
        vertices = -slope[owner[has_vertex]] / curvature[owner[has_vertex]]
        place = np.where(state & 1, len(owner) + np.cumsum(state & 1) - 1, state >> 1)
        self._values = Ratios.join([self._values, vertices])[place]


def _diagonal(problem: Problem) -> Ratios:
    quadratic = problem.objective.minimised
    if (coupled := quadratic.row != quadratic.col).any():
        i, j = quadratic.row[coupled][0], quadratic.col[coupled][0]
        raise InputError(
            f"WCNF needs a diagonal Q, but Q[{i}][{j}] + Q[{j}][{i}] is not 0; use .lp or .mps"
        )
    return quadratic.diagonal()


def _scale(steps: tuple[Fraction, ...]) -> tuple[Fraction, bool]:
    """The least factor that makes the steps whole, or a power of two if that one is too large."""
    largest = max(map(abs, steps), default=Fraction(0))
    if not largest:
        return Fraction(1), True
    most = LARGEST_TOTAL / (largest * len(steps))
    common, multiple = math.gcd(*(step.numerator for step in steps)), 1
    for denominator in {step.denominator for step in steps}:
        multiple = math.lcm(multiple, denominator)
        if multiple > most * common:
            exponent = most.numerator.bit_length() - most.denominator.bit_length() - 1
            return Fraction(2) ** exponent, False
    return Fraction(multiple, common), True
