"""PySAT's CaDiCaL under a deadline.

CaDiCaL cannot be interrupted and holds the GIL, so it runs in slices of a few conflicts. It must
not run in the main thread, where Ctrl-C would leave it broken: see `Control.supervise`.
"""

import math
import time
from collections.abc import Sequence
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from pysat.solvers import Cadical195

from bfre_encoders.arrays import Bools, Ints
from bfre_encoders.thresholds import Cnf
from bfre_sat.base.deadline import Control
from bfre_sat.formula import Formula
from bfre_sat.model.system import System

FIRST_SLICE_CONFLICTS = 200
SLICE_SECONDS = 0.25
MANY_CLAUSES, MANY_LITERALS = 50_000, 500
TIME_ENDED = "the time limit ended before the answer was known"

Decision = tuple[bool | None, Ints | None]
_DECIDED: WeakKeyDictionary[System, Decision] = WeakKeyDictionary()


class Sat:
    """A call that ran out of time may be repeated, and goes on where it stopped."""

    def __init__(self, cnf: Cnf, control: Control, solver: Cadical195 | None = None) -> None:
        """`solver` is one that the caller has set up, and is deleted with this object."""
        self._solver = Cadical195() if solver is None else solver
        self._n_booleans = cnf.n_booleans
        self._control = control
        self._conflicts = FIRST_SLICE_CONFLICTS
        self._batches = cnf.streams()
        self._load()

    def _load(self) -> bool:
        """Whether the whole formula is in the solver and there is time left."""
        add = self._solver.add_clause  # append_formula inspects every clause first
        while not self._control.expired:
            if (batch := next(self._batches, None)) is None:
                return True
            for clause in batch:
                add(clause)
        return False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def add(self, clause: list[int]) -> None:
        self._solver.add_clause(clause)

    def prefer(self, truth: Bools) -> None:
        """Have the search try these values first."""
        booleans = np.arange(1, len(truth) + 1)
        self._solver.set_phases(np.where(truth, booleans, -booleans).tolist())

    def solve(self, assumptions: Sequence[int] = (), conflicts: float = math.inf) -> bool | None:
        """None when the time ran out, or so many conflicts did."""
        while conflicts > 0 and self._load():
            began, budget = time.perf_counter(), int(min(self._conflicts, conflicts))
            self._solver.conf_budget(budget)
            answer = self._solver.solve_limited(assumptions=list(assumptions))
            if answer is not None:
                return bool(answer)
            pace = SLICE_SECONDS / max(time.perf_counter() - began, 1e-6)
            self._conflicts = max(1, round(budget * min(pace, 4)))
            conflicts -= budget
        return None

    def answer(self, assumptions: Sequence[int] = ()) -> bool:
        """`solve`, with a TimeoutError in place of None."""
        if (answer := self.solve(assumptions)) is None:
            raise TimeoutError(TIME_ENDED)
        return answer

    def core(self) -> list[int]:
        """Assumptions that were enough for the last "no"."""
        return self._solver.get_core() or []

    def model(self) -> Bools:
        """The Booleans' values. Those that no clause mentions are false."""
        signed = np.array(self._solver.get_model()[: self._n_booleans], dtype=np.int64)
        truth = np.zeros(self._n_booleans, dtype=np.bool_)
        truth[: len(signed)] = signed > 0
        return truth


def decide(formula: Formula, control: Control) -> Decision:
    """Whether the system is consistent, and if so a breakpoint for each variable that solves it.

    A system is decided once, however many objectives it is given.
    """
    consistent, witness = _DECIDED.get(formula.system) or decide_anew(formula, control)
    if consistent is not None:
        _DECIDED[formula.system] = consistent, witness
    return consistent, None if witness is None else witness.copy()


def decide_anew(formula: Formula, control: Control) -> Decision:
    """For a formula that is not its system's own."""
    if formula.is_plainly_inconsistent:
        return False, None
    clauses = formula.clauses
    if len(clauses.literals) > MANY_LITERALS:
        # CaDiCaL would try these first too, but only after every clause was handed to it.
        for corner in (clauses.first, clauses.last):
            if clauses.clauses_met(2 * corner, 2 * corner).all():
                return True, corner
    cnf = clauses.order_encoding()
    if not len(cnf):
        return True, clauses.first
    solver = Cadical195()
    if len(cnf) > MANY_CLAUSES:
        # CaDiCaL's lucky guesses each pass over the whole formula, and seldom solve a large one.
        solver.configure({"lucky": 0})
    with Sat(cnf, control, solver) as sat:
        answer = sat.solve()
        return answer, clauses.decode(sat.model()) if answer else None
