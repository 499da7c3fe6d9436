"""The methods. Each takes a `Task` and returns an `Outcome`; see `outcome.py`."""

# For each method's name, its module and function.
HOMES = {
    "branch": ("branch", "solve_by_branching"),
    "enumerate": ("enumeration", "solve_by_enumeration"),
    "cpsat": ("cpsat", "solve_with_cpsat"),
    "miqp": ("miqp", "solve_as_miqp"),
}
METHODS = ("auto", *HOMES)
ON_OR_TOOLS = ("enumerate", "cpsat", "miqp")
