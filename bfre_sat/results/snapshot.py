"""What an answer keeps of its problem, so that it can show itself."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.pickles import PickledByName
from bfre_sat.formula import Formula, build_formula
from bfre_sat.model.labels import Labels
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.model.system import System

# A list of answers must not keep large problems in memory.
MOST_ENTRIES_KEPT = 20_000


@dataclass(frozen=True)
class ProblemSnapshot(PickledByName):
    """Only references are taken, so making one costs nothing. A pickle leaves out the rows."""

    labels: Labels
    lower: Ratios
    upper: Ratios
    system: System | None
    constraints: tuple[SideConstraint, ...] = ()

    @staticmethod
    def of(formula: Formula, constraints: tuple[SideConstraint, ...] = ()) -> ProblemSnapshot:
        system = formula.system
        is_small = system.n_rows + len(system.plus.row) + len(system.minus.row) <= MOST_ENTRIES_KEPT
        kept = system if is_small else None
        return ProblemSnapshot(system.labels, formula.lower, formula.upper, kept, constraints)

    @staticmethod
    def with_rows(problem: Problem) -> ProblemSnapshot:
        whole = ProblemSnapshot.of(build_formula(problem.system), problem.side_constraints)
        return replace(whole, system=problem.system)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"system": None}
