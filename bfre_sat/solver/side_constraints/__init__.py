"""Linear side constraints, by multipliers on top of the solver for the rows alone.

The constraints void presolve's rules, and the rule that a concave variable needs only its
breakpoints. So they never reach those: each relaxed problem has the rows and a Lagrangian
objective, and nothing else. Branching closes the gap that multipliers leave.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from bfre_sat.base.blas_threads import one_blas_thread
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.simplex import rationals
from bfre_sat.formula import Formula, build_formula, problem_formula
from bfre_sat.formula.sat import decide
from bfre_sat.methods import AUTOMATIC
from bfre_sat.model.objective import Objective
from bfre_sat.model.problem import Problem, with_objective
from bfre_sat.solver.certify import Findings
from bfre_sat.solver.schedule import Options
from bfre_sat.solver.side_constraints import saving
from bfre_sat.solver.side_constraints.polytope import Polytope, branch_around
from bfre_sat.solver.side_constraints.scip import consult_scip
from bfre_sat.solver.side_constraints.search import Search

CAUSE = "the rows have solutions, but none of them meets the side constraints"


class ConstrainedSolve:
    """For a problem whose rows are consistent."""

    def __init__(
        self, problem: Problem, formula: Formula, options: Options, control: Control
    ) -> None:
        self._problem, self._formula = problem, formula
        self._options, self._control = options, control
        self._search: Search | None = None

    def run(self, most_nodes: float = math.inf) -> tuple[bool | None, Findings | None]:
        """Whether there is a solution, and if so what was found."""
        with one_blas_thread():
            search = self._searched(most_nodes)
        if (findings := search.findings()) is not None:
            return True, findings
        return None if search.bound < math.inf else False, None

    def standing(self) -> tuple[float, float, int]:
        """The best value, the bound and the nodes so far. Any thread may ask."""
        if (search := self._search) is None:
            return math.inf, -math.inf, 0
        value, bound = search.standing
        return float(value), float(bound), search.statistics["nodes"]

    def _searched(self, most_nodes: float) -> Search:
        problem, options, control = self._problem, self._options, self._control
        formula, name = self._formula, "side ties" if problem.system.computed else "side 0.0"
        wants_scip, checkpoint = options.method == "miqp", options.checkpoint
        own = replace(options, method=AUTOMATIC) if wants_scip else options
        search = self._search = Search(problem, formula, own, control)
        if checkpoint is not None:
            checkpoint.resume(name, partial(saving.resume, search, formula=formula))

        def goes_on(until_feasible: bool = False) -> bool:
            if checkpoint is not None and checkpoint.is_due:
                checkpoint.save_entry(name, saving.saved(search))
            is_wanted = not until_feasible or search.incumbent.best is None
            return is_wanted and search.statistics["outer_nodes"] < most_nodes

        if wants_scip:
            search.run(partial(goes_on, until_feasible=True))
            if search.incumbent.best is not None and search.open_nodes and search.size:
                consult_scip(search, problem, formula, options.gap, control)
        search.run(goes_on)
        if checkpoint is not None:
            checkpoint.save_entry(name, saving.saved(search))
        return search


def solution_of(problem: Problem, control: Control) -> tuple[bool | None, Ratios | None]:
    """Whether the rows and any side constraints have a solution, and if so one of them."""
    try:
        formula = build_formula(problem.system, control)
    except TimeoutError:
        return None, None
    consistent, witness = decide(formula, control)
    if witness is None or not problem.side_constraints:
        return consistent, None if witness is None else formula.points[witness]
    plain = with_objective(problem, Objective.zero(problem.n_variables))
    search = ConstrainedSolve(plain, problem_formula(problem), Options(AUTOMATIC), control)
    consistent, findings = search.run()
    return consistent, None if findings is None else findings.best.x


def meeting_constraints(problem: Problem, x: Ratios) -> Ratios | None:
    """A solution of the rows that nearly meets the side constraints, moved so that it does.

    It stays in a box of solutions around x, and uses ties only if it must. None if no point of that
    box meets the constraints.
    """
    if not problem.side_constraints:
        return x
    exact, control = rationals(x), Control.starting_now(None)
    for constraints in dict.fromkeys([problem.stated_constraints, problem.side_constraints]):
        polytope = Polytope(constraints, Objective.zero(len(x)).minimised)
        for formula in (build_formula(problem.system), problem_formula(problem)):
            box = branch_around(formula, x, polytope.excess_gradient(exact))
            if box is not None and (found := polytope.point_in(box, exact, control)) is not None:
                return found
    return None
