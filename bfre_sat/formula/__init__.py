"""A system is a box and clauses over thresholds (the paper's Theorem 2.3, generalised).

No term may exceed its row's greatest level, which bounds each variable. Some term must reach its
row's least level, which is a clause.
"""

import copy
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from bfre_encoders.arrays import Bools
from bfre_sat.base.deadline import Control
from bfre_sat.formula.assembly import Formula, assemble
from bfre_sat.formula.opening import NEGLIGIBLE_MOVE, must_open
from bfre_sat.formula.screening import Entries, screen
from bfre_sat.formula.thresholds import Thresholds, exact_thresholds
from bfre_sat.formula.ties import Ties, ties_of
from bfre_sat.model.problem import Problem
from bfre_sat.model.system import System

__all__ = [
    "Formula",
    "build_formula",
    "problem_formula",
    "thresholds_of",
    "uses_ties",
    "without_ties",
]


@dataclass
class _Work:
    """What is kept of a system's formula. The system itself would keep its own key alive."""

    fields: dict[str, Any]  # the formula's others
    ties: Ties | None
    opened: tuple[Bools, Formula] | None = None  # the last that `problem_formula` made


_WORK: WeakKeyDictionary[System, _Work] = WeakKeyDictionary()


def build_formula(system: System, control: Control | None = None) -> Formula:
    """Built once for each system, so its arrays are shared and must never be written to.

    Raises:
        TimeoutError: if `control` ends while the thresholds of a steep t-norm are worked out.
    """
    return Formula(**_work_on(system, control).fields, system=system)


def problem_formula(
    problem: Problem, control: Control | None = None, is_rough: bool = False
) -> Formula:
    """The formula to optimise over, and to decide side constraints on.

    It is `build_formula`'s, except in computed data, where thresholds give way to ties if a side
    constraint or an objective may need that. It is the same for every objective. A formula that
    `is_rough` leaves out the negligible moves, which an outside solver's tolerances cover.
    """
    system, work = problem.system, _work_on(problem.system, control)
    if work.ties is None:
        return build_formula(system)
    is_open = must_open(work.ties, problem)
    if is_rough:
        is_open &= work.ties.leeway > NEGLIGIBLE_MOVE
    if not is_open.any():
        return build_formula(system)
    if (opened := work.opened) is None or not np.array_equal(opened[0], is_open):
        # A witness is kept for each System, and indexes its formula's points. Hence the copy.
        opened = work.opened = is_open, assemble(copy.copy(system), work.ties.thresholds(is_open))
    return opened[1]


def without_ties(problem: Problem) -> Problem:
    """The problem with its stated constraints, and with thresholds that give way to nothing."""
    other, system = copy.copy(problem), copy.copy(problem.system)
    _WORK[system] = _Work(_work_on(problem.system, None).fields, ties=None)
    vars(other).update(system=system, side_constraints=problem.stated_constraints)
    return other


def uses_ties(problem: Problem) -> bool:
    """Whether a search of the problem reaches beyond that of `without_ties`."""
    is_widened = any(one.widening for one in problem.side_constraints)
    return is_widened or problem_formula(problem).system is not problem.system


def thresholds_of(system: System, entries: Entries, control: Control | None = None) -> Thresholds:
    if system.computed:
        return ties_of(system, entries, control).thresholds()
    return exact_thresholds(system, entries)


def _work_on(system: System, control: Control | None) -> _Work:
    if (work := _WORK.get(system)) is None:
        ties = ties_of(system, screen(system), control) if system.computed else None
        found = ties.thresholds() if ties else exact_thresholds(system, screen(system))
        fields = {k: v for k, v in vars(assemble(system, found)).items() if k != "system"}
        work = _WORK[system] = _Work(fields, ties)
    return work
