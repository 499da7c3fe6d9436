"""A problem's arrays as exact numbers: of one shape, and in one order of rows and of variables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from bfre_encoders.arrays import Array, Ints
from bfre_sat.base.errors import InputError, choice
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.model.alignment import Alignment, Order, align, are_names
from bfre_sat.model.axis_labels import (
    Names,
    has_unlike_rows,
    is_default,
    matrix_labels,
    square_labels,
    vector_labels,
    without_signs,
)
from bfre_sat.model.bounds_input import bounds_labels
from bfre_sat.model.labels import NUMBERED, names_argument
from bfre_sat.model.system import RELATIONS

Vector = TypeVar("Vector", Numbers, Array)
MATRICES = ("a_plus", "a_minus", "Q")
# The places of each matrix's labels, which serve as keys and in messages.
ROWS_OF = {name: f"the rows of {name}" for name in MATRICES}
COLUMNS_OF = {name: f"the columns of {name}" for name in MATRICES}
LEADERS = (ROWS_OF["a_plus"], COLUMNS_OF["a_plus"])


@dataclass(frozen=True)
class Axis:
    """What later arguments are matched with. `labels` are a_plus's, which need not be the names."""

    size: int
    names: Names | None = None
    labels: Names | None = None

    def orders(self, numbered: Callable[[int], str]) -> list[Order]:
        names = Order("the problem's names", self.names or tuple(map(numbered, range(self.size))))
        if self.labels is None:
            return [names]
        return [names, Order("the labels that the problem was given", self.labels)]


@dataclass(frozen=True)
class Arrays:
    plus: Matrix
    minus: Matrix
    b: Numbers
    relation: Array
    c: Numbers | None
    q: Matrix | None
    rows: Axis
    variables: Axis
    doubts: list[str]
    moves: Mapping[str, Ints]  # by place, the order into which labels put an argument's variables

    @property
    def n_entries(self) -> int:
        """How many numbers of the matrices and of c are not zero."""
        matrices = (one for one in (self.plus, self.minus, self.q) if one is not None)
        of_c = 0 if self.c is None else int(np.count_nonzero(self.c.floats))
        return of_c + sum(len(one.row) for one in matrices)


def arrays_of(given: Mapping[str, Any], before: tuple[Axis, Axis] | None = None) -> Arrays:
    """`given` are `Problem`'s arguments, and `before` the axes of a problem that they change."""
    a_minus, c, quadratic = given["a_minus"], given["c"], given["Q"]
    plus = conversion.matrix(given["a_plus"], "a_plus", unit=True)
    minus = None if a_minus is None else conversion.matrix(a_minus, "a_minus", unit=True)
    b = conversion.vector(given["b"], "b", unit=True)
    costs = None if c is None else conversion.vector(c, "c")
    q = None if quadratic is None else conversion.matrix(quadratic, "Q")
    variable_names = names_argument(given.get("variable_names"), "variable_names")
    row_names = names_argument(given.get("row_names"), "row_names")
    m, n = _agreed_shape(plus, minus, b, costs, q, variable_names)
    if row_names is not None and len(row_names) != m:
        raise InputError(f"row_names has {len(row_names)} entries, but a_plus has {m} rows")
    relation = _relations(given["relation"], m)

    of_rows, of_variables = _labels_by_place(given, plus.shape == (0, 0))
    old_rows, old_variables = before or (None, None)
    rows, down = aligned_axis("row", of_rows, m, row_names, old_rows)
    variables, across = aligned_axis("variable", of_variables, n, variable_names, old_variables)

    def moved(matrix: Matrix, name: str, first: Alignment, height: int) -> Matrix:
        moves = first.moves.get(ROWS_OF[name]), across.moves.get(COLUMNS_OF[name])
        return replace(matrix, shape=(height, n)).reordered(*moves)

    unlike = [
        f"the rows of {name} differ in their labels, so position counts there; give a DataFrame"
        for name in MATRICES
        if has_unlike_rows(given[name])
    ]
    return Arrays(
        moved(plus, "a_plus", down, m),
        Matrix.zeros(m, n) if minus is None else moved(minus, "a_minus", down, m),
        reordered(b, down.moves.get("b")),
        reordered(relation, down.moves.get("relation")),
        None if costs is None else reordered(costs, across.moves.get("c")),
        None if q is None else moved(q, "Q", across, n),
        rows,
        variables,
        [*unlike, *down.doubts, *across.doubts],
        across.moves,
    )


def reordered(values: Vector, order: Ints | None) -> Vector:
    return values if order is None else values[order]


def _labels_by_place(
    given: Mapping[str, Any], has_no_columns: bool
) -> tuple[dict[str, Names | None], dict[str, Names | None]]:
    """Along the rows and along the variables. What a problem holds already is in order."""
    new = {
        name: value
        for name, value in given.items()
        if value is not None and not isinstance(value, Matrix | Numbers)
    }
    axes = {name: matrix_labels(new.get(name)) for name in ("a_plus", "a_minus")}
    plus, minus = without_signs(axes["a_plus"][1], axes["a_minus"][1])
    rows = {ROWS_OF[name]: axes[name][0] for name in axes if name in new}
    rows |= {
        name: vector_labels(new[name])
        for name in ("b", "relation")
        if name in new and not isinstance(new[name], str | KeptRelations)
    }
    variables = {
        COLUMNS_OF[name]: labels
        for name, labels in (("a_plus", plus), ("a_minus", minus))
        if name in new and not has_no_columns
    }
    if "c" in new:
        variables["c"] = vector_labels(new["c"])
    if "Q" in new:
        variables[ROWS_OF["Q"]], variables[COLUMNS_OF["Q"]] = square_labels(new["Q"])
    if labels := bounds_labels(new.get("bounds")):
        variables["bounds"] = labels
    return rows, variables


def aligned_axis(
    noun: str,
    given: Mapping[str, Names | None],
    size: int,
    names: Names | None,
    before: Axis | None,
) -> tuple[Axis, Alignment]:
    """`names` are the user's, and `before` is the axis of a problem that `given` is meant for."""
    known = [Order(f"{noun}_names", names)] if names else []
    numbered = NUMBERED.row_name if noun == "row" else NUMBERED.variable
    is_labelled = any(given.values())
    if before is None or before.size != size:
        # a_plus sets the order, or where it has no columns, whatever comes next.
        leader = next(iter(given), None)
        if noun == "variable" and is_labelled and not names and not given[str(leader)]:
            known = _numbering_if_used(given, tuple(map(numbered, range(size))))
        found = align(given, leader, known, size)
        return Axis(size, names or found.names, found.labels), found

    if is_labelled:
        own = before.orders(numbered)
        if names and any(names != one.labels and set(names) == set(one.labels) for one in own):
            raise InputError(
                f"{noun}_names has the problem's names in another order, but replace cannot move "
                "the data that it keeps; make a new Problem"
            )
        known += own
    leader = next((place for place in given if place in LEADERS), None)
    found = align(given, leader, known, size)
    if found.is_new and found.labels and not is_default(found.labels) and not names:
        names = found.labels if are_names(found.labels) else None
        if before.names or before.labels:
            found.doubts.append(f"{leader} have new labels, so what is kept stays in its position")
    return Axis(size, names or before.names, found.labels or before.labels), found


def _numbering_if_used(given: Mapping[str, Names | None], numbering: Names) -> list[Order]:
    """The labels x1 to xn say where they belong among columns that have none."""
    is_used = any(labels and set(labels) == set(numbering) for labels in given.values())
    return [Order("x1, x2 and so on", numbering)] if is_used else []


@dataclass(frozen=True)
class KeptRelations:
    """A problem's own, which need no checking."""

    codes: Array


def _relations(relation: object, m: int) -> Array:
    if isinstance(relation, KeptRelations):
        codes = relation.codes
        if len(codes) != m and len(np.unique(codes)) <= 1:
            return np.full(m, codes.max(initial=0), dtype=np.int8)
    elif isinstance(relation, list | tuple) or getattr(relation, "ndim", 0) > 0:
        texts = conversion.line_of(relation, "relation", "a list of relations")
        chosen = (choice(text, f"relation[{i}]", RELATIONS) for i, text in enumerate(texts))
        codes = np.fromiter(map(RELATIONS.index, chosen), dtype=np.int8)
    else:
        return np.full(m, RELATIONS.index(choice(relation, "relation", RELATIONS)), dtype=np.int8)
    if len(codes) != m:
        raise InputError(f"relation has {len(codes)} entries, but a_plus has {m} rows")
    return codes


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
