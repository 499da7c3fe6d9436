"""Linear side constraints, by multipliers on top of the solver for the rows alone.

The constraints void presolve's rules, and the rule that a concave variable needs only its
breakpoints. So they never reach those: each relaxed problem has the rows and a Lagrangian
objective, and nothing else. Branching closes the gap that multipliers leave.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from bfre_sat.base.blas_threads import one_blas_thread
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import rationals
from bfre_sat.formula import Formula, build_formula, widened_formula
from bfre_sat.formula.sat import decide
from bfre_sat.methods import AUTOMATIC
from bfre_sat.model.objective import Objective
from bfre_sat.model.problem import Problem, with_objective
from bfre_sat.presolve import Placement
from bfre_sat.results.optimality import SMALLEST_GAP, promised_distance
from bfre_sat.solver.certify import Findings, Solution
from bfre_sat.solver.schedule import Options
from bfre_sat.solver.side_constraints import saving
from bfre_sat.solver.side_constraints.incumbent import Incumbent
from bfre_sat.solver.side_constraints.polytope import Polytope, branch_around
from bfre_sat.solver.side_constraints.scip import consult_scip
from bfre_sat.solver.side_constraints.search import Search

# In computed data a breakpoint is only near its threshold, and a constraint may need the rest.
# So thresholds give way by a little, and if that leaves no solution, by all that ties allow.
LEEWAYS = (4e-12, 1.0)
CAUSE = "the rows have solutions, but none of them meets the side constraints"


class ConstrainedSolve:
    """For a problem whose rows are consistent."""

    def __init__(self, problem: Problem, options: Options, control: Control) -> None:
        self._problem, self._options, self._control = problem, options, control
        self._search: Search | None = None

    def run(self) -> tuple[bool | None, Findings | None]:
        """Whether there is a solution, and if so what was found."""
        problem = self._problem
        for leeway in LEEWAYS if problem.system.computed else (0.0,):
            try:
                formula = widened_formula(problem.system, leeway, self._control)
            except TimeoutError:
                return None, None
            with one_blas_thread():
                search = self._searched(formula, f"side {leeway}")
                if (findings := search.findings()) is not None:
                    return True, self._on_breakpoints(findings) if leeway else findings
            if search.bound < math.inf:
                return None, None
        return False, None

    def standing(self) -> tuple[float, float, int]:
        """The best value, the bound and the nodes so far. Any thread may ask."""
        if (search := self._search) is None:
            return math.inf, -math.inf, 0
        value, bound = search.standing
        return float(value), float(bound), search.statistics["nodes"]

    def _searched(self, formula: Formula, name: str) -> Search:
        problem, options, control = self._problem, self._options, self._control
        wants_scip, checkpoint = options.method == "miqp", options.checkpoint
        own = replace(options, method=AUTOMATIC) if wants_scip else options
        search = self._search = Search(problem, formula, own, control)
        if checkpoint is not None:
            checkpoint.resume(name, partial(saving.resume, search, n=problem.n_variables))

        def goes_on(until_feasible: bool = False) -> bool:
            if checkpoint is not None and checkpoint.is_due:
                checkpoint.save_entry(name, saving.saved(search))
            return not until_feasible or search.incumbent.best is None

        if wants_scip:
            search.run(partial(goes_on, until_feasible=True))
            if search.incumbent.best is not None and search.open_nodes and search.size:
                consult_scip(search, problem, formula, options.gap, control)
        search.run(goes_on)
        if checkpoint is not None:
            checkpoint.save_entry(name, saving.saved(search))
        return search

    def _on_breakpoints(self, findings: Findings) -> Findings:
        """Gives back the leeway where the constraints allow, so that 0.8 is not 0.799999999999."""
        objective, formula = self._problem.objective, build_formula(self._problem.system)
        polytope = Polytope(self._problem.side_constraints, objective.minimised)
        plain = Incumbent(objective.minimised, polytope, formula, self._control)
        start = _snapped(formula, findings.best.x, 2 * LEEWAYS[0])
        plain.descend_from(plain.column(start), plain.multipliers)
        if plain.best is None:
            return findings
        value = float(objective.sign * objective.constant + plain.best.value)
        promised = promised_distance(self._options.gap, findings.size, value, findings.tolerance)
        floor = findings.rounding_floor and findings.rounding_floor + SMALLEST_GAP * findings.size
        if plain.best.value - findings.bound > max(promised, floor):
            return findings
        return replace(
            findings, best=Solution(plain.best.x, plain.best.value), rounding_floor=floor
        )


def solution_of(problem: Problem, control: Control) -> tuple[bool | None, Ratios | None]:
    """Whether the rows and any side constraints have a solution, and if so one of them."""
    formula = build_formula(problem.system)
    consistent, witness = decide(formula, control)
    if witness is None or not problem.side_constraints:
        return consistent, None if witness is None else formula.points[witness]
    plain = with_objective(problem, Objective.zero(problem.n_variables))
    consistent, findings = ConstrainedSolve(plain, Options(AUTOMATIC), control).run()
    return consistent, None if findings is None else findings.best.x


def meeting_constraints(problem: Problem, x: Ratios) -> Ratios | None:
    """A solution of the rows that nearly meets the side constraints, moved so that it does.

    It stays in a box of solutions around x. None if no point of that box meets them.
    """
    if not problem.side_constraints:
        return x
    system, control = problem.system, Control.starting_now(None)
    polytope = Polytope(problem.side_constraints, problem.objective.minimised)
    sums = polytope.sums(exact := rationals(x))
    pull = ((sums > polytope.upper).astype(float) - (sums < polytope.lower)) @ polytope.floats
    for leeway in (0.0, *LEEWAYS) if system.computed else (0.0,):
        box = branch_around(widened_formula(system, leeway), x, pull)
        if box is not None and (found := polytope.point_in(box, exact, control)) is not None:
            return found
    return None


def _snapped(formula: Formula, x: Ratios, reach: float) -> Ratios:
    clauses, (below, above, floats) = formula.clauses, Placement.of(formula, x)
    for end in (below, above):
        point = formula.points[np.clip(end, clauses.first, clauses.last)]
        x = point.where(np.abs(point.floats - floats) <= reach, x)
    return x
