"""An exact solver for quadratic programs under bipolar fuzzy relation equations.

    minimise    constant + c·x + ½ xᵀQx                            over x in [0, 1]ⁿ
    subject to  max_j max(a⁺_ij · x_j, a⁻_ij · (1 − x_j)) = b_i    for each row i

The names in `__all__` are the whole public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from bfre_sat.checking import check
    from bfre_sat.errors import InputError, Interrupted
    from bfre_sat.problem import Problem
    from bfre_sat.reading import load
    from bfre_sat.results import Result, Verdict
    from bfre_sat.solving import solve

# Each name is imported on first use, so that the command's --help need not wait for NumPy.
_HOMES = {
    # State a problem
    "Problem": "problem",
    "load": "reading",
    # Optimise
    "solve": "solving",
    "Result": "results",
    # Decide consistency
    "check": "checking",
    "Verdict": "results",
    # Exceptions
    "InputError": "errors",
    "Interrupted": "errors",
}

__all__ = [
    "InputError",
    "Interrupted",
    "Problem",
    "Result",
    "Verdict",
    "check",
    "load",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
