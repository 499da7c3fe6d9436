"""A mixed-integer quadratic program in plain arrays, and its MathOpt form."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints


class Triplets(NamedTuple):
    row: Ints
    col: Ints
    value: Floats


def _no_triplets() -> Triplets:
    return Triplets(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0))


@dataclass(frozen=True)
class Program:
    """Minimise c·x + ½ xᵀQx with lower ≤ x ≤ upper and row_lower ≤ Ax ≤ row_upper.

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
    # MathOpt wants the coefficient of each monomial x_i·x_j with i ≤ j.
    upper = program.q.row <= program.q.col
    row, col, value = program.q.row[upper], program.q.col[upper], program.q.value[upper]
    monomials = Triplets(row, col, np.where(row == col, value / 2, value))
    _fill(proto.objective.quadratic_coefficients, monomials)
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
