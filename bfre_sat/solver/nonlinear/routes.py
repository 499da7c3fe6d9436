"""Chooses a route for a tree. What no route closes goes to SCIP."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from importlib.util import find_spec

from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.methods import AUTOMATIC
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.values import value_at
from bfre_sat.model.problem import Problem
from bfre_sat.results.optimality import SMALLEST_GAP
from bfre_sat.solver.nonlinear import structure
from bfre_sat.solver.nonlinear.bottleneck import minimise_largest, minimise_smallest
from bfre_sat.solver.nonlinear.domain import Domain
from bfre_sat.solver.nonlinear.ratio import minimise_quadratic, minimise_ratio
from bfre_sat.solver.nonlinear.scip import minimise_with_scip
from bfre_sat.solver.nonlinear.separable import minimise_product, minimise_sum
from bfre_sat.solver.nonlinear.standing import Standing
from bfre_sat.solver.nonlinear.task import Task
from bfre_sat.solver.schedule import Options

Route = tuple[str, Callable[[Task], bool]]
# Enough to show a sign.
ROUGH_GAP = 0.5
# However large the objective, nobody would put a larger distance down to rounding.
LARGEST_FLOOR = 1e-6


class Router:
    """For trees that are defined at every solution of one problem. `start` is a solution."""

    def __init__(
        self, problem: Problem, formula: Formula, start: Ratios, options: Options, control: Control
    ) -> None:
        self._problem, self._formula, self._start = problem, formula, start
        self._options, self._control = replace(options, method=AUTOMATIC), control
        self._lowest: dict[Node, Standing] = {}
        self.domain = Domain()

    def lowest(self, tree: Node) -> Standing:
        """Roughly."""
        if tree not in self._lowest:
            self._lowest[tree] = standing = Standing(tree, self._formula, self._start, ROUGH_GAP)
            self.minimise(standing)
        return self._lowest[tree]

    def minimise(self, standing: Standing, by_scip: bool = False) -> None:
        core = structure.core_of(standing.tree, self._formula)
        task = Task(
            self._problem,
            self._formula,
            self._options,
            self._control,
            standing,
            core.lift,
            standing.gap,
        )
        with suppress(TimeoutError):
            if route := None if by_scip else self._route(core):
                standing.note(route[0])
                standing.is_finished = route[1](task)
                if standing.is_finished and not standing.is_closed and task.gap > SMALLEST_GAP:
                    # The shell may have magnified the gap.
                    standing.is_finished = route[1](replace(task, gap=SMALLEST_GAP))
                if standing.is_finished:
                    standing.floor = float(min(SMALLEST_GAP * standing.size, LARGEST_FLOOR))
                    if not find_spec("pyscipopt"):
                        return
            if not standing.is_closed and not self._control.expired:
                minimise_with_scip(task, core, self.domain)
            elif not standing.methods and standing.is_closed:
                standing.note("intervals")

    def _route(self, core: structure.Core) -> Route | None:
        if core.node.op == "leaf":
            polynomial = structure.signed(core.node, core.sign).polynomial
            return "quadratic", lambda task: minimise_quadratic(task, polynomial)
        # A side constraint may stop a variable anywhere, so choices do not cover its states.
        if not self._problem.side_constraints:
            if extremes := structure.extremes_of(core):
                minimise = minimise_largest if extremes[0] == "max" else minimise_smallest
                return "bottleneck", partial(minimise, functions=extremes[1])
            if summands := structure.summands_of(core):
                return "separable", partial(minimise_sum, functions=summands)
            if product := structure.factors_of(core, self._formula):
                return "monomial", partial(minimise_product, sign=product[0], factors=product[1])
        if ratio := structure.ratio_of(core):
            top, bottom = map(Node.leaf, ratio)
            sign = 1 if value_at(bottom, self._start.fractions()).low > 0 else -1
            top, bottom = structure.signed(top, sign), structure.signed(bottom, sign)
            if (least := self._least(bottom)) > 0:
                polynomials = top.polynomial, bottom.polynomial
                return "dinkelbach", lambda task: minimise_ratio(task, *polynomials, least)
        return None

    def _least(self, leaf: Node) -> Fraction:
        least = structure.least_on_box(leaf, self._formula)
        return least if least > 0 else self.lowest(leaf).bound or least
