"""An objective that is not quadratic."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.expressions.limits import with_limits
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.values import Undefined, Value, value_at
from bfre_sat.model.objective import Objective

_OF_A_QUADRATIC = ("c", "q", "constant", "minimised")


class NonlinearObjective(Objective):
    """All that only a quadratic has raises InputError, so no code can take it for one."""

    tree: Node  # as it was written, which is what is saved and compared

    def __init__(self, tree: Node, sense: str) -> None:
        vars(self).update(tree=tree, sense=sense)

    @cached_property
    def function(self) -> Node:
        """The tree that is evaluated and minimised, in which x·log(x) is 0 at 0."""
        return with_limits(self.tree)

    def __getattr__(self, name: str) -> NoReturn:
        if name in _OF_A_QUADRATIC:
            raise not_quadratic("this")
        raise AttributeError(name)

    def value(self, x: Ratios) -> Fraction:
        raise not_quadratic("this")

    def equals(self, other: Objective) -> bool:
        """As written, but for spelling and for the form of their quadratic parts."""
        is_alike = isinstance(other, NonlinearObjective) and self.tree == other.tree
        return is_alike and self.sense == other.sense

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Objective) and self.equals(other)

    def __hash__(self) -> int:
        return hash(self.tree)

    def __repr__(self) -> str:
        return f"<NonlinearObjective to {self.sense}imise>"

    def __getstate__(self) -> dict[str, Any]:
        """In plain tuples, which name no module."""
        state = {key: kept for key, kept in vars(self).items() if key != "function"}
        return {key: _plain(kept) if key == "tree" else kept for key, kept in state.items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(
            {key: _tree(*kept) if key == "tree" else kept for key, kept in state.items()}
        )


def _plain(node: Node) -> tuple[Any, ...]:
    return node.op, tuple(map(_plain, node.args)), node.weights, node.monomials


def _tree(op: str, args: Any, weights: Any, monomials: Any) -> Node:
    if op == "leaf":
        return Node.leaf(dict(zip(monomials, weights, strict=True)))
    return Node.of(op, [_tree(*arg) for arg in args], weights)


def not_quadratic(what: str) -> InputError:
    return InputError(
        f"{what} needs a linear or quadratic objective, and the problem's is neither; "
        "to give it another, use problem.replace(objective=...) or --objective"
    )


def require_quadratic(objective: Objective, what: str) -> None:
    """Gives the refusal a subject, and makes it come before any work."""
    if isinstance(objective, NonlinearObjective):
        raise not_quadratic(what)


def objective_at(objective: Objective, x: Ratios) -> Value | None:
    """Of any objective. None where it is undefined."""
    if not isinstance(objective, NonlinearObjective):
        return Value(value := objective.value(x), value)
    try:
        return value_at(objective.function, x.fractions(), seeks_identities=True)
    except Undefined:
        return None
