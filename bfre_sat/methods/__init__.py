"""The methods, and what each accepts. Each takes a `Task` and gives an `Outcome` (interface.py)."""

from typing import NamedTuple


class Method(NamedTuple):
    """Its module is imported only when it is chosen."""

    module: str
    function: str
    accepts_coupled_q: bool = True
    accepts_executor: bool = False
    needs_or_tools: bool = False
    is_compiled: bool = False
    is_approximate: bool = False  # whether an outside solver's tolerances may widen its gap


AUTOMATIC = "auto"
METHODS = {
    AUTOMATIC: Method("dispatch", "solve_automatically", accepts_executor=True, is_compiled=True),
    "branch": Method("branch", "solve_by_branching", accepts_executor=True, is_compiled=True),
    "enumerate": Method(
        "enumeration",
        "solve_by_enumeration",
        needs_or_tools=True,
        is_compiled=True,
        is_approximate=True,
    ),
    "cpsat": Method("cpsat", "solve_with_cpsat", accepts_coupled_q=False, needs_or_tools=True),
    "miqp": Method("miqp", "solve_as_miqp", needs_or_tools=True, is_approximate=True),
}
