"""LP and MPS: the paper's model or the tightened one."""

from collections.abc import Iterator

import numpy as np

from bfre_encoders.arrays import Floats, sums_by
from bfre_encoders.program_files import Named, lp_lines, mps_lines
from bfre_encoders.scaling import objective_factor, with_usual_rows
from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.io.export.full_model import model_of, point_of
from bfre_sat.io.export.read_values import NoVerdictError, read_values
from bfre_sat.io.export.rounding import exact_solution
from bfre_sat.model.labels import fraction_text
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import side_rows
from bfre_sat.solver.check import check

# Covers a solver's tolerances, and values that it printed to six digits.
MOST_VIOLATION = 1e-4


class LpEncoding:
    comment_mark, always_minimises = "\\", False

    def __init__(self, problem: Problem, formula: Formula, name: str) -> None:
        self.name, self._formula, self._labels = name, formula, problem.system.labels
        self._problem = problem
        self._side = side_rows(problem.side_constraints)
        self._model = model_of(problem, formula, name)
        maximise = problem.objective.sign < 0
        self._factor = objective_factor(self._model.program)
        written = with_usual_rows(self._model.program).scaled(self._factor)
        self._named = Named(written, self._column_names(), self._row_names(), maximise)

    def comments(self) -> Iterator[str]:
        sign = "-" if self._named.maximise and self.always_minimises else ""
        factor = "" if self._factor == 1 else f"{self._factor:g}*"
        yield f"The objective is {sign}{factor}Z."
        yield "The constraint rowN says that some term reaches row N."
        if len(self._side.source):
            yield "The constraint sideN is side constraint N, perhaps times a power of ten."
        columns, names = self._model.columns, self._named.columns
        values = [fraction_text(value) for value in self._formula.points.fractions()]
        for k, j in enumerate(columns.continuous.tolist()):
            if names[k] != self._labels.variable(j):
                yield f"{names[k]} is {self._labels.variable(j)}"
        for k, literal in enumerate(columns.literals.tolist(), len(columns.continuous)):
            point, j = literal >> 1, int(columns.clauses.owner[literal >> 1])
            variable = self._labels.variable(j)
            if columns.is_binary[j]:
                yield f"{variable} = {values[point]} if {names[k]} = 1, else {values[point - 1]}"
            else:
                relation = "<=" if literal & 1 else ">="
                yield f"{variable} {relation} {values[point]} if {names[k]} = 1"

    def lines(self) -> Iterator[str]:
        return lp_lines(self._named)

    def decode(self, answer: str) -> Ratios | None:
        values = self._values_in(answer)
        if values is None:
            return None
        self._require_feasible(values)
        x = point_of(self._formula, self._model.columns, values)
        lower, upper = (self._formula.points[end] for end in self._model.columns.box(values))
        if (solution := exact_solution(self._problem, x, lower, upper)) is None:
            raise InputError(
                "the point meets the side constraints only to the solver's tolerance, "
                "and no solution near it meets them exactly"
            )
        return solution

    def _values_in(self, answer: str) -> Floats | None:
        try:
            return read_values(answer, self._named.columns)
        except NoVerdictError as error:
            # glpsol writes "undefined" when its presolve finds a linear program infeasible.
            if not self._model.program.is_integer.any() and not check(self._problem).consistent:
                return None
            raise InputError(str(error)) from None

    def _require_feasible(self, values: Floats) -> None:
        program = self._model.program
        nearest = np.where(program.is_integer, np.rint(values), values)
        nearest = np.clip(nearest, program.lower, program.upper)
        for k in np.flatnonzero(np.abs(values - nearest) > MOST_VIOLATION).tolist():
            allowed = f"from {program.lower[k]:g} to {program.upper[k]:g}"
            allowed = "0 or 1" if program.is_integer[k] else allowed
            raise InputError(f"{self._named.columns[k]} is {values[k]:g}, but it must be {allowed}")
        row, col, value = program.a
        sums = sums_by(row, value * nearest[col], len(program.row_lower))
        violation = np.maximum(program.row_lower - sums, sums - program.row_upper)
        # The error of a side row grows with its coefficients.
        weight, first_side = (
            sums_by(row, np.abs(value), len(sums)),
            len(sums) - len(self._side.source),
        )
        violation[first_side:] /= np.maximum(weight[first_side:], 1)
        for i in np.flatnonzero(violation > MOST_VIOLATION).tolist():
            raise InputError(f"the assignment violates the constraint {self._named.rows[i]}")

    def _column_names(self) -> list[str]:
        """By number, since users' own names need not be legal in these formats."""
        columns = self._model.columns
        clauses, names = columns.clauses, [f"x{j + 1}" for j in columns.continuous.tolist()]
        for literal in columns.literals.tolist():
            j = int(clauses.owner[literal >> 1])
            stem = "y" if columns.on_points[j] else "dn" if literal & 1 else "up"
            has_more = clauses.last[j] - clauses.first[j] > 1
            place = f"_{(literal >> 1) - clauses.first[j]}" if has_more else ""
            names.append(f"{stem}{j + 1}{place}")
        return names

    def _row_names(self) -> list[str]:
        rows = self._formula.clause_row.tolist()
        clauses = self._model.clause_of_row.tolist()
        names = [f"row{rows[k] + 1}" if k < len(rows) else "crossed" for k in clauses]
        source = self._side.source.tolist()
        sides = [
            f"side{k + 1}{'_upper' * (i > 0 and source[i - 1] == k)}" for i, k in enumerate(source)
        ]
        n_links = len(self._model.program.row_lower) - len(names) - len(sides)
        return names + [f"link{k + 1}" for k in range(n_links)] + sides


class MpsEncoding(LpEncoding):
    comment_mark, always_minimises = "*", True

    def lines(self) -> Iterator[str]:
        return mps_lines(self._named)
