"""An irreducible set of inconsistent rows.

Rows are deleted one at a time. When the rest stay inconsistent, the solver's core deletes more;
when they do not, the row is needed, and model rotation finds further needed rows.
"""

import copy
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bfre_encoders.arrays import Ints
from bfre_sat.analysis.diagnosis.deletion import irreducible
from bfre_sat.analysis.diagnosis.model_rotation import Rotation
from bfre_sat.base.deadline import Control
from bfre_sat.base.errors import CertificationError
from bfre_sat.formula import Formula, build_formula
from bfre_sat.formula.assembly import NO_ROW
from bfre_sat.formula.infeasibility import rows_holding_back
from bfre_sat.formula.row_selectors import RowwiseFormula, guarded
from bfre_sat.formula.sat import TIME_ENDED, Sat, decide
from bfre_sat.model.problem import Problem
from bfre_sat.model.system import System
from bfre_sat.results import Conflict
from bfre_sat.solver.check import supervised
from bfre_sat.solver.side_constraints import solution_of


def conflict(problem: Problem, *, time_limit: float | None = None) -> Conflict | None:
    """Rows that are inconsistent on their own, none of them spare; None if there is a solution.

    It also names the given bounds and the side constraints that they need to be so.

    If the time ends while spare rows are being removed, `minimal` is False.

    Raises:
        TimeoutError: if the time ends before consistency is decided.
        Interrupted: on Ctrl-C after that. Its `result` is the Conflict so far.
    """
    return supervised(_conflict, problem, time_limit, keeps=Conflict)


def _conflict(problem: Problem, control: Control) -> Conflict | None:
    consistent, _ = solution_of(problem, control)
    if consistent is None:
        raise TimeoutError(TIME_ENDED)
    return None if consistent else conflict_of(problem, control)


def conflict_of(problem: Problem, control: Control) -> Conflict:
    """For a system that is known to be inconsistent."""
    formula = build_formula(problem.system, control)
    if problem.side_constraints and decide(formula, control)[0] is not False:
        return _with_constraints(problem, control)
    return _shrunk(formula, control)


def _with_constraints(problem: Problem, control: Control) -> Conflict:
    """No formula holds the side constraints, so each question is a search of its own."""
    system, kinds = problem.system, ("constraints", "rows", "bounds")
    bounded = [] if system.bounds is None else np.flatnonzero(system.bounds.is_binding).tolist()
    places = (range(len(problem.side_constraints)), range(system.n_rows), bounded)

    def of_kind(kind: str, members: Sequence[tuple[str, int]]) -> tuple[int, ...]:
        return tuple(k for its_kind, k in members if its_kind == kind)

    def is_consistent(members: list[tuple[str, int]]) -> bool | None:
        constraints, rows, variables = (of_kind(kind, members) for kind in kinds)
        fewer = _with_bounds_of(system.with_rows(np.array(rows, dtype=np.int64)), variables)
        kept = tuple(problem.side_constraints[k] for k in constraints)
        part = copy.copy(problem)
        vars(part).update(system=fewer, side_constraints=kept)
        return solution_of(part, control)[0]

    members = [(kind, k) for kind, some in zip(kinds, places, strict=True) for k in some]
    needed, minimal = irreducible(members, is_consistent, control)
    return Conflict(minimal=minimal, **{kind: of_kind(kind, needed) for kind in kinds})


def _with_bounds_of(system: System, variables: Sequence[int]) -> System:
    is_kept = np.isin(np.arange(system.n_variables), variables)
    return replace(system, bounds=system.bounds and system.bounds.only(is_kept))


def _shrunk(formula: Formula, control: Control) -> Conflict:
    rows = _suspects(formula, control)
    minimal = False
    if not control.expired:
        with suppress(TimeoutError):
            kept, minimal = _irreducible_rows(formula.system.with_rows(rows), control)
            rows = rows[kept]
    bounds, has_no_spare = _needed_bounds(formula.system.with_rows(rows), control)
    return Conflict(rows=tuple(rows.tolist()), minimal=minimal and has_no_spare, bounds=bounds)


def _needed_bounds(system: System, control: Control) -> tuple[tuple[int, ...], bool]:
    """Fewer bounds make no row spare, since they leave every solution a solution."""
    if (bounds := system.bounds) is None:
        return (), True
    used = np.union1d(system.plus.col, system.minus.col)

    def is_consistent(variables: list[int]) -> bool | None:
        return decide(build_formula(_with_bounds_of(system, variables), control), control)[0]

    return irreducible(used[bounds.is_binding[used]].tolist(), is_consistent, control)


def _suspects(formula: Formula, control: Control) -> Ints:
    """Inconsistent rows, found without the much larger formula that keeps every literal."""
    system = formula.system
    if len(crossed := formula.crossed[:1]):
        return np.setdiff1d([formula.lower_row[crossed], formula.upper_row[crossed]], [NO_ROW])
    if len(unreached := formula.unreached_rows[:1]):
        return np.union1d(unreached, rows_holding_back(formula, int(unreached[0])))
    cnf, selectors = guarded(formula.clauses, formula.clause_row, system.n_rows)
    with Sat(cnf, control) as sat:
        if sat.solve(selectors[formula.clause_row].tolist()) is None:
            return np.arange(system.n_rows)
        core = np.array(sat.core(), dtype=np.int64) - selectors[0]
    # With the rows that bound their variables, the core's rows have the clauses they had before.
    used = np.union1d(system.plus.with_rows(core).col, system.minus.with_rows(core).col)
    rows = np.concatenate([core, formula.lower_row[used], formula.upper_row[used]])
    return np.setdiff1d(rows, [NO_ROW])


def _irreducible_rows(system: System, control: Control) -> tuple[list[int], bool]:
    formula = RowwiseFormula.of(system, control)
    cnf, selectors = formula.guarded()
    first = int(selectors[0])
    rotation = Rotation(formula, control)
    needed: set[int] = set()
    untested = set(range(system.n_rows))
    with Sat(cnf, control) as sat:
        while untested:
            row = max(untested)
            answer = sat.solve([first + other for other in sorted(untested - {row})])
            if answer is None:
                break
            if answer:
                points = formula.clauses.decode(sat.model()[: first - 1])
                found = rotation.needed_rows(points, row, untested, needed)
                needed |= found
                units = [first + other for other in found]
            else:
                found = untested - {selector - first for selector in sat.core()}
                units = [-(first + other) for other in found]
            untested -= found
            for unit in units:
                sat.add([unit])
        if not untested and sat.solve():
            raise CertificationError("rows that should be in conflict have a solution")
    return sorted(needed | untested), not untested
