"""All optima of one group, by branch and bound.

Floats only prune, and only what is strictly worse than a known solution. A node whose box meets
every clause and makes Z convex is solved in rationals, so ties are exact.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, any_by
from bfre_sat.analysis.all_optima.bound import Duals, Estimate, Relaxation, scaled_eigenvalues
from bfre_sat.analysis.all_optima.convex import ExactQuadratic
from bfre_sat.analysis.all_optima.groups import Group
from bfre_sat.analysis.all_optima.pieces import Piece, outermost
from bfre_sat.analysis.all_optima.states import SUM_ERROR, Node, States
from bfre_sat.analysis.resumable import Pausable
from bfre_sat.base.deadline import Control
from bfre_sat.methods.enumeration.box_qp import BoxQp


def optimal_pieces(
    group: Group, solution: Sequence[Fraction], control: Control
) -> Pausable[list[Piece]]:
    """`solution` is any solution of the whole problem. The better it is, the more it prunes."""
    search = _Search(group, [solution[j] for j in group.variables.tolist()], control)
    while search.stack:
        while control.expired:
            yield None
        yield from search.visit(*search.stack.pop())
    return (yield from outermost(search.pieces, control))


class _Search:
    def __init__(self, group: Group, start: list[Fraction], control: Control) -> None:
        self._group, self._control = group, control
        self._states = States(group)
        self._relaxation = Relaxation(self._states)
        self._exact = ExactQuadratic.of(group.quadratic)
        self._points = group.points.fractions()
        self._best = self._exact.value(start)
        duals = self._relaxation.start(np.array(start, dtype=np.float64), float(self._best))
        self.stack = [(self._states.root(), duals)]
        self.pieces: list[Piece] = []

    def visit(self, allowed: Bools, duals: Duals) -> Pausable[None]:
        states, target = self._states, float(self._best)
        if (node := states.propagated(allowed)) is None:
            return
        estimate = self._relaxation.estimate(node, duals, target)
        promising = node.allowed & ~(estimate.bounds > target)
        if not np.array_equal(promising, node.allowed):
            node = states.propagated(promising)
        if node is None:
            return
        is_free = states.below[node.low] < states.above[node.high]
        if not node.is_live.any() and self._is_convex(np.flatnonzero(is_free)):
            yield from self._settle(node, estimate.duals.p)
        else:
            self.stack += [(part, estimate.duals) for part in self._split(node, is_free, estimate)]

    def _is_convex(self, free: Ints) -> bool:
        hessian = self._states.q[free][:, free]
        least = scaled_eigenvalues(hessian, np.abs(hessian).sum(axis=1)).min(initial=1)
        if abs(least) > 1e-9:
            return bool(least > 0)
        return self._exact.is_convex_in(free.tolist())

    def _settle(self, node: Node, guide: Floats) -> Pausable[None]:
        states, exact, control = self._states, self._exact, self._control
        box = BoxQp(states.c, states.q, *states.box(node))
        bound, rough = box.bound(guide, control)
        if bound - 2 * states.slope_doubt.sum() - SUM_ERROR * box.shift.sum() > float(self._best):
            return
        lower = [self._points[k] for k in states.below[node.low].tolist()]
        upper = [self._points[k] for k in states.above[node.high].tolist()]
        x = [
            low if at <= float(low) else high if at >= float(high) else Fraction(at)
            for low, at, high in zip(lower, rough.tolist(), upper, strict=True)
        ]
        x = yield from exact.minimum(x, lower, upper, control)
        if (value := exact.value(x)) < self._best:
            self._best, self.pieces = value, []
        if value == self._best:
            self.pieces.append((yield from exact.all_minima(x, lower, upper, control)))

    def _split(self, node: Node, is_free: Bools, estimate: Estimate) -> list[Bools]:
        """A partition of the node, the more promising part last.

        Only what leaves a clause open or Z not convex is split, which keeps a continuum whole.
        """
        states, clauses, quadratic = self._states, self._states.clauses, self._group.quadratic
        is_live = any_by(clauses.literal_variable, node.is_live, len(is_free))
        is_curved = any_by(quadratic.row, is_free[quadratic.col], len(is_free))
        candidates = is_curved & (node.low < node.high) & (states.q.diagonal() <= 0) | is_live
        if not candidates.any():
            candidates = is_curved & (node.low < node.high)
        if not candidates.any():
            # Z is not convex in variables that are all between breakpoints: no minimum is here.
            return []
        j = int(np.argmax(np.where(candidates, estimate.errors, -1)))
        own = node.allowed & (states.owner == j)
        if is_live[j]:
            live = np.flatnonzero(node.is_live & (clauses.literal_variable == j))
            dearest = live[np.argmax(estimate.duals.multipliers[clauses.literal_clause[live]])]
            side = states.meeting(int(clauses.literals[dearest]))
        else:
            side = states.index <= (node.low[j] + node.high[j] - 1) // 2
        removed = sorted((own & side, own & ~side), key=lambda gone: -estimate.weights[gone].sum())
        return [node.allowed & ~gone for gone in removed]
