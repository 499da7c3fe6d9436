"""The fewest rows to drop, as MaxSAT over the rows' selectors, by PySAT's RC2."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from bfre_encoders.arrays import Bools, Ints
from bfre_encoders.thresholds import Cnf
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import build_formula
from bfre_sat.formula.row_selectors import RowwiseFormula
from bfre_sat.formula.sat import TIME_ENDED, Sat, decide
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.model.system import System
from bfre_sat.results import Repair
from bfre_sat.solver.certify import checked_residual
from bfre_sat.solver.certify.rounding import rounded_solution
from bfre_sat.solver.check import supervised


def repair(problem: Problem, *, time_limit: float | None = None) -> Repair:
    """The fewest rows without which the system is consistent; none if it is already.

    If the time ends first, the rows are the best set so far and `fewest` is False.

    Raises:
        TimeoutError: if the time ends before consistency is decided.
        Interrupted: on Ctrl-C after that. Its `result` is the best Repair so far.
    """
    refuse_side_constraints(problem, "a repair")
    return supervised(_repair, problem, time_limit, keeps=Repair)


def _repair(problem: Problem, control: Control) -> Repair:
    system = problem.system
    formula = build_formula(system, control)
    consistent, witness = decide(formula, control)
    if consistent is None:
        raise TimeoutError(TIME_ENDED)
    if witness is None:
        return repair_of(problem, control)
    return _certified(system, formula.points[witness], np.zeros(system.n_rows, np.bool_), True)


def repair_of(problem: Problem, control: Control) -> Repair:
    """For a system that is known to be inconsistent."""
    system = problem.system
    try:
        formula = RowwiseFormula.of(system, control)
    except TimeoutError:
        return _certified(system, system.box[0], np.ones(system.n_rows, np.bool_), False)
    cnf, selectors = formula.guarded()
    clauses, n_booleans = formula.clauses, int(selectors[0]) - 1
    candidates, fewest = [(clauses.first + clauses.last) // 2], False
    with suppress(TimeoutError):
        # RC2 has no answer until it has the best one, and the search may be stopped before that.
        candidates.append(clauses.decode(_greedy(cnf, selectors, control)[:n_booleans]))
        if formula.rows_missed(candidates[-1]).sum() > 1:
            candidates.append(clauses.decode(_optimal(cnf, selectors, control)[:n_booleans]))
        fewest = True
    best = min(reversed(candidates), key=lambda points: formula.rows_missed(points).sum())
    return _certified(system, formula.points[best], formula.rows_missed(best), fewest)


def _greedy(cnf: Cnf, selectors: Ints, control: Control) -> Bools:
    """A model of what is left once a row of each core is dropped."""
    kept = dict.fromkeys(selectors.tolist())
    with Sat(cnf, control) as sat:
        while not sat.answer(list(kept)):
            del kept[max(sat.core())]
        return sat.model()


def _optimal(cnf: Cnf, selectors: Ints, control: Control) -> Bools:
    soft = WCNF()
    soft.nv, soft.wght = cnf.n_booleans, [1] * len(selectors)
    soft.soft = selectors[:, None].tolist()
    with (
        RC2(soft, solver="cadical195", exhaust=True, minz=True) as maxsat,
        Sat(cnf, control, maxsat.oracle) as sat,
    ):
        maxsat.oracle = _Oracle(maxsat.oracle, sat, control)
        maxsat.compute()
        return sat.model()


class _Oracle:
    """RC2's solver under our deadline. RC2's own `interrupt` needs one that CaDiCaL lacks."""

    def __init__(self, solver: Any, sat: Sat, control: Control) -> None:
        self._solver, self._sat, self._control = solver, sat, control
        self._budget = math.inf

    def __getattr__(self, name: str) -> Any:
        return getattr(self._solver, name)

    def conf_budget(self, budget: int = -1) -> None:
        """RC2 sets one while it shrinks a core, which is not worth a long search."""
        self._budget = budget if budget > 0 else math.inf

    def solve_limited(self, assumptions: Sequence[int] = (), **_: bool) -> bool | None:
        answer = self._sat.solve(assumptions, self._budget)
        if answer is None and self._control.expired:
            raise TimeoutError(TIME_ENDED)
        return answer


def _certified(system: System, x: Ratios, dropped: Bools, fewest: bool) -> Repair:
    kept = system.with_rows(np.flatnonzero(~dropped))
    missed = checked_residual(kept, x)
    return Repair(
        rows=tuple(np.flatnonzero(dropped).tolist()),
        fewest=fewest,
        x=rounded_solution(kept, x, missed=missed),
        exact_x=x.fractions(),
    )
