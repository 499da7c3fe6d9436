"""An exact solver for quadratic programs under bipolar fuzzy relation equations.

    minimise    constant + c·x + ½ xᵀQx                            over x in [0, 1]ⁿ
    subject to  max_j max(a⁺_ij · x_j, a⁻_ij · (1 − x_j)) = b_i    for each row i

The names in `__all__` are the whole public interface. Every submodule is internal.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

from bfre_sat.base.pickles import _restore  # noqa: F401

__version__ = "0.1.0"

# Without a handler, Python would print warnings itself.
logging.getLogger(__name__).addHandler(logging.NullHandler())

# Each name is imported on first use, so that the command's --help need not wait for NumPy.
_HOMES = {
    # State a problem
    "Problem": "model.problem",
    "load": "io.read",
    "interval_problem": "model.interval_data",
    "mean_variance": "model.mean_variance",
    "generate": "model.generators",
    # Optimise
    "solve": "solver.solve",
    "Result": "results",
    "Progress": "results",
    "optima": "analysis.all_optima",
    "Optimum": "results",
    "Equation": "results",
    "sensitivity": "analysis.sensitivity",
    # Certify an optimum
    "prove": "analysis.prove",
    "verify": "checker",
    "Verification": "checker",
    # Decide consistency
    "check": "solver.check",
    "Verdict": "results",
    # Check a given point
    "evaluate": "solver.evaluate",
    "Evaluation": "results",
    # Explain and repair an inconsistent system
    "conflict": "analysis.diagnosis.conflict",
    "Conflict": "results",
    "write_proof": "analysis.diagnosis.drat",
    "min_tolerance": "analysis.diagnosis.tolerance",
    "repair": "analysis.diagnosis.repair",
    "Repair": "results",
    # List the solution set
    "boxes": "analysis.solution_set.cover",
    "Box": "results",
    "minimal_solutions": "analysis.solution_set.extremes",
    "maximal_solutions": "analysis.solution_set.extremes",
    "variable_ranges": "analysis.solution_set.ranges",
    # Show an answer
    "tables": "io.answers.tables",
    "plot": "io.plot",
    "write_answer": "io.answers.write",
    "explain": "analysis.explain",
    # Hand a problem to another solver
    "compare": "comparison.compare",
    "export": "io.export",
    "decode": "io.export",
    # Exceptions
    "InputError": "base.errors",
    "Interrupted": "results",
    "InvalidCertificate": "base.errors",
}

if TYPE_CHECKING:
    from bfre_sat.analysis.all_optima import optima as optima
    from bfre_sat.analysis.diagnosis.conflict import conflict as conflict
    from bfre_sat.analysis.diagnosis.drat import write_proof as write_proof
    from bfre_sat.analysis.diagnosis.repair import repair as repair
    from bfre_sat.analysis.diagnosis.tolerance import min_tolerance as min_tolerance
    from bfre_sat.analysis.explain import explain as explain
    from bfre_sat.analysis.prove import prove as prove
    from bfre_sat.analysis.sensitivity import sensitivity as sensitivity
    from bfre_sat.analysis.solution_set.cover import boxes as boxes
    from bfre_sat.analysis.solution_set.extremes import maximal_solutions as maximal_solutions
    from bfre_sat.analysis.solution_set.extremes import minimal_solutions as minimal_solutions
    from bfre_sat.analysis.solution_set.ranges import variable_ranges as variable_ranges
    from bfre_sat.base.errors import InputError as InputError
    from bfre_sat.base.errors import InvalidCertificate as InvalidCertificate
    from bfre_sat.checker import Verification as Verification
    from bfre_sat.checker import verify as verify
    from bfre_sat.comparison.compare import compare as compare
    from bfre_sat.io.answers.tables import tables as tables
    from bfre_sat.io.answers.write import write_answer as write_answer
    from bfre_sat.io.export import decode as decode
    from bfre_sat.io.export import export as export
    from bfre_sat.io.plot import plot as plot
    from bfre_sat.io.read import load as load
    from bfre_sat.model.generators import generate as generate
    from bfre_sat.model.interval_data import interval_problem as interval_problem
    from bfre_sat.model.mean_variance import mean_variance as mean_variance
    from bfre_sat.model.problem import Problem as Problem
    from bfre_sat.results import Box as Box
    from bfre_sat.results import Conflict as Conflict
    from bfre_sat.results import Equation as Equation
    from bfre_sat.results import Evaluation as Evaluation
    from bfre_sat.results import Interrupted as Interrupted
    from bfre_sat.results import Optimum as Optimum
    from bfre_sat.results import Progress as Progress
    from bfre_sat.results import Repair as Repair
    from bfre_sat.results import Result as Result
    from bfre_sat.results import Verdict as Verdict
    from bfre_sat.solver.check import check as check
    from bfre_sat.solver.evaluate import evaluate as evaluate
    from bfre_sat.solver.solve import solve as solve
else:
    # Type checkers cannot evaluate this, and go by the imports above.
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]
