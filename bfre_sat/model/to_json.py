"""A problem as the JSON text that loads back equal."""

import json
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.model.bounds import Bounds
from bfre_sat.model.computed import decimal_of
from bfre_sat.model.expressions.printing import text_of
from bfre_sat.model.labels import Labels
from bfre_sat.model.nonlinear_objective import NonlinearObjective
from bfre_sat.model.objective import Objective
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.model.system import RELATIONS, System

# A matrix is written in full if it is this small, or if a third of its entries are not zero.
ALWAYS_DENSE = 400


def json_pieces(system: System, objective: Objective, constraints: Sequence[str]) -> Iterator[str]:
    """Arguments that have their default are left out."""
    for k, (key, value) in enumerate(_arguments(system, objective)):
        yield f'{"," if k else "{"}\n  "{key}": '
        yield from _matrix(value) if isinstance(value, Matrix) else [_text(value)]
    if constraints:
        lines = ",\n    ".join(map(_text, constraints))
        yield f',\n  "constraints": [\n    {lines}\n  ]'
    yield "\n}\n"


def _arguments(system: System, objective: Objective) -> Iterator[tuple[str, Any]]:
    if system.labels.variable_names:
        yield "variable_names", system.labels.variable_names
    if system.labels.row_names:
        yield "row_names", system.labels.row_names
    yield "a_plus", system.plus
    if len(system.minus.row):
        yield "a_minus", system.minus
    yield "b", _values(system.b)
    if system.relation.any():
        relations = [RELATIONS[k] for k in system.relation.tolist()]
        yield "relation", relations if len(set(relations)) > 1 else relations[0]
    yield "composition", system.composition
    if system.tolerance:
        yield "tolerance", _scalar(system.tolerance)
    if system.exact:
        yield "exact", True
    if system.bounds is not None:
        yield "bounds", _bounds(system.bounds, system.labels)
    yield "sense", objective.sense
    if isinstance(objective, NonlinearObjective):
        yield "objective", text_of(objective.tree, system.labels)
        return
    if objective.c.floats.any():
        yield "c", _values(objective.c)
    if len(objective.q.row):
        yield "Q", objective.q
    if objective.constant:
        yield "constant", _scalar(objective.constant)


def _bounds(bounds: Bounds, labels: Labels) -> Sequence[Any]:
    lower, upper = bounds.lower, bounds.upper
    if bounds.has_long_text and not (lower.looks_computed() or upper.looks_computed()):
        # Pairs of these numbers would not load back as computed, but statements do.
        return [
            SideConstraint(
                (j,), (Fraction(1),), lower.fraction(j), upper.fraction(j), looks_computed=True
            ).statement(labels)
            for j in np.flatnonzero(bounds.is_binding).tolist()
        ]
    pairs = list(zip(_values(lower), _values(upper), strict=True))
    return pairs if len(set(pairs)) > 1 else pairs[0]


def _matrix(matrix: Matrix) -> Iterator[str]:
    (m, n), values = matrix.shape, _values(matrix.values)
    if not m or m * n > max(ALWAYS_DENSE, 3 * len(values)):
        yield f'{{\n    "shape": [{m}, {n}],\n    "row": {_text(matrix.row.tolist())},\n'
        yield f'    "col": {_text(matrix.col.tolist())},\n    "data": {_text(values)}\n  }}'
        return
    start = matrix.row_starts()
    for i in range(m):
        row, entries = np.zeros(n, dtype=object), slice(start[i], start[i + 1])
        row[matrix.col[entries]] = values[entries]
        yield f"{',' if i else '['}\n    {_text(row.tolist())}"
    yield "\n  ]"


def _values(numbers: Numbers) -> list[float | str]:
    """A fraction stays a fraction, because a long decimal would mark the rows as computed."""
    values = [int(v) if v.is_integer() and abs(v) < 1e12 else v for v in numbers.floats.tolist()]
    for k, value in numbers.special.items():
        values[k] = str(value)
    return values


def _scalar(value: Fraction) -> float | str:
    if Fraction(repr(float(value))) == value:
        return float(value)
    return str(decimal_of(value) or value)


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
