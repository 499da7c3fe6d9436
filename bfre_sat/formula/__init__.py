"""A system is a box and clauses over thresholds (the paper's Theorem 2.3, generalised).

No term may exceed its row's greatest level, which bounds each variable. Some term must reach its
row's least level, which is a clause.
"""

from typing import Any
from weakref import WeakKeyDictionary

from bfre_sat.base.deadline import Control
from bfre_sat.formula.assembly import Formula, assemble
from bfre_sat.formula.screening import Entries, screen
from bfre_sat.formula.thresholds import Thresholds, exact_thresholds
from bfre_sat.formula.ties import tied_thresholds
from bfre_sat.model.system import System

__all__ = ["Formula", "build_formula", "thresholds_of", "widened_formula"]

# Each formula's other fields. Its `system` would keep the key alive for ever.
_BUILT: WeakKeyDictionary[System, dict[str, Any]] = WeakKeyDictionary()


def build_formula(system: System, control: Control | None = None) -> Formula:
    """Built once for each system, so its arrays are shared and must never be written to.

    Raises:
        TimeoutError: if `control` ends while the thresholds of a steep t-norm are worked out.
    """
    if (fields := _BUILT.get(system)) is None:
        formula = assemble(system, thresholds_of(system, screen(system), control))
        fields = _BUILT[system] = {k: v for k, v in vars(formula).items() if k != "system"}
    return Formula(**fields, system=system)


def widened_formula(system: System, leeway: float, control: Control | None = None) -> Formula:
    """Of computed data: each threshold gives way by up to `leeway`, as far as its level ties."""
    if not leeway:
        return build_formula(system, control)
    return assemble(system, tied_thresholds(system, screen(system), leeway, control))


def thresholds_of(system: System, entries: Entries, control: Control | None = None) -> Thresholds:
    if system.computed:
        return tied_thresholds(system, entries, control=control)
    return exact_thresholds(system, entries)
