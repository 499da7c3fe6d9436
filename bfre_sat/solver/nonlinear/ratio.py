"""A quadratic, and a ratio N/D of two by Dinkelbach's iteration.

Where D ≥ D_min > 0, the bound N − λD ≥ −δ gives N/D ≥ λ − δ/D_min. Each round takes the best
ratio so far as λ, and either finds a better point or makes δ vanish.
"""

from dataclasses import replace
from decimal import ROUND_FLOOR, Context
from fractions import Fraction

from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.expressions.polynomials import Polynomial
from bfre_sat.model.expressions.values import value_at
from bfre_sat.model.problem import with_objective
from bfre_sat.results.optimality import SMALLEST_RELATIVE_GAP
from bfre_sat.solver.nonlinear.task import Task, bound_of, objective_of

# Each round's λ would otherwise have several times the digits of the last one.
LEVEL_DIGITS = 14
# Of what is left of a time limit, while λ still moves.
TIME_SHARE = 1 / 3
# The first λ is that of any solution, so its minimum is not worth a proof.
FIRST_GAP = 1e-2
# A round that gains a smaller share of the value is the last at its precision.
LEAST_GAIN = Fraction(1, 10**12)


def minimise_quadratic(task: Task, polynomial: Polynomial) -> bool:
    objective = objective_of(polynomial, task.problem.n_variables)
    result = task.solve(with_objective(task.problem, objective), task.gap)
    if result.exact_x is not None:
        task.standing.offer(Ratios.of(result.exact_x))
    task.prove(bound_of(result))
    return result.status == "optimal"


def minimise_ratio(task: Task, top: Polynomial, bottom: Polynomial, least: Fraction) -> bool:
    """`least` is D_min."""
    standing, control, n = task.standing, task.control, task.problem.n_variables
    leaves = Node.leaf(top), Node.leaf(bottom)

    def ratio_at(x: tuple[Fraction, ...]) -> Fraction:
        return value_at(leaves[0], x).low / value_at(leaves[1], x).low

    best, share, is_last = ratio_at(standing.x.fractions()), TIME_SHARE, False
    is_first = True
    while not standing.is_closed and not control.expired:
        # Just below the optimum, the minimum is positive and D_min plays no part.
        level = _shortened(best - abs(best) * Fraction(SMALLEST_RELATIVE_GAP) / 4 * is_last)
        terms = {key: top.get(key, 0) - level * bottom.get(key, 0) for key in top.keys() | bottom}
        objective = objective_of({key: a for key, a in terms.items() if a}, n)
        # The minimum tends to 0, and its digits would cost passes that only the last round needs.
        size = Fraction(objective.minimised.size(task.formula.upper.floats))
        padding = Fraction(0) if is_last else 2 * size + abs(objective.constant)
        padded = replace(objective, constant=objective.constant + padding)
        gap = task.gap * float(min(abs(level) * least, size) / (size or 1)) / 4
        gap = max(gap, FIRST_GAP * is_first)
        turn = replace(task, control=control.within(share * control.remaining))
        result = turn.solve(with_objective(task.problem, padded), gap, shows_values=False)
        found = best if result.exact_x is None else ratio_at(result.exact_x)
        if result.exact_x is not None:
            standing.offer(Ratios.of(result.exact_x))
        if (bound := bound_of(result)) is not None:
            task.prove(level + min(bound - padding, Fraction(0)) / least)
        has_gained, best = best - found > LEAST_GAIN * abs(best), min(best, found)
        if has_gained or is_first:
            is_first = False
            continue
        if result.status != "optimal" and share < 1:
            share = 1
        elif is_last or standing.distance <= SMALLEST_RELATIVE_GAP * abs(standing.value.middle):
            return result.status == "optimal"
        else:
            is_last = True
    return standing.is_closed


def _shortened(value: Fraction) -> Fraction:
    if value.denominator < 10**LEVEL_DIGITS:
        return value
    return Fraction(Context(LEVEL_DIGITS, ROUND_FLOOR).divide(*value.as_integer_ratio()))
