"""Every optimum, which the paper leaves as an open problem.

Independent groups of variables are searched apart, and their optima are combined lazily. Where
the objective does not depend on a group, its optima are the boxes of its solution set.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from bfre_sat.analysis.all_optima.groups import split
from bfre_sat.analysis.all_optima.pieces import Piece
from bfre_sat.analysis.all_optima.search import optimal_pieces
from bfre_sat.analysis.resumable import ResumableIterator, Search, patient_formula
from bfre_sat.analysis.solution_set.cover import cover
from bfre_sat.base.deadline import Control
from bfre_sat.base.errors import CertificationError
from bfre_sat.base.exact.linear_algebra import dot
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import problem_formula
from bfre_sat.formula.sat import TIME_ENDED
from bfre_sat.model.nonlinear_objective import require_quadratic
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.results import Equation, Optimum, Result
from bfre_sat.solver.certify import checked_residual
from bfre_sat.solver.certify.rounding import rounded_solution
from bfre_sat.solver.side_constraints.polytope import solves
from bfre_sat.solver.solve import solve


def optima(problem: Problem, *, time_limit: float | None = None) -> Iterator[Optimum]:
    """Each isolated optimum once, and each continuum of optima. Ties are decided exactly.

    Their union is the set of all optima, and none is inside another. The call runs `solve`, and the
    rest happens as items are asked for.

    Raises:
        TimeoutError: from the call or the iterator, `time_limit` seconds after the call.
    """
    control = Control.starting_now(time_limit)
    refuse_side_constraints(problem, "a list of all optima")
    require_quadratic(problem.objective, "a list of all optima")
    return optima_after(problem, solve(problem, time_limit=time_limit), control)


def optima_after(problem: Problem, result: Result, control: Control) -> Iterator[Optimum]:
    """The result's point only prunes the search, so it need not be exactly optimal."""
    if result.status == "unknown":
        raise TimeoutError(TIME_ENDED)
    if result.exact_x is None:
        return iter(())
    return ResumableIterator(_optima(problem, result.exact_x, control), control)


def _optima(problem: Problem, start: Sequence[Fraction], control: Control) -> Search[Optimum]:
    formula = yield from patient_formula(problem.system, control)
    if not solves(formula, Ratios.of(start)):
        # The ties of computed data were worth more than the gap, so all optima lie among them.
        formula = problem_formula(problem)
    groups, rest = split(formula, problem.objective.minimised)
    members, choices = [rest.variables.tolist()], []
    for group in groups:
        members.append(group.variables.tolist())
        choices.append((yield from optimal_pieces(group, start, control)))
    if not all(choices):
        raise CertificationError("the search for all optima lost the one that it was given")
    for ends in cover(rest.clauses, control):
        if ends is None:
            yield None
            continue
        lower, upper = (list(rest.points[end].fractions()) for end in ends)
        box = Piece(lower, lower, upper, [])
        for pieces in product(*choices):
            yield _joined(problem, members, [box, *pieces])


def _joined(problem: Problem, members: list[list[int]], pieces: list[Piece]) -> Optimum:
    x, lower, upper = np.empty((3, problem.n_variables), dtype=object)
    equations = []
    for variables, piece in zip(members, pieces, strict=True):
        x[variables], lower[variables], upper[variables] = piece.x, piece.lower, piece.upper
        for row in piece.equations:
            equation = Equation(
                variables=tuple(variables[j] for j in row),
                coefficients=tuple(row.values()),
                value=dot(row, piece.x),
            )
            equations.append(equation)
    point = Ratios.of(x.tolist())
    missed = checked_residual(problem.system, point)
    value = problem.objective.value(point.reduced())
    return Optimum(
        x=rounded_solution(problem.system, point, missed=missed),
        objective=float(value),
        exact_x=tuple(x),
        exact_objective=value,
        lower=tuple(lower),
        upper=tuple(upper),
        equations=tuple(equations),
        dimension=int((lower < upper).sum()) - len(equations),
    )
