"""A quadratic under threshold clauses as a mixed-integer program, in two ways.

The paper's model (10)–(15) keeps every x continuous and gives each literal a binary: u⁺ forces x
up to its threshold and u⁻ forces it down. In the tightened model a variable with Q_jj ≤ 0 is a
choice among its points, since some optimum has it on one: with two points, a single binary.

Rows over binaries alone say which literals can hold together. So no solver's tolerance can make
an inconsistent system feasible, however close two thresholds are.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, sums_by
from bfre_encoders.program import Program, Triplets
from bfre_encoders.thresholds import ThresholdClauses


class SideRows(NamedTuple):
    """lower ≤ Ax ≤ upper, where no row is a range."""

    a: Triplets
    lower: Floats
    upper: Floats
    source: Ints  # the caller's own number for each row


class ThresholdQp(NamedTuple):
    """Minimise constant + c·x + ½ xᵀQx under the clauses. Q is symmetric."""

    clauses: ThresholdClauses
    points: Floats
    c: Floats
    q: Triplets
    constant: float = 0.0
    side: SideRows | None = None


@dataclass(frozen=True)
class Columns:
    """The variables that stay continuous, and then a binary for each of `literals`."""

    clauses: ThresholdClauses
    on_points: Bools  # the variables that choose among their points
    literals: Ints  # ascending

    def __len__(self) -> int:
        return len(self.continuous) + len(self.literals)

    @cached_property
    def is_binary(self) -> Bools:
        return np.asarray(self.on_points & (self.clauses.last == self.clauses.first + 1))

    @cached_property
    def continuous(self) -> Ints:
        return np.flatnonzero(~self.is_binary)

    @cached_property
    def of_variables(self) -> Ints:
        """The one column that carries each variable."""
        column = self.of_literals(2 * self.clauses.last)
        column[self.continuous] = np.arange(len(self.continuous))
        return column

    def of_literals(self, literals: Ints) -> Ints:
        return np.asarray(len(self.continuous) + np.searchsorted(self.literals, literals))

    def points_of(self, at_most: bool) -> Ints:
        """The points of the literals of one direction."""
        return np.asarray(self.literals[(self.literals & 1) == at_most] >> 1)

    def box(self, values: Floats) -> tuple[Ints, Ints]:
        """The lowest and the highest point that an assignment's binaries leave each variable."""
        true = self.literals[values[len(self.continuous) :] > 0.5]
        low, high = box_of(self.clauses, true)
        return low, np.where(self.on_points, low, high)


@dataclass(frozen=True)
class Model:
    program: Program
    columns: Columns
    clause_of_row: Ints  # for the first rows; the next link the columns, and side rows are last


class _Rows(NamedTuple):
    a: Triplets
    lower: Floats
    upper: Floats


def paper_model(qp: ThresholdQp) -> Model:
    clauses = qp.clauses
    bounds = np.concatenate([2 * clauses.last, 2 * clauses.first + 1])
    return _model(qp, np.zeros(len(qp.c), dtype=np.bool_), bounds)


def tightened_model(qp: ThresholdQp) -> Model:
    on_points = _diagonal(qp) <= 0
    if qp.side is not None:
        # A side row may stop a variable anywhere.
        on_points[qp.side.a.col] = False
    return _model(qp, on_points, 2 * np.flatnonzero(on_points[qp.clauses.owner]))


def _model(qp: ThresholdQp, on_points: Bools, always: Ints) -> Model:
    clauses = qp.clauses
    is_open = ~clauses.clauses_met(2 * clauses.first, 2 * clauses.last)
    wanted = clauses.literals[is_open[clauses.literal_clause]]
    # On points, "at most p" is the negation of "at least p + 1", which is the next literal.
    negated = on_points[clauses.owner[wanted >> 1]] & ((wanted & 1) == 1)
    trivial = np.concatenate([2 * clauses.first, 2 * clauses.last + 1])
    literals = np.setdiff1d(np.concatenate([wanted + negated, always]), trivial)
    columns = Columns(clauses, on_points, literals)

    clause = clauses.literal_clause[is_open[clauses.literal_clause]]
    clause_of_row, covering = _covering(columns, is_open, clause, wanted + negated, negated)
    links = (_link(qp.points, columns, at_most) for at_most in (False, True))
    blocks = [covering, *links, *_order(columns)]
    if qp.side is not None:
        a, lower, upper, _ = qp.side
        blocks.append(_Rows(a._replace(col=columns.of_variables[a.col]), lower, upper))
    rows = _stacked(blocks)
    n_binaries = len(literals)
    c, q, constant = _objective(qp, columns)
    program = Program(
        np.append(qp.points[clauses.first[columns.continuous]], np.zeros(n_binaries)),
        np.append(qp.points[clauses.last[columns.continuous]], np.ones(n_binaries)),
        np.arange(len(columns)) >= len(columns.continuous),
        c,
        q,
        *rows,
        constant,
    )
    return Model(program, columns, clause_of_row)


def _covering(
    columns: Columns, is_open: Bools, clause: Ints, literals: Ints, negated: Bools
) -> tuple[Ints, _Rows]:
    """(12), without the clauses that hold a binary and its negation."""
    col = columns.of_literals(literals)
    keys, counts = np.unique(clause * len(columns) + col, return_counts=True)
    is_needed = is_open.copy()
    is_needed[keys[counts > 1] // len(columns)] = False
    needed, row = np.flatnonzero(is_needed), (np.cumsum(is_needed) - 1)[clause]
    a = Triplets(row, col, np.where(negated, -1.0, 1.0)).kept(is_needed[clause])
    lower = 1 - sums_by(a.row, a.value < 0, len(needed))
    return needed, _Rows(a, lower, np.full(len(needed), np.inf))


def _link(points: Floats, columns: Columns, at_most: bool) -> _Rows:
    """One side of (11): each binary pushes x on from the threshold before it to its own."""
    clauses = columns.clauses
    point = columns.points_of(at_most)[:: -1 if at_most else 1]
    point = point[~columns.is_binary[clauses.owner[point]]]
    owner, bound = clauses.owner[point], clauses.last if at_most else clauses.first
    follows = np.diff(owner, prepend=-1) == 0
    step = points[point] - points[np.where(follows, np.roll(point, 1), bound[owner])]
    variables, row = np.unique(owner, return_inverse=True)
    a = Triplets(
        np.concatenate([np.arange(len(variables)), row]),
        np.concatenate([columns.of_variables[variables], columns.of_literals(2 * point + at_most)]),
        np.concatenate([np.ones(len(variables)), -step]),
    )
    side = points[bound[variables]]
    if at_most:
        return _Rows(a, np.full(len(side), -np.inf), side)
    return _Rows(a, side, np.where(columns.on_points[variables], side, np.inf))


def _order(columns: Columns) -> list[_Rows]:
    """A literal implies the weaker ones, and (13): it excludes the opposite ones beyond it."""
    owner = columns.clauses.owner
    up, down = columns.points_of(at_most=False), columns.points_of(at_most=True)

    def pairs(first: Ints, second: Ints, sign: int, most: int) -> _Rows:
        same = owner[first >> 1] == owner[second >> 1]
        col = columns.of_literals(np.concatenate([first[same], second[same]]))
        count = int(same.sum())
        a = Triplets(np.tile(np.arange(count), 2), col, np.repeat([1.0, sign], count))
        return _Rows(a, np.full(count, -np.inf), np.full(count, float(most)))

    below = np.searchsorted(down, up) - 1
    return [
        pairs(2 * up[below >= 0], 2 * down[below[below >= 0]] + 1, 1, 1),
        pairs(2 * up[1:], 2 * up[:-1], -1, 0),
        pairs(2 * down[:-1] + 1, 2 * down[1:] + 1, -1, 0),
    ]


def _stacked(blocks: list[_Rows]) -> _Rows:
    starts = np.cumsum([0] + [len(block.lower) for block in blocks])
    a = Triplets(
        np.concatenate([block.a.row + starts[k] for k, block in enumerate(blocks)]),
        np.concatenate([block.a.col for block in blocks]),
        np.concatenate([block.a.value for block in blocks]),
    )
    return _Rows(
        a.kept(a.value != 0),
        np.concatenate([block.lower for block in blocks]),
        np.concatenate([block.upper for block in blocks]),
    )


def _objective(qp: ThresholdQp, columns: Columns) -> tuple[Floats, Triplets, float]:
    """With x = x̌ + (x̂ − x̌)·y for a binary. On points, ½ Q_jj x² is a cost for each step."""
    clauses, points, column = qp.clauses, qp.points, columns.of_variables
    lower = points[clauses.first]
    origin = np.where(columns.is_binary, lower, 0)
    unit = np.where(columns.is_binary, points[clauses.last] - lower, 1)
    row, col, value = qp.q.kept((qp.q.row != qp.q.col) | ~columns.on_points[qp.q.row])
    pull = sums_by(row, value * origin[col], len(qp.c))
    c = np.zeros(len(columns))
    c[column] = (qp.c + pull) * unit

    square = (_diagonal(qp) * columns.on_points)[clauses.owner] * points**2 / 2
    raised = clauses.boolean_points[columns.on_points[clauses.owner[clauses.boolean_points]]]
    c[columns.of_literals(2 * raised)] += square[raised] - square[raised - 1]
    constant = qp.constant + ((qp.c + pull / 2) * origin).sum() + square[clauses.first].sum()
    return c, Triplets(column[row], column[col], value * (unit[row] * unit[col])), float(constant)


def _diagonal(qp: ThresholdQp) -> Floats:
    row, _, value = qp.q.kept(qp.q.row == qp.q.col)
    return sums_by(row, value, len(qp.c))


def box_of(clauses: ThresholdClauses, literals: Ints) -> tuple[Ints, Ints]:
    """The lowest and the highest point that these literals leave each variable."""
    point, at_most = literals >> 1, (literals & 1) == 1
    low, high = clauses.first.copy(), clauses.last.copy()
    np.maximum.at(low, clauses.owner[point[~at_most]], point[~at_most])
    np.minimum.at(high, clauses.owner[point[at_most]], point[at_most])
    return low, high
