"""The largest of functions of one variable, by bisection on its value with PySAT.

"It is at most z" rules out the choices that cost more, and only the choices' costs need be tried.
The smallest of such functions is the cheapest choice that any solution makes.
"""

from collections.abc import Mapping

import numpy as np

from bfre_sat.formula.sat import Sat, decide
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.solver.nonlinear.choices import Choices
from bfre_sat.solver.nonlinear.separable import has_known_costs
from bfre_sat.solver.nonlinear.task import Task


def minimise_largest(task: Task, functions: Mapping[int, Node]) -> bool:
    choices = Choices(functions, task, idle=-np.inf, only_largest=True)
    if not has_known_costs(task, choices):
        return False
    clauses, cost = choices.clauses, np.where(choices.is_unknown, -np.inf, choices.low)
    levels, rank = np.unique(cost, return_inverse=True)
    # The optimum's rank is from `low` to `high`, and choices above `high` are ruled out for good.
    _, witness = decide(task.formula, task.control)
    assert witness is not None
    best, cnf = choices.on_breakpoints(witness), clauses.order_encoding()
    low, high = int(np.minimum.reduceat(rank, clauses.first).max()), int(rank[best].max())
    selector = cnf.n_booleans

    def ruling_out(above: int, up_to: int) -> list[list[int]]:
        return choices.literals_against(np.flatnonzero((rank > above) & (rank <= up_to)))

    try:
        with Sat(cnf, task.control) as sat:
            sat.prefer(clauses.encode(best))
            for clause in ruling_out(high, len(levels)):
                sat.add(clause)
            task.prove(levels[low])
            while low < high:
                trial = (low + high) // 2
                selector += 1
                for clause in ruling_out(trial, high):
                    sat.add([-selector, *clause])
                task.standing.statistics["sat_calls"] += 1
                if is_possible := sat.answer([selector]):
                    best = clauses.decode(sat.model())
                    high = int(rank[best].max())
                    for clause in ruling_out(high, trial):
                        sat.add(clause)
                else:
                    low = trial + 1
                sat.add([selector if is_possible else -selector])
                task.prove(levels[low])
    finally:
        task.standing.offer(choices.point(best, matters_from=levels[high]))
    return True


def minimise_smallest(task: Task, functions: Mapping[int, Node]) -> bool:
    choices = Choices(functions, task)
    if not has_known_costs(task, choices):
        return False
    known = np.flatnonzero(choices.is_costed & ~choices.is_unknown)
    found = choices.first_possible(known[np.argsort(choices.low[known])], task.control)
    assert found is not None
    task.standing.offer(choices.point(found[1]))
    task.prove(choices.low[found[0]])
    return True
