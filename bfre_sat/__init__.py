"""An exact solver for quadratic programs under bipolar fuzzy relation equations.

    minimise    constant + c·x + ½ xᵀQx                            over x in [0, 1]ⁿ
    subject to  max_j max(a⁺_ij · x_j, a⁻_ij · (1 − x_j)) = b_i    for each row i

The names in `__all__` are the whole public interface. Every submodule is internal.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Without a handler, Python would print warnings itself.
logging.getLogger(__name__).addHandler(logging.NullHandler())

if TYPE_CHECKING:
    from bfre_sat.all_optima import optima
    from bfre_sat.checking import check
    from bfre_sat.diagnosis.conflicts import conflict
    from bfre_sat.diagnosis.dropping import repair
    from bfre_sat.diagnosis.proofs import write_proof
    from bfre_sat.diagnosis.tolerance import min_tolerance
    from bfre_sat.errors import InputError, Interrupted
    from bfre_sat.exporting import decode, export
    from bfre_sat.generating import generate
    from bfre_sat.plotting import plot
    from bfre_sat.problem import Problem
    from bfre_sat.progress import Progress
    from bfre_sat.reading import load
    from bfre_sat.reporting.saving import write_answer
    from bfre_sat.reporting.tabulating import tables
    from bfre_sat.results import Box, Conflict, Equation, Optimum, Repair, Result, Verdict
    from bfre_sat.solution_set.cover import boxes
    from bfre_sat.solution_set.extremes import maximal_solutions, minimal_solutions
    from bfre_sat.solution_set.ranges import variable_ranges
    from bfre_sat.solving import solve
    from bfre_sat.utility import mean_variance

# Each name is imported on first use, so that the command's --help need not wait for NumPy.
_HOMES = {
    # State a problem
    "Problem": "problem",
    "load": "reading",
    "mean_variance": "utility",
    "generate": "generating",
    # Optimise
    "solve": "solving",
    "Result": "results",
    "Progress": "progress",
    "optima": "all_optima",
    "Optimum": "results",
    "Equation": "results",
    # Decide consistency
    "check": "checking",
    "Verdict": "results",
    # Explain and repair an inconsistent system
    "conflict": "diagnosis.conflicts",
    "Conflict": "results",
    "write_proof": "diagnosis.proofs",
    "min_tolerance": "diagnosis.tolerance",
    "repair": "diagnosis.dropping",
    "Repair": "results",
    # List the solution set
    "boxes": "solution_set.cover",
    "Box": "results",
    "minimal_solutions": "solution_set.extremes",
    "maximal_solutions": "solution_set.extremes",
    "variable_ranges": "solution_set.ranges",
    # Show an answer
    "tables": "reporting.tabulating",
    "plot": "plotting",
    "write_answer": "reporting.saving",
    # Hand a problem to another solver
    "export": "exporting",
    "decode": "exporting",
    # Exceptions
    "InputError": "errors",
    "Interrupted": "errors",
}

__all__ = [
    "Box",
    "Conflict",
    "Equation",
    "InputError",
    "Interrupted",
    "Optimum",
    "Problem",
    "Progress",
    "Repair",
    "Result",
    "Verdict",
    "boxes",
    "check",
    "conflict",
    "decode",
    "export",
    "generate",
    "load",
    "maximal_solutions",
    "mean_variance",
    "min_tolerance",
    "minimal_solutions",
    "optima",
    "plot",
    "repair",
    "solve",
    "tables",
    "variable_ranges",
    "write_answer",
    "write_proof",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
