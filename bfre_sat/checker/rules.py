"""The rules that need no bound. Each gives a variable, and those of its states that x* may have.

x* is a minimiser with the fewest variables off their breakpoints, and it is assumed to be in the
node. A variable that is left with no state shows that it is not.
"""

from flint import fmpq

from bfre_sat.checker.fields import require
from bfre_sat.checker.statement import ONE, UNIT, ZERO, Node, Statement

Narrowing = tuple[int, tuple[int, ...]]
EMPTY: Narrowing = (0, ())


def clause(statement: Statement, node: Node, i: int) -> Narrowing:
    """If only one variable can meet a clause, it must."""
    able = [literal for literal in statement.clauses[i] if literal.is_possible(node)]
    if not able:
        return EMPTY
    j = able[0].variable
    require(all(one.variable == j for one in able), f"several variables can meet row {i}")
    return j, tuple(state for state in node[j] if any(one.holds(state) for one in able))


def slope(statement: Statement, node: Node, j: int) -> Narrowing:
    """A variable with a slope slides downhill, unless its bound or a needed literal stops it."""
    least = most = ZERO
    for k, a in statement.gradient[j].items():
        if k != j:
            left, right = (ONE, ONE) if k == UNIT else statement.ends(k, node[k])
            least, most = least + min(a * left, a * right), most + max(a * left, a * right)
    stops = {(False, 0), (True, 2 * len(statement.points[j]) - 2)}
    for i, literal in statement.uses[j]:
        if not any(one.variable != j and one.is_certain(node) for one in statement.clauses[i]):
            stops.add((literal.at_most, literal.state))
    kept = []
    for state in node[j]:
        own = [statement.gradient[j].get(j, ZERO) * end for end in statement.ends(j, (state,))]
        rises, falls = least + min(own) > 0, most + max(own) < 0
        if not (rises or falls) or (falls, state) in stops:
            kept.append(state)
    return j, tuple(kept)


def curvature(statement: Statement, node: Node, direction: dict[int, fmpq]) -> Narrowing:
    """If these variables were all off their breakpoints, x* could slide until one was not."""
    require(direction and all(direction.values()), "the direction has a zero")
    rows = ((v, statement.gradient[j]) for j, v in direction.items())
    terms = (v * a * direction[k] for v, row in rows for k, a in row.items() if k in direction)
    require(sum(terms, ZERO) <= 0, "the objective curves upwards along the direction")
    able = [j for j in direction if any(state % 2 == 0 for state in node[j])]
    if not able:
        return EMPTY
    require(len(able) == 1, "several of its variables can be on a breakpoint")
    return able[0], tuple(state for state in node[able[0]] if state % 2 == 0)
