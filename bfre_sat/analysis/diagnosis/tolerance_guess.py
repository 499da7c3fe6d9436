"""The least tolerance at which each row can keep the term that serves it at a given point.

Write u for x or 1 − x. Once the terms are chosen every demand is linear, u ≤ start + rate·ε or
u ≥ start − rate·ε, and the answer is the ε at which the last two opposed demands on a variable
meet. Dinkelbach's iteration finds that pair in floats, and its ε is then computed exactly.
"""

from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from bfre_encoders.arrays import Bools, Floats, Ints, run_openings
from bfre_sat.formula.screening import Entries, all_entries
from bfre_sat.model.system import AT_LEAST, AT_MOST, System

MOST_STEPS = 30
Number = TypeVar("Number", Floats, Fraction)


class Demands(NamedTuple):
    entry: Ints
    is_cap: Bools


def least_for_branch(system: System, x: Floats) -> Fraction:
    """x solves the system at its tolerance. Rounding may make the guess wrong."""
    entries = all_entries(system)
    demands, floor = _demands(system, entries, x)
    pair = _last_pair(system, entries, demands)
    if pair is None:
        return floor
    (lower, lower_rate), (upper, upper_rate) = (
        _exact_line(system, entries, demands, k) for k in pair
    )
    return max(floor, (lower - upper) / (lower_rate + upper_rate))


def _line(system: System, a: Number, b: Number) -> tuple[Number, Number]:
    """The u at which a term has the level b, and how fast it moves with the level."""
    inverse = system.t_norm.inverse
    return inverse(a, b), inverse(a, a / a) - inverse(a, a - a)


def _demands(system: System, entries: Entries, x: Floats) -> tuple[Demands, Fraction]:
    """The linear demands, and the tolerance that is needed wherever x moves."""
    t_norm, row, a = system.t_norm, entries.row, entries.a.floats
    b = system.b.floats[row]
    u = np.where(entries.is_minus, 1 - x[entries.col], x[entries.col])
    term = t_norm.formula(a, u)
    is_demanding = system.levels[0].num > 0
    order = np.lexsort((-term, row))
    best = order[run_openings(row[order])]
    reaches = best[is_demanding[row[best]]]
    may_cap = (system.relation[row] != AT_LEAST) & (a > b)
    floors = [Fraction(0)]

    # A row that the tolerance alone satisfies goes on needing that much.
    if len(idle := np.flatnonzero(~is_demanding & (system.relation != AT_MOST))):
        floors.append(system.b.fraction(int(idle[np.argmax(system.b.floats[idle])])))
    # A term cannot pass its entry. Where it gets there before u = 1, the entry stands in for a cap.
    is_level = t_norm.inverse(a, a) <= np.minimum(u, 1 - 1e-9)
    is_level &= may_cap & (a <= b + float(system.tolerance) + 1e-15)
    may_cap &= ~is_level
    for index, sign in ((np.flatnonzero(is_level), 1), (reaches, -1)):
        if len(index):
            k = int(index[np.argmax(sign * (a - b)[index])])
            floors.append(sign * (entries.a.fraction(k) - system.b.fraction(int(row[k]))))
    caps = np.flatnonzero(may_cap)
    entry = np.concatenate([caps, reaches])
    return Demands(entry, np.arange(len(entry)) < len(caps)), max(floors)


def _last_pair(system: System, entries: Entries, demands: Demands) -> tuple[int, int] | None:
    """A demand from below and one from above. Indices past the demands are the given bounds."""
    entry, n = demands.entry, system.n_variables
    is_minus = entries.is_minus[entry]
    start, rate = _line(system, entries.a.floats[entry], system.b.floats[entries.row[entry]])
    walls = (side.floats for side in system.box)
    start = np.concatenate([np.where(is_minus, 1 - start, start), *walls])
    rate = np.concatenate([rate, np.zeros(2 * n)])
    col = np.concatenate([entries.col[entry], np.arange(n), np.arange(n)])
    from_above = np.concatenate([demands.is_cap != is_minus, np.arange(2 * n) >= n])

    def tightest(side: Bools, slack: Floats) -> Ints:
        least = np.full(n, np.inf)
        np.minimum.at(least, col[side], slack[side])
        winners = np.flatnonzero(side & (slack == least[col]))
        chosen = np.empty(n, dtype=np.int64)
        chosen[col[winners]] = winners
        return chosen

    pair, tolerance = None, 0.0
    for _ in range(MOST_STEPS):
        below = tightest(~from_above, rate * tolerance - start)
        above = tightest(from_above, rate * tolerance + start)
        closing = rate[below] + rate[above]
        meets = np.divide(start[below] - start[above], closing, out=np.zeros(n), where=closing > 0)
        if not meets[j := int(np.argmax(meets))] > tolerance:
            break
        pair, tolerance = (int(below[j]), int(above[j])), float(meets[j])
    return pair


def _exact_line(
    system: System, entries: Entries, demands: Demands, k: int
) -> tuple[Fraction, Fraction]:
    if k >= len(demands.entry):
        side, j = divmod(k - len(demands.entry), system.n_variables)
        return system.box[side].fraction(j), Fraction(0)
    entry = int(demands.entry[k])
    b = system.b.fraction(int(entries.row[entry]))
    start, rate = _line(system, entries.a.fraction(entry), b)
    return (1 - start if entries.is_minus[entry] else start), rate
