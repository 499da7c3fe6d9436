"""The method "miqp": the paper's model with the side constraints, on the SCIP inside OR-Tools.

SCIP is asked only once a solution is known, so its "infeasible" is never relied on. Its binaries
name a box of solutions of the rows, in which the point is found again exactly.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from bfre_encoders.models import ThresholdQp, paper_model
from bfre_encoders.program import Triplets
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.formula import Formula
from bfre_sat.methods import gscip
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import side_rows
from bfre_sat.solver.side_constraints.search import Search


def consult_scip(
    search: Search, problem: Problem, formula: Formula, gap: float, control: Control
) -> None:
    """Gives the search SCIP's point, and SCIP's bound unless a solution refutes it."""
    form, size, incumbent = problem.objective.minimised, search.size, search.incumbent
    q = Triplets(form.row, form.col, form.hessian.floats)
    side = side_rows(problem.side_constraints, is_scaled=True)
    model = paper_model(
        ThresholdQp(formula.clauses, formula.points.floats, form.linear.floats, q, side=side)
    )
    # Some time is kept for making its point exact, and for our own search to go on.
    share, absolute_gap = (
        control.within(0.9 * control.remaining),
        max(min(gap, 1) / 2, gscip.TOLERANCE) * size,
    )
    answer = gscip.solve_program(model.program, size, absolute_gap, share)
    search.methods.add("miqp")
    search.statistics["nodes"] += answer.nodes
    if answer.x is not None:
        lower, upper = (formula.points[end] for end in model.columns.box(answer.x))
        x = (
            Numbers(answer.x[: problem.n_variables].round(12))
            .ratios()
            .maximum(lower)
            .minimum(upper)
        )
        incumbent.descend_from(incumbent.column(x), incumbent.multipliers)
    if np.isfinite(answer.bound) and (bound := Fraction(answer.bound)) <= incumbent.value:
        search.tolerance = 3 * gscip.TOLERANCE * size
        search.restart([replace(node, bound=max(node.bound, bound)) for node in search.open_nodes])
