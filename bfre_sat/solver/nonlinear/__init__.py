"""Objectives that are not quadratic: domain → structure → a route, or SCIP → certify.

Each route is a reduction above the solver for quadratics or above PySAT. It offers exact solutions
and proves bounds, and the status follows from those alone.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from bfre_sat.base.errors import CertificationError, InputError, quoted
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import problem_formula
from bfre_sat.formula.sat import decide
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.printing import text_of
from bfre_sat.model.expressions.values import Undefined, value_at
from bfre_sat.model.labels import exact_text
from bfre_sat.model.nonlinear_objective import NonlinearObjective, objective_at
from bfre_sat.results import Progress, Result
from bfre_sat.solver.certify import result_without_point
from bfre_sat.solver.certify.nonlinear import Claim, certified_nonlinear, progress_of
from bfre_sat.solver.nonlinear.domain import Doubtful, require_defined
from bfre_sat.solver.nonlinear.plainest import with_plainest_standing
from bfre_sat.solver.nonlinear.routes import Router
from bfre_sat.solver.nonlinear.standing import Standing, UndefinedAt
from bfre_sat.solver.side_constraints import CAUSE, solution_of
from bfre_sat.solver.solve import Pipeline

MOST_VARIABLES_SHOWN = 12


class NonlinearPipeline(Pipeline):
    _standing: Standing | None = None

    @property
    def _tree(self) -> Node:
        assert isinstance(self._problem.objective, NonlinearObjective)
        return self._problem.objective.function

    def _solve(self) -> Result:
        problem, control = self._problem, self._control
        try:
            formula = self.formula = problem_formula(problem, control)
        except TimeoutError:
            return result_without_point(problem, None, None, control)
        consistent, start = solution_of(problem, control)
        if start is None:
            cause = CAUSE if consistent is False and decide(formula, control)[0] else None
            return result_without_point(problem, formula, consistent, control, cause)
        try:
            standing = with_plainest_standing(problem, self._search(start), control)
        except UndefinedAt as fault:
            raise self._undefined(fault.x) from None
        except Doubtful as doubt:
            raise self._doubtful(doubt) from None
        claim = Claim(standing.value.middle, standing.bound, standing.size)
        return certified_nonlinear(
            problem,
            standing.x,
            claim,
            standing.is_closed,
            standing.methods,
            standing.statistics,
            control,
        )

    def _search(self, start: Ratios) -> Standing:
        problem, options, control, formula = (
            self._problem,
            self._options,
            self._control,
            self.formula,
        )
        minimised = self._tree.times(problem.objective.sign)
        self._standing = standing = Standing(minimised, formula, start, options.gap)
        router = Router(problem, formula, start, options, control)
        # Until the objective is known to be defined, no bound can make a point optimal.
        bound, standing.bound = standing.bound, None
        with suppress(TimeoutError):
            require_defined(
                self._tree, problem, formula, start, router.lowest, router.domain, control
            )
            standing.prove(bound)
            router.minimise(standing, by_scip=options.method == "miqp")
            return standing
        if objective_at(problem.objective, standing.x) is None:
            raise UndefinedAt(standing.x)
        return standing

    def _progress(self, seconds: float) -> Progress:
        if (standing := self._standing) is None:
            return Progress(seconds=seconds)
        value, bound, nodes = news() if (news := standing.news) else (None, None, 0)
        best = min(standing.value.middle, (standing.rival or standing).value.middle)
        value = best if value is None else min(value, best)
        bounds = [one for one in (bound, standing.bound) if one is not None]
        claim = Claim(value, min(max(bounds), value) if bounds else None, standing.size)
        nodes += standing.statistics["nodes"]
        return progress_of(claim, self._problem.objective.sign, nodes, seconds)

    def _undefined(self, x: Ratios) -> Exception:
        # The innermost part that has no value there.
        point, parts = x.fractions(), (node for node in self._tree.walk() if node.args)
        for part in sorted(parts, key=lambda node: node.depth):
            try:
                value_at(part, point)
            except Undefined as error:
                return InputError(
                    f"the objective must have a value at every solution, but {self._text(part)} "
                    f"{error} at {self._solution(x, part)}; bounds can keep the variables away"
                )
        return CertificationError("a point that should show the objective undefined does not")

    def _doubtful(self, doubt: Doubtful) -> InputError:
        value = float(abs(doubt.nearest.value.middle))
        return InputError(
            f"the objective must have a value at every solution, but {self._text(doubt.argument)} "
            f"cannot be shown to be {doubt.need}: it is within {value:.2g} of 0 at "
            f"{self._solution(doubt.nearest.x, doubt.argument)}"
        )

    def _text(self, part: Node) -> str:
        return quoted(text_of(part, self._problem.system.labels))

    def _solution(self, x: Ratios, part: Node) -> str:
        shown = list(range(len(x))) if len(x) <= MOST_VARIABLES_SHOWN else part.variables()
        name = self._problem.system.labels.variable
        values = [f"{name(j)} = {_short(x.fraction(j))}" for j in shown[:MOST_VARIABLES_SHOWN]]
        if len(values) == len(x):
            return f"the solution {', '.join(values)}"
        return f"a solution with {', '.join(values)}{', ...' * (len(shown) > len(values))}"


def _short(value: Fraction) -> str:
    return exact_text(value) if value.denominator < 10**20 else f"{float(value):.17g}"
