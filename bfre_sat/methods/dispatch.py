"""Which method solves a part. Each is imported only when it is chosen."""

import math
from importlib import import_module

import numpy as np

from bfre_sat.base.errors import InputError
from bfre_sat.methods import HOMES, ON_OR_TOOLS, or_tools
from bfre_sat.methods.interface import Method
from bfre_sat.methods.separable import Choices, fits_linear_relaxation
from bfre_sat.model.problem import Problem
from bfre_sat.presolve.part import Part

# A part with no more combinations of states than this is solved before a compiler could load.
TINY = 3**6
# The tree learns no clauses, so where they are the hard part CP-SAT is the safer choice.
MOST_CLAUSES_PER_BOOLEAN = 6


def require_applicable(name: str, problem: Problem) -> None:
    quadratic = problem.objective.minimised
    if name == "cpsat" and (coupled := quadratic.row != quadratic.col).any():
        i, j = quadratic.row[coupled][0], quadratic.col[coupled][0]
        raise InputError(
            f"the method 'cpsat' needs a diagonal Q, but Q[{i}][{j}] + Q[{j}][{i}] is not 0; "
            "use 'auto'"
        )
    if name in ON_OR_TOOLS:
        or_tools.require_no_clash(f"the method {name!r}")


def method_for(name: str, part: Part, wants_tree: bool = False) -> Method:
    """`wants_tree` asks `auto` for a search that can be shared out and resumed."""
    module, function = _automatic(part, wants_tree) if name == "auto" else HOMES[name]
    method: Method = getattr(import_module(f"bfre_sat.methods.{module}"), function)
    return method


def _automatic(part: Part, wants_tree: bool) -> tuple[str, str]:
    points = np.diff(part.clauses.point_start)
    if np.log(np.where(part.cornered, points, 2 * points - 1)).sum() <= math.log(TINY + 0.5):
        return "enumeration", "solve_tiny"
    wants_cpsat = part.is_separable and (
        not fits_linear_relaxation(part) or (not wants_tree and _is_hard_formula(part))
    )
    return HOMES["cpsat" if wants_cpsat and or_tools.loads() else "branch"]


def _is_hard_formula(part: Part) -> bool:
    return part.clauses.n_clauses > MOST_CLAUSES_PER_BOOLEAN * len(Choices.of(part).weights)
