"""The child process's side: a tree as SCIP's expression, and the run."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_encoders.program import Program
from bfre_sat.base.child_process import Parent
from bfre_sat.model.expressions.nodes import NO_VARIABLE, Node
from bfre_sat.model.expressions.values import value_at

NEWS_SECONDS = 0.1
SETTINGS = {
    "misc/catchctrlc": False,
    # Without it, SCIP's process aborts on large models. The file says why.
    "nlpi/ipopt/optfile": str(Path(__file__).with_name("ipopt.opt")),
    "numerics/feastol": 1e-8,
    # Otherwise SCIP branches where a tangent would close the last digits.
    "separating/minefficacy": 1e-9,
    "separating/minefficacyroot": 1e-9,
}


class Request(NamedTuple):
    """Minimise factor · tree. The program's first columns are the variables."""

    program: Program
    tree: Node
    factor: float
    limits: Mapping[Node, tuple[int, float]]  # sign · node ≥ limit at every solution
    relative_gap: float
    absolute_gap: float


class News(NamedTuple):
    values: Floats | None = None  # of a better point, which is feasible only to SCIP's tolerances
    bound: float = -math.inf
    nodes: int = 0
    is_last: bool = False
    is_finished: bool = False


def serve() -> None:
    parent = Parent()
    run(parent.listen().get(), parent.reply)
    os._exit(0)


def run(request: Request, tell: Callable[[News], None]) -> None:
    from bfre_encoders.scip import add_program

    scip = import_module("pyscipopt")
    model = scip.Model()
    model.hideOutput()
    gaps = {"limits/gap": request.relative_gap, "limits/absgap": request.absolute_gap}
    model.setParams(SETTINGS | gaps)
    columns = add_program(model, request.program)
    expression = _Translator(scip, model, columns, request.limits).of(request.tree, 1)
    model.addCons(request.factor * expression <= model.addVar(lb=None, obj=1))
    due, events = 0.0, scip.SCIP_EVENTTYPE

    def news(with_point: bool) -> News:
        best = model.getBestSol() if with_point else None
        values = None if best is None else np.array([best[column] for column in columns])
        bound = model.getDualbound()
        return News(
            values, -math.inf if model.isInfinity(abs(bound)) else bound, model.getNTotalNodes()
        )

    def on_event(_: Any, event: Any) -> None:
        nonlocal due
        if (is_point := event.getType() == events.BESTSOLFOUND) or time.perf_counter() >= due:
            due = time.perf_counter() + NEWS_SECONDS
            tell(news(is_point))

    model.attachEventHandlerCallback(
        on_event, [events.BESTSOLFOUND, events.NODESOLVED, events.LPSOLVED]
    )
    model.optimizeNogil()
    is_finished = model.getStatus() in ("optimal", "gaplimit")
    tell(news(model.getNSols() > 0)._replace(is_last=True, is_finished=is_finished))


class _Translator:
    def __init__(
        self, scip: Any, model: Any, x: list[Any], limits: Mapping[Node, tuple[int, float]]
    ) -> None:
        self._scip, self._model, self._x, self._limits = scip, model, x, limits

    def of(self, node: Node, direction: int = 0) -> Any:
        """`direction` is 1 if the objective rises with the node, −1 if it falls, and else 0."""
        scip, op, weights = self._scip, node.op, list(map(float, node.weights))
        if node.variable == NO_VARIABLE:
            return float(value_at(node, ()).middle)
        if op == "leaf":
            products = (math.prod(self._x[j] for j in key) for key in node.monomials)
            return scip.quicksum(w * product for w, product in zip(weights, products, strict=True))
        if op == "sum":
            pairs = zip(weights, node.args, strict=True)
            return sum(
                w * self.of(arg, direction if w > 0 else -direction) for w, arg in pairs if w
            )
        if op == "product":
            return self._product(node, direction)
        if op in ("max", "min"):
            return self._extreme(node, direction)
        if op == "power":
            base, exponent = self._limited(node.args[0]), self.of(node.args[1])
            if isinstance(exponent, float):
                return base**exponent
            return scip.exp(exponent * scip.log(base)) if node.args[0].rational != 0 else 0.0
        if op == "abs":
            return self._magnitude(self.of(node.args[0]), direction)
        if op == "xlog":
            return self._xlog(self.of(node.args[0]), direction)
        arg = (
            self._limited(node.args[0])
            if op == "log"
            else self.of(node.args[0], direction * (op == "exp"))
        )
        return getattr(scip, op)(self._whole(arg))

    def _product(self, node: Node, direction: int) -> Any:
        """A constant multiple, such as a logarithm to another base, keeps a direction."""
        number = math.prod(self.of(arg) for arg in node.args if arg.variable == NO_VARIABLE)
        varying = [arg for arg in node.args if arg.variable != NO_VARIABLE]
        direction *= ((number > 0) - (number < 0)) * (len(varying) == 1)
        return number * math.prod(self._whole(self.of(arg, direction)) for arg in varying)

    def _whole(self, expression: Any) -> Any:
        """PySCIPOpt would multiply polynomials out."""
        return self._scip.scip.buildGenExprObj(expression)

    def _limited(self, node: Node) -> Any:
        """The box alone may reach a pole, where SCIP would have no bound."""
        if (known := self._limits.get(node)) is None or not known[1]:
            return self._whole(self.of(node))
        sign, limit = known[0], known[1] * (1 - 1e-9)
        return self._whole(
            self._named(self.of(node), *((limit, None) if sign > 0 else (None, -limit)))
        )

    def _named(
        self, expression: Any, lower: float | None = None, upper: float | None = None
    ) -> Any:
        variable = self._model.addVar(lb=lower, ub=upper)
        self._model.addCons(variable - expression == 0)
        return variable

    def _xlog(self, expression: Any, direction: int) -> Any:
        """Only where u·log(u) stands alone does SCIP read it as entropy, which is defined at 0."""
        # The entropy's own first secant takes 0·log(0), and that NaN corrupts SCIP's memory.
        # These two handlers then estimate it instead.
        for handler in ("concave", "convex"):
            self._model.setParam(f"nlhdlr/{handler}/handletrivial", True)
        # Given a linear equation, presolve would replace u first, and then cut off u = 0.
        u = self._whole(self._named(self._whole(expression), 0))
        variable = self._model.addVar(lb=-1)
        excess = variable - u * self._scip.log(u)
        self._model.addCons(direction * excess >= 0 if direction else excess == 0)
        return variable

    def _magnitude(self, expression: Any, direction: int) -> Any:
        """Its positive plus its negative part. With its own abs, SCIP gave a false bound."""
        parts = self._model.addVar(), self._model.addVar()
        self._model.addCons(parts[0] - parts[1] - expression == 0)
        if direction <= 0:
            self._model.addConsSOS1(list(parts))
        return parts[0] + parts[1]

    def _extreme(self, node: Node, direction: int) -> Any:
        sign = 1 if node.op == "max" else -1
        args = [self.of(arg, direction) for arg in node.args]
        if sign == direction:
            # The objective presses it against the largest.
            variable = self._model.addVar(lb=None)
            for arg in args:
                self._model.addCons(sign * (variable - arg) >= 0)
            return variable
        while len(args) > 1:
            a, b = self._named(args.pop(0)), self._named(args.pop(0))
            args.append((a + b + sign * self._magnitude(a - b, 0)) / 2)
        return args[0]
