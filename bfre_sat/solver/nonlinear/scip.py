"""Any tree, by SCIP on the paper's model of the box and the clauses.

SCIP is asked only once a solution is known, so its "infeasible" is never relied on. Its binaries
name a box of solutions, into which its point is put exactly. Its bound holds to its tolerances.
"""

from __future__ import annotations

import contextlib
import math
import queue
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bfre_encoders.models import Model, ThresholdQp, paper_model
from bfre_encoders.program import Triplets
from bfre_sat.base.child_process import DEATHS, Child
from bfre_sat.base.deadline import POLL_SECONDS, Control, in_thread
from bfre_sat.base.optional_imports import require
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.values import value_at
from bfre_sat.model.side_constraints import side_rows
from bfre_sat.solver.nonlinear import scip_model
from bfre_sat.solver.nonlinear.domain import POLE_MARGIN, Domain
from bfre_sat.solver.nonlinear.enclosures import Forest
from bfre_sat.solver.nonlinear.exact_points import solutions_near
from bfre_sat.solver.nonlinear.local_search import searching_locally
from bfre_sat.solver.nonlinear.scip_model import News, Request
from bfre_sat.solver.nonlinear.separable import exponential
from bfre_sat.solver.nonlinear.standing import Standing, terms_of
from bfre_sat.solver.nonlinear.structure import Core, factors_of
from bfre_sat.solver.nonlinear.task import Task

# SCIP's tolerances are absolute, so it gets an objective whose terms add up to about this.
SCALED_SIZE = 1e2
# SCIP's bound is lowered by these shares of itself and of that sum, and it may stop within them.
OF_THE_VALUE, OF_THE_SCALE = 2e-7, 1e-8
# Its variables are off by about this, which steep terms magnify.
OF_THE_SIZE = 1e-9
# What is put down to those tolerances near a value of 0: a share of the sum, up to a limit.
FLOOR_SHARE, LARGEST_FLOOR = 3e-7, 1e-4
# Near a value of 0, the scale follows the terms down only to this share.
LEAST_SCALE = 1e-2
MOST_PASSES = 3
# Beyond this, whole periods of a sine fit between points that SCIP takes for the same.
LARGEST_ANGLE = 1e9


def minimise_with_scip(task: Task, core: Core, domain: Domain) -> None:
    require("pyscipopt", "an objective of this form")
    task.standing.note("scip")
    task.standing.is_finished, task.standing.floor = False, 0.0
    with searching_locally(task):
        _run_passes(task, core, domain)


def _run_passes(task: Task, core: Core, domain: Domain) -> None:
    standing, product = task.standing, factors_of(core, task.formula)
    if product and len(product[1]) > 1 and _by_logarithms(task, domain, *product):
        return
    whole, size = replace(task, lift=lambda bound: bound), float(standing.size)
    least = LEAST_SCALE * min(size, 1) * standing.may_vanish
    scale = max(_terms_at_best(standing), least) or size or 1.0
    for _ in range(MOST_PASSES):
        slack = OF_THE_SCALE * scale + OF_THE_SIZE * min(size, scale / LEAST_SCALE)
        gap = max(min(task.gap, 1) / 4, OF_THE_VALUE)
        one = _Pass(whole, domain, scale, OF_THE_VALUE, slack)
        standing.is_finished = one.run(standing.tree, gap, OF_THE_SCALE)
        value, floor = float(abs(standing.value.middle)), FLOOR_SHARE * max(scale, 10 * least)
        smaller = max(_terms_at_best(standing), least)
        if not standing.is_finished or standing.is_closed:
            return
        if not 0 < smaller < scale / 2 or (standing.may_vanish and value < floor < LARGEST_FLOOR):
            break
        scale = smaller
    # Nothing cancels in a product, so a small value is no rounding error.
    standing.floor = 0.0 if product and value else min(floor, LARGEST_FLOOR)


def _terms_at_best(standing: Standing) -> float:
    x = standing.x.fractions()
    return float(sum(abs(value_at(term, x).middle) for term in terms_of(standing.tree)))


def _by_logarithms(task: Task, domain: Domain, sign: int, factors: Mapping[int, Node]) -> bool:
    """A product may span more digits than SCIP's tolerances leave. Says whether this will do."""
    formula, standing, nodes = task.formula, task.standing, list(factors.values())
    ranges = Forest(nodes).over_box(formula.lower.floats, formula.upper.floats)
    is_small = ranges.low < POLE_MARGIN
    if (sign > 0 and is_small.any()) or not np.isfinite(ranges.high).all():
        return False

    def lift(bound: Fraction) -> Fraction | None:
        if (product := exponential(sign)(bound)) is None or not is_small.any():
            return product
        # SCIP leaves out the points where a factor is next to 0, and the product is at most this.
        most = math.prod(map(Fraction, ranges.high)) / Fraction(ranges.high[is_small].min())
        return min(product, -most * Fraction(POLE_MARGIN))

    tree = Node.of("sum", [Node.of("log", [node]) for node in nodes], [Fraction(sign)] * len(nodes))
    # A distance between logarithms is a relative one already.
    gap = max(math.log1p(min(task.gap, 1)) / 4, OF_THE_VALUE)
    standing.is_finished = _Pass(task.within(lift), domain, 1, 0, OF_THE_VALUE).run(tree, 0, gap)
    return (
        task.control.expired
        or standing.is_closed
        or (standing.is_finished and standing.value.exact != 0 and not is_small.any())
    )


class _Pass:
    """One run of SCIP, in a process of its own that tells each point and bound as it comes."""

    def __init__(
        self, task: Task, domain: Domain, scale: float, of_value: float, slack: float
    ) -> None:
        self._task, self._domain, self._scale = task, domain, scale
        self._of_value, self._slack = of_value, slack
        self._model = _model_of(task)

    def run(self, tree: Node, relative_gap: float, gap_of_scale: float) -> bool:
        """Whether SCIP finished with a bound that may be believed."""
        task, standing, factor = self._task, self._task.standing, SCALED_SIZE / self._scale
        limits = {node: (sign, float(a)) for node, (sign, a) in self._domain.limits.items()}
        gaps = relative_gap, gap_of_scale * SCALED_SIZE
        request = Request(self._model.program, tree, factor, limits, *gaps)
        last, bound = News(), None
        is_believed = not self._domain.is_near_pole and not self._has_short_waves(tree)
        standing.news = lambda: (None, bound, last.nodes)
        for last in _news(request, task.control):
            if last.values is not None:
                floats = last.values[: task.problem.n_variables]
                for x in solutions_near(floats, self._model.columns.box(last.values), task):
                    standing.offer(x)
            if math.isfinite(claim := last.bound / factor) and is_believed:
                allowance = self._of_value * abs(claim) + self._slack
                bound = task.lift(Fraction(claim - allowance))
            # The point may meet a bound that SCIP does not know, and would never reach.
            if standing.is_closed:
                break
        standing.news = None
        standing.statistics["nodes"] += last.nodes
        if bound is None or bound > standing.value.high:
            return False
        standing.prove(bound)
        return last.is_finished

    def _has_short_waves(self, tree: Node) -> bool:
        angles = [node.args[0] for node in tree.walk() if node.op in ("sin", "cos")]
        if not angles:
            return False
        formula = self._task.formula
        found = Forest(angles).over_box(formula.lower.floats, formula.upper.floats)
        reach = np.maximum(-found.low, found.high)
        # An infinite end may come from a pole in the box that the solutions keep away from.
        return bool((reach[np.isfinite(reach) | (not self._domain.limits)] > LARGEST_ANGLE).any())


def _model_of(task: Task) -> Model:
    formula = task.formula
    constraints, nowhere = task.problem.side_constraints, np.zeros(0, dtype=np.int64)
    c, q = np.zeros(task.problem.n_variables), Triplets(nowhere, nowhere, np.zeros(0))
    side = side_rows(constraints, is_scaled=True) if constraints else None
    return paper_model(ThresholdQp(formula.clauses, formula.points.floats, c, q, side=side))


def _news(request: Request, control: Control) -> Iterator[News]:
    """Until SCIP or the time ends. Of points that have piled up, only the last is told."""
    inbox: queue.SimpleQueue[News] = queue.SimpleQueue()
    with contextlib.closing(Child(f"from {scip_model.__name__} import serve; serve()")) as child:

        def listen() -> None:
            with contextlib.suppress(*DEATHS, ValueError):
                inbox.put(news := child.ask(request))
                while not news.is_last:
                    inbox.put(news := child.receive())

        _, done = in_thread(listen)
        while not control.expired:
            has_ended, pile = done.wait(POLL_SECONDS / 5), []
            while not inbox.empty():
                pile.append(inbox.get())
            if pile:
                points = [news.values for news in pile if news.values is not None]
                yield pile[-1]._replace(values=points[-1] if points else None)
                if pile[-1].is_last:
                    return
            if has_ended:
                control.report_failure(f"SCIP gave up: {child.cause_of_death()}")
                return
