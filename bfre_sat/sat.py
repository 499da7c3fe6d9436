"""PySAT's CaDiCaL under a deadline.

CaDiCaL cannot be interrupted and holds the GIL, so it runs in slices of a few conflicts. It must
not run in the main thread, where Ctrl-C would leave it broken: see `Control.supervise`.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from types import TracebackType

import numpy as np
from pysat.solvers import Cadical195

from bfre_encoders.arrays import Bools, Ints
from bfre_encoders.thresholds import Cnf
from bfre_sat.control import Control
from bfre_sat.formula import Formula

FIRST_SLICE_CONFLICTS = 200
SLICE_SECONDS = 0.25


class Sat:
    def __init__(self, cnf: Cnf, control: Control) -> None:
        self._solver = Cadical195()
        self._n_booleans = cnf.n_booleans
        self._control = control
        self._conflicts = FIRST_SLICE_CONFLICTS
        for batch in cnf.batches():
            # A formula cut short is harmless: after the deadline `solve` answers nothing.
            if control.expired:
                break
            self._solver.append_formula(batch)

    def __enter__(self) -> Sat:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._solver.delete()

    def add(self, clause: list[int]) -> None:
        self._solver.add_clause(clause)

    def prefer(self, truth: Bools) -> None:
        """Have the search try these values first."""
        booleans = np.arange(1, len(truth) + 1)
        self._solver.set_phases(np.where(truth, booleans, -booleans).tolist())

    def solve(self, assumptions: Sequence[int] = ()) -> bool | None:
        """None when the time ran out."""
        while not self._control.expired:
            began = time.perf_counter()
            self._solver.conf_budget(self._conflicts)
            answer = self._solver.solve_limited(assumptions=list(assumptions))
            if answer is not None:
                return bool(answer)
            pace = SLICE_SECONDS / max(time.perf_counter() - began, 1e-6)
            self._conflicts = max(1, round(self._conflicts * min(pace, 4)))
        return None

    def model(self) -> Bools:
        """The Booleans' values. Those that no clause mentions are false."""
        signed = np.array(self._solver.get_model()[: self._n_booleans], dtype=np.int64)
        truth = np.zeros(self._n_booleans, dtype=np.bool_)
        truth[: len(signed)] = signed > 0
        return truth


def decide(formula: Formula, control: Control) -> tuple[bool | None, Ints | None]:
    """Whether the system is consistent, and if so a breakpoint for each variable that solves it."""
    if formula.is_plainly_inconsistent:
        return False, None
    cnf = formula.clauses.order_encoding()
    if not len(cnf):
        return True, formula.clauses.first
    with Sat(cnf, control) as sat:
        answer = sat.solve()
        return answer, formula.clauses.decode(sat.model()) if answer else None
