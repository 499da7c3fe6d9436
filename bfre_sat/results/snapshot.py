"""What an answer keeps of its problem, so that it can show itself."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bfre_sat.base.exact.ratios import Ratios
    from bfre_sat.formula import Formula
    from bfre_sat.model.labels import Labels
    from bfre_sat.model.system import System

# A list of answers must not keep large problems in memory.
MOST_ENTRIES_KEPT = 20_000


@dataclass(frozen=True)
class Setting:
    """Only references are taken, so making one costs nothing. A pickle leaves out the rows."""

    labels: Labels
    lower: Ratios
    upper: Ratios
    system: System | None

    @staticmethod
    def of(formula: Formula) -> Setting:
        system = formula.system
        is_small = system.n_rows + len(system.plus.row) + len(system.minus.row) <= MOST_ENTRIES_KEPT
        return Setting(system.labels, formula.lower, formula.upper, system if is_small else None)

    def with_system(self, system: System) -> Setting:
        return replace(self, system=system)

    def __reduce__(self) -> tuple[Any, ...]:
        return Setting, (self.labels, self.lower, self.upper, None)
