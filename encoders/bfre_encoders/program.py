"""A mixed-integer quadratic program in plain arrays, and its MathOpt form."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, starts_of


class Triplets(NamedTuple):
    row: Ints
    col: Ints
    value: Floats

    def by_row(self, n_rows: int) -> Iterator[tuple[list[int], list[float]]]:
        """Each row's columns and values."""
        order = np.lexsort((self.col, self.row))
        col, value = self.col[order].tolist(), self.value[order].tolist()
        for begin, end in pairwise(starts_of(self.row, n_rows).tolist()):
            yield col[begin:end], value[begin:end]

    def kept(self, chosen: Bools) -> "Triplets":
        return Triplets(self.row[chosen], self.col[chosen], self.value[chosen])

    def items(self) -> Iterator[tuple[int, int, float]]:
        return zip(self.row.tolist(), self.col.tolist(), self.value.tolist(), strict=True)


def _no_triplets() -> Triplets:
    return Triplets(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0))


@dataclass(frozen=True)
class Program:
    """Minimise constant + c·x + ½ xᵀQx with lower ≤ x ≤ upper and row_lower ≤ Ax ≤ row_upper.

    Q is symmetric and has both triangles. No entry of Q or A is given twice.
    """

    lower: Floats
    upper: Floats
    is_integer: Bools
    c: Floats
    q: Triplets
    a: Triplets = field(default_factory=_no_triplets)
    row_lower: Floats = field(default_factory=lambda: np.zeros(0))
    row_upper: Floats = field(default_factory=lambda: np.zeros(0))
    constant: float = 0.0

    @property
    def monomials(self) -> Triplets:
        """The coefficient of each x_i·x_j with i ≤ j."""
        row, col, value = self.q.kept(self.q.row <= self.q.col)
        return Triplets(row, col, np.where(row == col, value / 2, value))

    def rows(self) -> Iterator[tuple[list[int], list[float], str, float]]:
        """Each row's columns, values, relation and right-hand side. No row may be a range."""
        limits = zip(self.row_lower.tolist(), self.row_upper.tolist(), strict=True)
        for entries, (low, high) in zip(self.a.by_row(len(self.row_lower)), limits, strict=True):
            relation = "=" if low == high else ">=" if high == np.inf else "<="
            yield *entries, relation, high if relation == "<=" else low

    def scaled(self, factor: float) -> "Program":
        """The same constraints, with the objective multiplied."""
        q = self.q._replace(value=self.q.value * factor)
        return replace(self, c=self.c * factor, q=q, constant=self.constant * factor)


def mathopt_model(program: Program) -> Any:
    from ortools.math_opt import model_pb2
    from ortools.math_opt.python import mathopt

    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(program.c)))
    proto.variables.lower_bounds.extend(program.lower.tolist())
    proto.variables.upper_bounds.extend(program.upper.tolist())
    proto.variables.integers.extend(program.is_integer.tolist())
    proto.objective.linear_coefficients.ids.extend(np.flatnonzero(program.c).tolist())
    proto.objective.linear_coefficients.values.extend(program.c[program.c != 0].tolist())
    proto.objective.offset = program.constant
    _fill(proto.objective.quadratic_coefficients, program.monomials)
    proto.linear_constraints.ids.extend(range(len(program.row_lower)))
    proto.linear_constraints.lower_bounds.extend(program.row_lower.tolist())
    proto.linear_constraints.upper_bounds.extend(program.row_upper.tolist())
    _fill(proto.linear_constraint_matrix, program.a)
    return mathopt.Model.from_model_proto(proto)


def _fill(matrix: Any, entries: Triplets) -> None:
    order = np.lexsort((entries.col, entries.row))
    matrix.row_ids.extend(entries.row[order].tolist())
    matrix.column_ids.extend(entries.col[order].tolist())
    matrix.coefficients.extend(entries.value[order].tolist())
