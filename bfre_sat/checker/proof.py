"""A proof's state between two lines: the node in hand, and the cases that wait."""

from typing import Any, NamedTuple

from flint import fmpq

from bfre_sat.checker import rules
from bfre_sat.checker.bound import Cube
from bfre_sat.checker.fields import Refusal, index, items, numbers, require
from bfre_sat.checker.statement import ZERO, Statement, Term

RULES = ("split", "clause", "slope", "curvature", "bound", "close", "parts")


class Goal(NamedTuple):
    """To show: if x* is in the node, the terms add up to at least the claim there."""

    terms: list[Term]
    claim: fmpq | None  # None is infinite
    floor: fmpq  # what has been shown

    def is_met_by(self, bound: fmpq) -> bool:
        return self.claim is not None and bound >= self.claim


def plain_floor(terms: list[Term]) -> fmpq:
    """Every variable is in [0, 1]."""
    return sum((a for j, k, a in terms if a < 0 or max(j, k) < 0), ZERO)


def shares(terms: list[Term], groups: list[list[int]]) -> list[list[Term]]:
    """Each term goes to the last group that has one of its variables, or else to the first."""
    owner = {j: place for place, group in enumerate(groups) for j in group}
    found: list[list[Term]] = [[] for _ in groups]
    for j, k, a in terms:
        found[max(owner.get(j, 0), owner.get(k, 0))].append((j, k, a))
    return found


class Proof:
    def __init__(self, statement: Statement, claim: fmpq | None) -> None:
        self._statement, self._node = statement, statement.root()
        self._goal = Goal(statement.terms, claim, plain_floor(statement.terms))
        self._trail: list[rules.Narrowing] = []  # undoes the changes to the node
        self._waiting: list[tuple[int, Goal, list[rules.Narrowing]]] = []  # with the trail's length
        self.is_complete = not all(self._node)

    def take(self, line: Any) -> None:
        statement, node, goal, n = self._statement, self._node, self._goal, len(self._node)
        match line:
            case ["split", j, last] if type(last) is int:
                above = tuple(state for state in node[index(j, n)] if state > last)
                self._waiting.append((len(self._trail), goal, [(j, above)]))
                require(0 < len(above) < len(node[j]), f"it does not divide variable {j}")
                self._narrow((j, node[j][: -len(above)]))
            case ["clause", i] if type(i) is int and i in statement.clauses:
                self._narrow(rules.clause(statement, node, i))
            case ["slope", j]:
                self._narrow(rules.slope(statement, node, index(j, n)))
            case ["curvature", [*entries]]:
                values = numbers((v for v, _ in entries), statement.most_bits)
                direction = dict(zip((index(j, n) for _, j in entries), values, strict=True))
                self._narrow(rules.curvature(statement, node, direction))
            case ["bound", dict(fields), [*dropped]]:
                fields = {name: items(field) for name, field in fields.items()}
                floor, by_state = Cube(statement, node, goal.terms).bounds(**fields)
                require(floor > goal.floor or dropped, "it does not raise the bound")
                self._goal = goal._replace(floor=max(floor, goal.floor))
                for j, state in dropped:
                    key = index(j, n), index(state, 2 * len(statement.points[j]) - 1)
                    is_proved = goal.is_met_by(by_state.get(key, floor))
                    require(is_proved, f"a state of variable {j} has a weaker bound than the claim")
                    require(len(node[j]) > 1, f"it drops the last state of variable {j}")
                    self._narrow((j, tuple(kept for kept in node[j] if kept != state)))
            case ["close"]:
                require(goal.is_met_by(goal.floor), "the node has a weaker bound than the claim")
                self._narrow(rules.EMPTY)
            case ["parts", [_, _, *_] as parts] if not self._waiting:
                claims = numbers((claim for claim, _ in parts), statement.most_bits)
                require(goal.is_met_by(sum(claims, ZERO)), "their sum is weaker than the claim")
                groups = [[index(j, n) for j in items(group)] for _, group in parts]
                own = shares(goal.terms, groups)
                goals = list(map(Goal, own, claims, map(plain_floor, own)))
                self._waiting = [(len(self._trail), one, []) for one in reversed(goals)]
                self._narrow(rules.EMPTY)
            case _:
                raise Refusal("it is not a rule with the fields that this problem needs")

    def _narrow(self, narrowing: rules.Narrowing) -> None:
        """If no state is left, the case that waited last is taken up."""
        j, states = narrowing
        require(states != self._node[j], f"it takes nothing from variable {j}")
        if states:
            self._trail.append((j, self._node[j]))
            self._node[j] = states
        elif self._waiting:
            length, self._goal, changes = self._waiting.pop()
            while len(self._trail) > length:
                j, self._node[j] = self._trail.pop()
            for change in changes:
                self._narrow(change)
        else:
            self.is_complete = True
