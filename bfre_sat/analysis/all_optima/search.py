"""All optima of one group, by the exact search with only what is strictly worse pruned.

Where a node's convex minorant has the best value as its minimum, the node's optima are among the
minorant's. Two minima x and y of a convex quadratic have H(x − y) = 0 and ∇Z·(x − y) = 0, which
describes them all from any one (Mangasarian, 1988).
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from flint import fmpq

from bfre_sat.analysis.all_optima.groups import Group
from bfre_sat.analysis.all_optima.pieces import Piece, outermost, tightened
from bfre_sat.analysis.exact_search import Search
from bfre_sat.analysis.exact_search.box_minimum import ExactMinimum
from bfre_sat.analysis.exact_search.convex import Vector
from bfre_sat.analysis.exact_search.node_qp import NodeQp
from bfre_sat.analysis.exact_search.propagation import Propagator
from bfre_sat.analysis.resumable import Pausable
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.linear_algebra import echelon, loaded_flint
from bfre_sat.checker.statement import UNIT, Literal, Statement, fraction, rational


def optimal_pieces(
    group: Group, solution: Sequence[Fraction], control: Control
) -> Pausable[list[Piece]]:
    """`solution` is any solution of the whole problem. The better it is, the more it prunes."""
    loaded_flint()
    statement = _statement(group)
    propagator = Propagator(statement, keeps_ties=True)
    if not (yield from propagator.at_root([], control)):
        return []
    search = _SearchForAll(propagator, list(range(len(statement.points))), statement.terms, control)
    search.offer({k: rational(solution[j]) for k, j in enumerate(group.variables.tolist())})
    while not search.is_finished:
        visited = yield from search.step()
        visited.lines, visited.children = [], []
    pieces = [piece for value, piece in search.pieces if value == search.best]
    return (yield from outermost(pieces, control))


def _statement(group: Group) -> Statement:
    quadratic, clauses = group.quadratic, group.clauses
    terms = [(UNIT, j, rational(c)) for j, c in enumerate(quadratic.linear.fractions()) if c]
    places = zip(quadratic.row.tolist(), quadratic.col.tolist(), strict=True)
    for (j, k), a in zip(places, quadratic.hessian.fractions(), strict=True):
        if j <= k:
            terms.append((j, k, rational(a / 2 if j == k else a)))
    values, first = list(map(rational, group.points.fractions())), clauses.point_start.tolist()
    codes = zip(clauses.literal_variable.tolist(), clauses.literals.tolist(), strict=True)
    literals = [Literal(j, bool(code & 1), 2 * ((code >> 1) - first[j])) for j, code in codes]
    return Statement(
        terms,
        [values[begin:end] for begin, end in pairwise(first)],
        {i: literals[a:b] for i, (a, b) in enumerate(pairwise(clauses.clause_start.tolist()))},
    )


class _SearchForAll(Search):
    @cached_property
    def pieces(self) -> list[tuple[fmpq, Piece]]:
        """Each with its value, which was the best at the time."""
        return []

    def _prunes(self, bound: fmpq) -> bool:
        return self.best is not None and bound > self.best

    def _settles(self, qp: NodeQp, minimum: ExactMinimum) -> Pausable[bool]:
        minorant, y = minimum.minorant, minimum.y
        if (value := qp.constant + rational(minorant.value(y))) != self.best:
            return False
        slope = minorant.gradient(y)
        level = [a for a, g in enumerate(slope) if not g]
        lower, upper = (
            [y[a] if g else Fraction(end) for a, g in enumerate(slope)] for end in (0, 1)
        )
        equations = echelon([minorant.hessian[a] for a in level], level)
        minima = yield from tightened(Piece(y, lower, upper, equations), self._control)
        piece = self._in_the_problem(qp, minima)

        def holds(literal: Literal) -> bool:
            end = (piece.upper if literal.at_most else piece.lower)[literal.variable]
            return self._meets(literal, rational(end))

        is_tight = all(minima.lower[a] == 1 or minima.upper[a] == 0 for a in minimum.shifted)
        if is_tight and all(any(map(holds, clause)) for clause in qp.clauses.values()):
            self.pieces.append((value, piece))
            return True
        return piece.is_point

    def _in_the_problem(self, qp: NodeQp, piece: Piece) -> Piece:
        """From the node's unit cube."""
        box = [list(map(fraction, self._statement.ends(j, self._node[j]))) for j in self.variables]
        names, width = qp.variables, [upper - lower for lower, upper in box]

        def moved(y: Vector) -> Vector:
            x = [lower for lower, _ in box]
            for j, at in zip(names, y, strict=True):
                x[j] += width[j] * at
            return x

        rows = [{names[a]: v / width[names[a]] for a, v in row.items()} for row in piece.equations]
        equations = echelon(rows, [names[a] for a in piece.loose])
        return Piece(moved(piece.x), moved(piece.lower), moved(piece.upper), equations)
