"""CaDiCaL's proofs, from a child process.

PySAT never closes the C stream that it logs a proof to. In the user's process each would keep its
buffer for good, and at exit flush it into whichever file had taken over its descriptor. This module
imports no NumPy, so that the child starts quickly.
"""

from pysat.solvers import Cadical195

from bfre_sat.base.child_process import Parent

# CaDiCaL holds the GIL, so only between slices can this process notice that its parent has gone.
SLICE_CONFLICTS = 10_000


def serve() -> None:
    """Takes lists of clauses until None, and answers that with a proof, if there is one."""
    parent, solver = Parent(), Cadical195(with_proof=True)
    requests = parent.listen()
    while (clauses := requests.get()) is not None:
        for clause in clauses:
            solver.add_clause(clause)
        parent.reply(None)
    answer = None
    while answer is None:
        solver.conf_budget(SLICE_CONFLICTS)
        answer = solver.solve_limited()
    parent.reply(None if answer else solver.get_proof())
