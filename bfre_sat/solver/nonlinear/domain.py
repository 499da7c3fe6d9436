"""Shows that a tree is defined at every solution, or finds a solution at which it is not.

Each logarithm, root and divisor needs a sign of its argument. Intervals over the box settle most.
For the others the argument is minimised over the solutions, the innermost first. The solution set
is compact, so a tree that is defined on it is bounded there too.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.model.expressions.nodes import NO_VARIABLE, Node
from bfre_sat.model.expressions.values import value_at
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.solver.nonlinear.enclosures import Forest
from bfre_sat.solver.nonlinear.standing import Standing, UndefinedAt
from bfre_sat.solver.nonlinear.structure import is_non_negative, signed
from bfre_sat.solver.side_constraints import solution_of

Need = Literal["positive", "not negative", "not 0"]
# SCIP cuts off all that is within 1e-9 of a pole, so its bound holds only well away from one.
POLE_MARGIN = 1e-7


class Doubtful(Exception):
    """The sign that an argument needs could be neither proved nor refuted."""

    def __init__(self, argument: Node, need: Need, nearest: Standing) -> None:
        self.argument, self.need, self.nearest = argument, need, nearest


@dataclass
class Domain:
    """What has been learnt of the arguments."""

    limits: dict[Node, tuple[int, Fraction]] = field(default_factory=dict)  # sign · node ≥ limit
    is_near_pole: bool = False


def _needs(node: Node) -> Iterator[tuple[Node, Need]]:
    if node.op == "log":
        yield node.args[0], "positive"
    elif node.op == "xlog":
        yield node.args[0], "not negative"
    elif node.op == "power":
        base, exponent = node.args
        if exponent.variable != NO_VARIABLE:
            yield base, "not negative"
            yield Node.of("max", node.args), "positive"
        elif (k := exponent.rational) is None or k.denominator > 1:
            yield base, "not negative" if value_at(exponent, ()).low > 0 else "positive"
        elif k < 0:
            yield from ((factor, "not 0") for factor in _vanishing_factors(base))


def _vanishing_factors(node: Node) -> Iterator[Node]:
    """It is 0 only where one of these is."""
    if node.op == "product":
        for arg in node.args:
            yield from _vanishing_factors(arg)
    elif node.op != "exp":
        yield node


def require_defined(
    tree: Node,
    problem: Problem,
    formula: Formula,
    start: Ratios,
    lowest: Callable[[Node], Standing],
    domain: Domain,
    control: Control,
) -> None:
    """`lowest` minimises an argument roughly. Raises UndefinedAt, Doubtful or TimeoutError."""
    nodes = sorted((node for node in tree.walk() if node.args), key=lambda node: node.depth)
    needs = [need for node in nodes for need in _needs(node)]
    # SCIP takes such a power as exp(exponent · log(base)).
    bases = [n.args[0] for n in nodes if n.op == "power" and n.args[1].variable != NO_VARIABLE]
    found = Forest([*(arg for arg, _ in needs), *bases]).over_box(
        formula.lower.floats, formula.upper.floats
    )

    def has_sign(arg: Node, sign: int, need: Need) -> bool:
        """False if there is a solution with the other sign, and `need` allows that."""
        standing = lowest(signed(arg, sign))
        value, bound = standing.value, standing.bound
        if need == "not 0" and value.high < 0:
            return False
        if value.high < 0 or (value.high == 0 and need != "not negative"):
            raise UndefinedAt(standing.x)
        if bound is not None and (bound > 0 or (bound == 0 and need == "not negative")):
            domain.limits[arg] = sign, bound
            domain.is_near_pole |= need != "not negative" and bound < POLE_MARGIN
        elif not (need == "not negative" and standing.is_closed):
            raise TimeoutError if control.expired else Doubtful(arg, need, standing)
        return True

    for (arg, need), low, high in zip(needs, found.low.tolist(), found.high.tolist(), strict=False):
        if (margin := max(low, -high) if need == "not 0" else low) > 0:
            domain.is_near_pole |= need != "not negative" and margin < POLE_MARGIN
        elif need == "not 0":
            sign = 1 if value_at(arg, start.fractions()).low > 0 else -1
            if not has_sign(arg, sign, need):
                _require_no_linear_zero(arg, problem, control)
                has_sign(Node.of("abs", [arg]), 1, "positive")
        elif need == "positive" or not is_non_negative(arg, formula):
            has_sign(arg, 1, need)
    for base, low in zip(bases, found.low[len(needs) :].tolist(), strict=True):
        domain.is_near_pole |= max(low, domain.limits.get(base, (1, 0))[1]) < POLE_MARGIN


def _require_no_linear_zero(arg: Node, problem: Problem, control: Control) -> None:
    """The solution set has gaps, so a divisor may have both signs and never be 0."""
    if arg.op != "leaf" or max(map(len, arg.monomials)) > 1:
        return
    terms = arg.polynomial
    level = -terms.pop((), Fraction(0))
    zero = SideConstraint(tuple(j for (j,) in terms), tuple(terms.values()), level, level)
    # `replace` would widen the equation in computed data, and only an exact 0 is undefined.
    narrowed = copy.copy(problem)
    vars(narrowed)["side_constraints"] = (*problem.side_constraints, zero)
    _, x = solution_of(narrowed, control)
    if x is not None:
        raise UndefinedAt(x)
