"""The problem as the user states it, checked once."""

from __future__ import annotations

import copy
import os
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.base.atomic_write import replacing
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.scalars import fraction
from bfre_sat.base.pickles import PickledByName
from bfre_sat.model.expressions import coefficients
from bfre_sat.model.labels import labels_of, names_argument
from bfre_sat.model.objective import SENSES, Objective
from bfre_sat.model.system import RELATIONS, System
from bfre_sat.model.t_norms import T_NORMS
from bfre_sat.model.to_json import json_pieces


class Problem(PickledByName):
    """Optimise constant + c·x + ½ xᵀQx over x in [0, 1]ⁿ, subject to one row for each b_i:

        max_j max(T(a_plus[i][j], x_j), T(a_minus[i][j], 1 − x_j))  relation  b_i

    Matrices are nested lists, NumPy arrays or SciPy sparse arrays, and are copied. A number is an
    int, a Fraction, a Decimal, text such as "1/3", or a float, which means its shortest decimal.

    Two problems are equal if they have the same rows in the same order, the same objective as a
    function, the same names and options, and both or neither count as computed.

    Args:
        a_minus: None stands for zeros.
        Q: any square matrix; only its symmetric part matters.
        objective: text such as "4*x1 - x1*x2 + 2*x2^2", or a SymPy expression, in place of c, Q
            and constant.
        sense: "min" or "max".
        composition: T, one of "product", "min" and "lukasiewicz".
        relation: "=", "<=" or ">=", once or for each row.
        tolerance: how far each row may miss its b.
        exact: take long decimals literally. Otherwise a number of more than 12 significant digits
            marks the rows as computed in floating point, and levels within 1e-12 tie.
        variable_names, row_names: distinct names, for all text that people read.

    Raises:
        InputError: naming the field, the position and the value.
    """

    def __init__(
        self,
        a_plus: Any,
        a_minus: Any,
        b: Any,
        c: Any = None,
        Q: Any = None,
        *,
        constant: Any = 0,
        objective: Any = None,
        sense: str = "min",
        composition: str = "product",
        relation: str | Sequence[str] = "=",
        tolerance: Any = 0,
        exact: bool = False,
        variable_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
    ) -> None:
        plus = conversion.matrix(a_plus, "a_plus", unit=True)
        minus = None if a_minus is None else conversion.matrix(a_minus, "a_minus", unit=True)
        levels = conversion.vector(b, "b", unit=True)
        costs = None if c is None else conversion.vector(c, "c")
        q = None if Q is None else conversion.matrix(Q, "Q")
        variables = names_argument(variable_names, "variable_names")
        rows = names_argument(row_names, "row_names")
        m, n = _agreed_shape(plus, minus, levels, costs, q, variables)
        if rows is not None and len(rows) != m:
            raise InputError(f"row_names has {len(rows)} entries, but a_plus has {m} rows")
        if not isinstance(exact, bool | np.bool_):
            raise InputError(f"exact is {quoted(exact)}, but it must be true or false")

        plus = replace(plus, shape=(m, n))
        minus = Matrix.zeros(m, n) if minus is None else replace(minus, shape=(m, n))
        system = System(
            plus,
            minus,
            levels,
            _relations(relation, m),
            choice(composition, "composition", list(T_NORMS)),
            _tolerance(tolerance),
            computed=False,
            labels=labels_of(rows, variables),
        )
        self.system = replace(system, computed=not exact and system.looks_computed())
        offset = fraction(constant, "constant")
        if objective is not None:
            if costs is not None or q is not None or offset:
                raise InputError("give either objective or c, Q and constant, but not both")
            costs, q, offset = coefficients(objective, system.labels, n)
        self.objective = Objective.of(
            Numbers(np.zeros(n)) if costs is None else costs,
            Matrix.zeros(n, n) if q is None else q,
            offset,
            choice(sense, "sense", SENSES),
        )

    @property
    def n_rows(self) -> int:
        return self.system.n_rows

    @property
    def n_variables(self) -> int:
        return self.system.n_variables

    @property
    def variable_names(self) -> tuple[str, ...]:
        """The given names, or "x1", "x2", …"""
        return tuple(map(self.system.labels.variable, range(self.n_variables)))

    @property
    def row_names(self) -> tuple[str, ...]:
        """The given names, or "1", "2", …"""
        return tuple(map(self.system.labels.row_name, range(self.n_rows)))

    def with_tolerance(self, tolerance: Any) -> Problem:
        """The same problem with another tolerance."""
        other = copy.copy(self)
        other.system = replace(self.system, tolerance=_tolerance(tolerance))
        return other

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON that `load` reads back equal. The file appears complete or not at all.

        Raises:
            InputError: if the name does not end in .json, or the file cannot be written.
        """
        if isinstance(path, str | os.PathLike) and not os.fspath(path).lower().endswith(".json"):
            raise InputError(f"{path}: a problem is saved as JSON, so end the name in .json")
        with replacing(path, "utf-8") as file:
            file.writelines(json_pieces(self.system, self.objective))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return self.system.equals(other.system) and self.objective.equals(other.objective)

    def __hash__(self) -> int:
        # Adding zero makes -0.0 and 0.0 one value.
        return hash(tuple((v.floats + 0.0).tobytes() for v in (self.system.b, self.objective.c)))

    def __repr__(self) -> str:
        rows = f"{self.n_rows} max-{self.system.composition} rows"
        return f"<Problem: {self.objective.sense} over {self.n_variables} variables, {rows}>"


def choice(value: object, name: str, allowed: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        options = ", ".join(map(repr, allowed))
        raise InputError(f"{name} is {quoted(value)}, but it must be one of {options}")
    return str(value)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem is {quoted(problem)}, but it must be a Problem; load() reads one from a file"
        )


def _agreed_shape(
    plus: Matrix,
    minus: Matrix | None,
    b: Numbers,
    c: Numbers | None,
    q: Matrix | None,
    names: Sequence[str] | None,
) -> tuple[int, int]:
    m = plus.shape[0]
    if len(b) != m:
        raise InputError(f"b has {len(b)} entries, but a_plus has {m} rows")
    if minus is not None and minus.shape[0] != m:
        raise InputError(f"a_minus has {minus.shape[0]} rows, but a_plus has {m}")
    if q is not None and q.shape[0] != q.shape[1]:
        raise InputError(f"Q is {q.shape[0]} by {q.shape[1]}, but it must be square")
    # An empty list of rows says nothing about the number of variables.
    widths = [
        (f"{name} has {matrix.shape[1]} columns", matrix.shape[1])
        for name, matrix in (("a_plus", plus), ("a_minus", minus))
        if matrix is not None and matrix.shape != (0, 0)
    ]
    if c is not None:
        widths.append((f"c has {len(c)} entries", len(c)))
    if q is not None:
        widths.append((f"Q is {q.shape[0]} by {q.shape[1]}", q.shape[0]))
    if names is not None:
        widths.append((f"variable_names has {len(names)} entries", len(names)))
    for claim, width in widths:
        if width != widths[0][1]:
            raise InputError(f"{claim}, but {widths[0][0]}")
    if not widths or widths[0][1] == 0:
        raise InputError(
            "the problem has no variables: give a_plus a column, or give c, Q or variable_names"
        )
    return m, widths[0][1]


def _relations(relation: object, m: int) -> Array:
    if not isinstance(relation, list | tuple | np.ndarray) or getattr(relation, "ndim", 1) == 0:
        return np.full(m, RELATIONS.index(choice(relation, "relation", RELATIONS)), dtype=np.int8)
    if len(relation) != m:
        raise InputError(f"relation has {len(relation)} entries, but a_plus has {m} rows")
    chosen = (choice(text, f"relation[{i}]", RELATIONS) for i, text in enumerate(relation))
    return np.fromiter(map(RELATIONS.index, chosen), dtype=np.int8, count=m)


def _tolerance(value: object) -> Fraction:
    tolerance = fraction(value, "tolerance")
    if tolerance < 0:
        raise InputError(f"tolerance is {quoted(value)}, but it cannot be negative")
    return tolerance
