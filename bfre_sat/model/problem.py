"""The problem as the user states it, checked once."""

from __future__ import annotations

import copy
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.base.atomic_write import replacing
from bfre_sat.base.errors import InputError, choice, quoted
from bfre_sat.base.exact.numbers import Matrix, Numbers
from bfre_sat.base.exact.scalars import fraction
from bfre_sat.base.pickles import PickledByName
from bfre_sat.model.arguments import Arrays, Axis, KeptRelations, arrays_of
from bfre_sat.model.bounds_input import bounds_doubts, bounds_of
from bfre_sat.model.constraint_input import constraints_of
from bfre_sat.model.expressions import coefficients, expression_of
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.labels import Labels, counted, labels_of
from bfre_sat.model.limits import require_few_idle_variables
from bfre_sat.model.nonlinear_objective import NonlinearObjective, require_quadratic
from bfre_sat.model.objective import SENSES, Objective
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.model.system import System
from bfre_sat.model.t_norms import t_norm_named
from bfre_sat.model.to_json import json_pieces

OF_THE_OBJECTIVE = frozenset({"c", "Q", "constant", "objective", "sense"})
OF_THE_ROWS = frozenset(
    {"a_plus", "a_minus", "b", "composition", "relation", "tolerance", "exact"}
    | {"bounds", "variable_names", "row_names"}
)
ARGUMENTS = OF_THE_OBJECTIVE | OF_THE_ROWS | {"constraints"}
FROM_ZERO = "the columns include x0, so the objective's x1 is the column x1 and not the first one"


class Problem(PickledByName):
    """Optimise constant + c·x + ½ xᵀQx over x in [0, 1]ⁿ, subject to one row for each b_i:

        max_j max(T(a_plus[i][j], x_j), T(a_minus[i][j], 1 − x_j))  relation  b_i

    Matrices are nested lists, NumPy arrays, DataFrames or SciPy sparse arrays, and are copied. A
    number is an int, a Fraction, a Decimal, text such as "1/3", or a float, which means its
    shortest decimal. pandas labels are matched with those of a_plus, and give the names.

    A problem never changes: `replace` makes another.

    Two problems are equal if they have the same rows in the same order, the same objective as a
    function, the same bounds, side constraints, names and options, and both or neither count as
    computed.

    Args:
        a_minus: None stands for zeros.
        Q: any square matrix; only its symmetric part matters.
        objective: text such as "4*x1 - x1*x2 + 2*x2^2", or a SymPy expression, in place of c, Q
            and constant. It may have quotients, real powers, exp, log, sqrt, sin, cos, abs, max
            and min.
        sense: "min" or "max".
        composition: T, such as "product", "min", "lukasiewicz", "einstein" or "frank(2)".
        relation: "=", "<=" or ">=", once or for each row.
        tolerance: how far each row may miss its b.
        exact: take long decimals literally. Otherwise a number of more than 12 significant digits
            in the rows, the bounds or the constraints marks the data as computed in floating
            point. Then levels within 1e-12 tie, and a constraint ties within 1e-12 of its size.
        variable_names, row_names: distinct names, for all text that people read.
        bounds: a (lower, upper) pair for each variable or one for all, pairs by name, a mapping
            with lb and ub, or texts such as "0.2 <= x1 <= 0.8". None in a pair is no limit.
        constraints: linear relations that must hold as well: texts such as "x1 + 2*x2 <= 1" or
            "budget: x1 + x2 <= 1", SymPy relations, SciPy's LinearConstraint, (A, lb, ub), a
            mapping with A_ub and b_ub or A_eq and b_eq, or a DataFrame of coefficients.

    Raises:
        InputError: naming the field, the position and the value.

    Warns:
        UserWarning: of labels that cannot be matched, whose data is taken by position, and of
            bounds for two variables that could be (lows, highs) as well as two pairs.
    """

    system: System
    objective: Objective
    # What a solution must meet exactly. In computed data these are widened already.
    side_constraints: tuple[SideConstraint, ...] = ()
    # The labels of a_plus's rows and columns, which `replace` matches as well as the names.
    _given_labels: tuple[tuple[str, ...] | None, tuple[str, ...] | None] = (None, None)

    def __init__(
        self,
        a_plus: Any,
        a_minus: Any,
        b: Any,
        c: Any = None,
        Q: Any = None,
        *,
        constant: Any = 0,
        objective: Any = None,
        sense: str = "min",
        composition: str = "product",
        relation: str | Sequence[str] = "=",
        tolerance: Any = 0,
        exact: bool = False,
        variable_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
        bounds: Any = None,
        constraints: Any = None,
    ) -> None:
        given = {name: value for name, value in locals().items() if name in ARGUMENTS}
        self._take(given, arrays_of(given), ARGUMENTS)

    def _take(self, given: Mapping[str, Any], arrays: Arrays, changed: frozenset[str]) -> None:
        """What did not change is shared, and with the rows goes all the work done on them."""
        n = arrays.variables.size
        if "bounds" in changed and given["bounds"] is not None:
            require_few_idle_variables(n, arrays.n_entries, "bounds")
        system = _system(given, arrays) if changed & OF_THE_ROWS else self.system
        is_kept = not changed & OF_THE_OBJECTIVE and system.n_variables == self.n_variables
        if changed - OF_THE_OBJECTIVE:
            stated = constraints_of(given["constraints"], system.labels, n)
            if stated and "constraints" in changed:
                require_few_idle_variables(n, arrays.n_entries, "side constraints")
            self._settle(system, stated)
        objective = self.objective if is_kept else _objective(given, arrays, system.labels)
        labels = arrays.rows.labels, arrays.variables.labels
        vars(self).update(objective=objective, _given_labels=labels)
        doubts = list(arrays.doubts)
        if "bounds" in changed:
            doubts += bounds_doubts(given["bounds"], n)
        has_text = (given["objective"] is not None and "objective" in changed) or (
            self.side_constraints and "constraints" in changed
        )
        if has_text and "x0" in (arrays.variables.labels or ()):
            doubts += [FROM_ZERO] * (given.get("variable_names") is None)
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=3)

    def _settle(self, system: System, stated: tuple[SideConstraint, ...]) -> None:
        """Decides whether the data is computed, and if it is widens the side constraints."""
        is_long = any(one.looks_computed for one in stated) or (
            system.bounds is not None and system.bounds.looks_computed()
        )
        system = _marked(system, is_long)
        side = tuple(one.widened() for one in stated) if system.computed else stated
        vars(self).update(system=system, side_constraints=side, _is_settled=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_is_settled" not in state:  # Earlier releases took bounds and constraints literally.
            self._settle(self.system, self.side_constraints)

    def replace(self, **arguments: Any) -> Self:
        """Another problem, with some of `Problem`'s arguments in place of this one's.

        `objective` replaces c, Q and constant together, and c or Q replaces an objective that is
        not quadratic. Labelled data is matched with this problem's names.
        If only the objective changes, no work on the rows is repeated.
        """
        if unknown := sorted(arguments.keys() - ARGUMENTS):
            raise TypeError(f"replace() got {quoted(unknown[0])}, which is no argument of Problem")
        given = self._arguments()
        if "objective" in arguments:
            given |= {"c": None, "Q": None, "constant": 0}
        elif any(arguments.get(name) is not None for name in ("c", "Q")):
            given["objective"] = None
        given |= arguments
        rows, variables = self._axes()
        # None takes the names away, as in a new problem.
        if arguments.get("row_names", ()) is None:
            rows = replace(rows, names=None)
        if arguments.get("variable_names", ()) is None:
            variables = replace(variables, names=None)
        other = copy.copy(self)
        other._take(given, arrays_of(given, (rows, variables)), frozenset(arguments))
        return other

    def _arguments(self) -> dict[str, Any]:
        """In our own types. Zeros are left out, so that they fit a problem of another size."""
        system, objective = self.system, self.objective
        stated: dict[str, Any]
        if isinstance(objective, NonlinearObjective):
            stated = {"c": None, "Q": None, "constant": 0, "objective": objective.tree}
        else:
            stated = {
                "c": objective.c if objective.c.floats.any() else None,
                "Q": objective.q if len(objective.q.row) else None,
                "constant": objective.constant,
                "objective": None,
            }
        return stated | {
            "a_plus": system.plus,
            "a_minus": system.minus if len(system.minus.row) else None,
            "b": system.b,
            "sense": objective.sense,
            "composition": system.composition,
            "relation": KeptRelations(system.relation),
            "tolerance": system.tolerance,
            "exact": system.exact,
            "bounds": system.bounds,
            "constraints": self.side_constraints,
        }

    def _axes(self) -> tuple[Axis, Axis]:
        names, (rows, variables) = self.system.labels, self._given_labels
        return (
            Axis(self.n_rows, names.row_names or None, rows),
            Axis(self.n_variables, names.variable_names or None, variables),
        )

    def __setattr__(self, name: str, value: object) -> None:
        self._require_users_own(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self._require_users_own(name)
        super().__delattr__(name)

    def _require_users_own(self, name: str) -> None:
        """A note that the user attaches is harmless, but `problem.sense = ...` would mislead."""
        if name in ARGUMENTS:
            raise AttributeError(
                f"a Problem cannot change; problem.replace({name}=...) gives another"
            )
        if name in ("system", "side_constraints"):
            raise AttributeError("a Problem cannot change; problem.replace(...) gives another")

    @property
    def a_plus(self) -> Any:
        """Read-only, as all the data is: an array, or a sparse mapping if large and mostly 0."""
        return self.system.plus.read_only

    @property
    def a_minus(self) -> Any:
        return self.system.minus.read_only

    @property
    def b(self) -> Array:
        return self.system.b.read_only

    @property
    def c(self) -> Array:
        require_quadratic(self.objective, "problem.c")
        return self.objective.c.read_only

    @property
    def Q(self) -> Any:
        require_quadratic(self.objective, "problem.Q")
        return self.objective.q.read_only

    @property
    def bounds(self) -> Array:
        """A (lower, upper) row for each variable: the given bounds, or 0 and 1."""
        n, given = self.n_variables, self.system.bounds
        sides = (
            (given.lower.read_only, given.upper.read_only) if given else (np.zeros(n), np.ones(n))
        )
        pairs = np.column_stack(sides)
        pairs.flags.writeable = False
        return pairs

    @property
    def constraints(self) -> tuple[str, ...]:
        """The side constraints, each as text that begins with its name if it has one."""
        return tuple(one.statement(self.system.labels) for one in self.side_constraints)

    @property
    def stated_constraints(self) -> tuple[SideConstraint, ...]:
        """For the package's own use: the side constraints with no widening."""
        return tuple(one.stated for one in self.side_constraints)

    @property
    def n_rows(self) -> int:
        return self.system.n_rows

    @property
    def n_variables(self) -> int:
        return self.system.n_variables

    @property
    def variable_names(self) -> tuple[str, ...]:
        """The given names, or "x1", "x2", …"""
        return tuple(map(self.system.labels.variable, range(self.n_variables)))

    @property
    def row_names(self) -> tuple[str, ...]:
        """The given names, or "1", "2", …"""
        return tuple(map(self.system.labels.row_name, range(self.n_rows)))

    def with_tolerance(self, tolerance: Any) -> Problem:
        """The same problem with another tolerance."""
        return self.replace(tolerance=tolerance)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON that `load` reads back equal. The file appears complete or not at all.

        Raises:
            InputError: if the name does not end in .json, or the file cannot be written.
        """
        if isinstance(path, str | os.PathLike) and not os.fspath(path).lower().endswith(".json"):
            raise InputError(f"{path}: a problem is saved as JSON, so end the name in .json")
        with replacing(path, "utf-8") as file:
            file.writelines(json_pieces(self.system, self.objective, self.constraints))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return (
            self.system.equals(other.system)
            and self.objective.equals(other.objective)
            and self.side_constraints == other.side_constraints
        )

    def __hash__(self) -> int:
        # Adding zero makes -0.0 and 0.0 one value.
        costs = [] if isinstance(self.objective, NonlinearObjective) else [self.objective.c]
        return hash(tuple((v.floats + 0.0).tobytes() for v in (self.system.b, *costs)))

    def __repr__(self) -> str:
        rows = f"{self.n_rows} max-{self.system.composition} rows"
        if self.side_constraints:
            rows += f", {counted(len(self.side_constraints), 'side constraint')}"
        return f"<Problem: {self.objective.sense} over {self.n_variables} variables, {rows}>"


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem is {quoted(problem)}, but it must be a Problem; load() reads one from a file"
        )


def refuse_side_constraints(problem: Problem, what: str) -> None:
    """For whatever works on the rows and the bounds alone."""
    require_problem(problem)
    if problem.side_constraints:
        raise InputError(
            f"{what} cannot honour side constraints, and the problem has "
            f"{len(problem.side_constraints):,}; to leave them out, use "
            "problem.replace(constraints=None) or --constraints ''"
        )


def with_objective(problem: Problem, objective: Objective) -> Problem:
    """`replace`, for an objective that needs no checks."""
    other = copy.copy(problem)
    vars(other)["objective"] = objective
    return other


def taken_literally(problem: Problem) -> Problem:
    """The problem as earlier releases read it, to match their checkpoints and certificates.

    The rows alone say whether it is computed, and its side constraints are never widened.
    """
    other = copy.copy(problem)
    system = _marked(problem.system, is_long_elsewhere=False)
    vars(other).update(system=system, side_constraints=problem.stated_constraints)
    return other


def _marked(system: System, is_long_elsewhere: bool) -> System:
    """The system, marked as computed or not. If it is so already, the work done on it is kept."""
    is_long = not system.exact and (is_long_elsewhere or system.looks_computed())
    is_computed = is_long or not system.t_norm.is_rational
    return system if system.computed == is_computed else replace(system, computed=is_computed)


def _system(given: Mapping[str, Any], arrays: Arrays) -> System:
    if not isinstance(exact := given["exact"], bool | np.bool_):
        raise InputError(f"exact is {quoted(exact)}, but it must be true or false")
    t_norm = t_norm_named(given["composition"])
    if exact and not t_norm.is_rational:
        raise InputError(
            f"exact is true, but {t_norm} has irrational thresholds, so close levels must tie"
        )
    labels = labels_of(arrays.rows.names, arrays.variables.names)
    return System(
        arrays.plus,
        arrays.minus,
        arrays.b,
        arrays.relation,
        str(t_norm),
        _tolerance(given["tolerance"]),
        computed=False,
        labels=labels,
        exact=bool(exact),
        bounds=bounds_of(
            given["bounds"], labels, arrays.variables.size, arrays.moves.get("bounds")
        ),
    )


def _objective(given: Mapping[str, Any], arrays: Arrays, labels: Labels) -> Objective:
    n, c, q = arrays.variables.size, arrays.c, arrays.q
    constant = fraction(given["constant"], "constant")
    if given["objective"] is not None:
        if c is not None or q is not None or constant:
            raise InputError("give either objective or c, Q and constant, but not both")
        expression = expression_of(given["objective"], labels, n)
        if isinstance(expression, Node):
            return NonlinearObjective(expression, choice(given["sense"], "sense", SENSES))
        c, q, constant = coefficients(expression, n)
    return Objective.of(
        Numbers(np.zeros(n)) if c is None else c,
        Matrix.zeros(n, n) if q is None else q,
        constant,
        choice(given["sense"], "sense", SENSES),
    )


def _tolerance(value: object) -> Fraction:
    tolerance = fraction(value, "tolerance")
    if tolerance < 0:
        raise InputError(f"tolerance is {quoted(value)}, but it cannot be negative")
    return tolerance
