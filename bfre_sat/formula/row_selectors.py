"""The formula that serves every subset of the rows.

Dropping a row widens the box as well as removing a clause. So here the box is that of the given
bounds alone, and each bound that a row sets is a clause of one literal.
"""

from dataclasses import dataclass, replace

import numpy as np

from bfre_encoders.arrays import Bools, Ints, any_by, starts_from_lengths
from bfre_encoders.thresholds import Cnf, ThresholdClauses
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import thresholds_of
from bfre_sat.formula.assembly import NO_ROW, assemble
from bfre_sat.formula.screening import all_entries
from bfre_sat.model.system import System


@dataclass(frozen=True)
class RowwiseFormula:
    n_rows: int
    points: Ratios
    clauses: ThresholdClauses
    clause_row: Ints

    @staticmethod
    def of(system: System, control: Control | None = None) -> "RowwiseFormula":
        """Raises TimeoutError as `build_formula` does."""
        found = thresholds_of(system, all_entries(system), control)
        bounds = np.flatnonzero(found.is_bound & (found.row != NO_ROW))
        # Each bound is assembled as the only literal of an extra row.
        extra = system.n_rows + np.arange(len(bounds))
        row = found.row.copy()
        row[bounds] = extra
        demanding = np.concatenate([found.demanding, extra])
        literals = replace(found, row=row, is_bound=row == NO_ROW, demanding=demanding)
        formula = assemble(system, literals)
        clause_row = np.concatenate([found.demanding, found.row[bounds]])
        return RowwiseFormula(system.n_rows, formula.points, formula.clauses, clause_row)

    def guarded(self) -> tuple[Cnf, Ints]:
        return guarded(self.clauses, self.clause_row, self.n_rows)

    def rows_missed(self, points: Ints) -> Bools:
        missed = ~self.clauses.clauses_met(2 * points, 2 * points)
        return any_by(self.clause_row, missed, self.n_rows)


def guarded(clauses: ThresholdClauses, clause_row: Ints, n_rows: int) -> tuple[Cnf, Ints]:
    """The order encoding, and for each row a selector without which its clauses do not bind."""
    cnf = clauses.order_encoding()
    selectors = cnf.n_booleans + 1 + np.arange(n_rows)
    rows = clause_row[~clauses.clauses_met(2 * clauses.first, 2 * clauses.last)]
    literals = np.insert(cnf.literals, cnf.start[1 : len(rows) + 1], -selectors[rows])
    start = starts_from_lengths(np.diff(cnf.start) + (np.arange(len(cnf)) < len(rows)))
    return Cnf(cnf.n_booleans + n_rows, start, literals), selectors
