"""Checks that need no oracle, and so work at any size. Each gives the faults that it finds."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from benchmarks.numerics_problems import Data
from bfre_encoders.arrays import Array
from bfre_sat import Problem, Result, solve
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import build_formula
from bfre_sat.methods.branch.objective_step import value_step
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.branch.select_relaxation import relaxation_name
from bfre_sat.methods.branch.subdivision import Subdivision
from bfre_sat.methods.interface import Subproblem
from bfre_sat.presolve import Placement, reduce
from bfre_sat.presolve.part import Part, Point

# A search that is still open after this many nodes need only have kept a valid bound.
MOST_NODES = 100
NODES_PER_PROBLEM = 6

# The same problem in another form, and the factor on its values.
Variant = tuple[Data, Fraction]


def _arrays(data: Data) -> list[Array]:
    return [np.array(data[name], dtype=object) for name in ("a_plus", "a_minus", "c", "Q")]


def _with(data: Data, *arrays: Array) -> Data:
    names = ("a_plus", "a_minus", "c", "Q")
    return data | {name: array.tolist() for name, array in zip(names, arrays, strict=True)}


def _size(data: Data) -> Fraction:
    """Over the whole cube, and so at least the objective's size."""
    _, _, c, q = _arrays(data)
    return Fraction(np.abs(c.astype(float)).sum() + np.abs(q.astype(float)).sum() / 2)


def permuted(data: Data, rng: Generator) -> Variant:
    plus, minus, c, q = _arrays(data)
    order = rng.permutation(len(c))
    return _with(data, plus[:, order], minus[:, order], c[order], q[order][:, order]), Fraction(1)


def flipped(data: Data, rng: Generator) -> Variant:
    """With 1 − x in the place of about half of the variables."""
    plus, minus, c, q = _arrays(data)
    flips = rng.random(len(c)) < 0.5
    origin = flips.astype(int).astype(object)
    sign, pull = 1 - 2 * origin, (q + q.T) @ origin * Fraction(1, 2)
    sides = np.where(flips, minus, plus), np.where(flips, plus, minus)
    constant = data["constant"] + origin @ (c + pull * Fraction(1, 2))
    other = _with(data, *sides, (c + pull) * sign, q * sign * sign[:, None])
    return other | {"constant": constant}, Fraction(1)


def rescaled(data: Data, rng: Generator) -> Variant:
    plus, minus, c, q = _arrays(data)
    factor = Fraction(int(rng.integers(1, 30)), 7) * Fraction(10) ** int(rng.integers(-9, 10))
    other = _with(data, plus, minus, c * factor, q * factor)
    return other | {"constant": data["constant"] * factor}, factor


def with_prohibitive_variable(data: Data, rng: Generator) -> Variant:
    """It could meet some rows, but only from 0.01 up, where it costs more than all else."""
    plus, minus, c, q = _arrays(data)
    least = np.array(data["b"], dtype=object) - data.get("tolerance", 0)
    helps = (least >= Fraction(1, 100)) & (rng.random(len(least)) < 0.5)
    cost = max(10 ** int(rng.integers(8, 14)), math.ceil(1000 * _size(data)))
    cost *= -1 if data.get("sense") == "max" else 1
    column = helps.astype(int).astype(object)[:, None]
    sides = np.hstack([plus, column]), np.hstack([minus, 0 * column])
    return _with(data, *sides, np.append(c, [Fraction(cost)]), np.pad(q, (0, 1))), Fraction(1)


VARIANTS: list[Callable[[Data, Generator], Variant]] = [
    permuted,
    flipped,
    rescaled,
    with_prohibitive_variable,
]


def invariance_faults(
    data: Data, result: Result, rng: Generator, time_limit: float | None = None
) -> Iterator[str]:
    """Each form must keep the promise, and no form's bound may pass another's value."""
    sign = -1 if data.get("sense") == "max" else 1
    answers, size = {"original": (result, Fraction(1))}, _size(data)
    for variant in VARIANTS:
        other, factor = variant(data, rng)
        answers[variant.__name__] = solve(Problem(**other), time_limit=time_limit), factor
        if variant is flipped:
            size = max(size, _size(other))
    best = min(sign * _value(answer) / factor for answer, factor in answers.values())
    # The prohibitive variable must not add to the size that rounding is measured by.
    floor = size / 10**12
    for name, (answer, factor) in answers.items():
        assert answer.bound is not None
        value = sign * _value(answer) / factor
        bound = sign * Fraction(answer.bound) / factor if answer.gap else value
        if bound > best:
            yield f"{name}: the bound passes a solution's value by {float(bound - best):g}"
        if answer.status != "optimal":
            yield f"{name}: unproved"
        elif value - bound > max(abs(value) / 10**6, floor) * (1 + Fraction(1, 10**6)):
            yield f"{name}: optimal, but {float(value - bound):g} from its bound"


def _value(result: Result) -> Fraction:
    assert result.exact_objective is not None
    return result.exact_objective


def bound_faults(problem: Problem, result: Result, rng: Generator) -> Iterator[str]:
    """Search random nodes that hold the result's point, with no local search to hide a wrong
    bound, and a cutoff so close above the point that the least overstatement loses it."""
    assert result.exact_x is not None
    formula, control = build_formula(problem.system), Control.starting_now(None)
    reduced = reduce(problem, formula, control, presolve=False)
    if not reduced.parts or result.status != "optimal":
        return
    part = reduced.parts[0]
    point = reduced.project(Placement.of(formula, Ratios.of(result.exact_x)), part)
    names = (
        ["linear", "cover"] if part.is_separable else ["active_set", "semidefinite", "perspective"]
    )
    for name in {relaxation_name(part), str(rng.choice(names))}:
        if name == "active_set" and rng.random() < 0.5:
            subdivision = Subdivision.of(part)
            searched = subdivision.part, subdivision.finer_point(point)
        else:
            searched = part, point
        if (excess := _overstatement(*searched, name, rng)) > 0:
            yield f"{name}: a node's bound is too high by {excess:g} of the size"


def _overstatement(part: Part, point: Point, relaxation: str, rng: Generator) -> float:
    optimum, absolute_gap = part.value(point.x), 2e-13 * part.size
    believed = optimum + value_step(part, absolute_gap) + 1e-10 * part.size
    searcher, claimed = Searcher(part, point, absolute_gap, relaxation=relaxation), -math.inf
    for _ in range(NODES_PER_PROBLEM):
        # The searcher forgets the optimum, and is told of a slightly worse solution.
        searcher._best.value = searcher._best.cutoff = math.inf
        searcher.accept(point, believed)
        narrowed = rng.permutation(part.n)[: rng.integers(0, part.n)]
        low = rng.integers(part.clauses.first, (point.state >> 1) + 1)
        high = rng.integers((point.state + 1) >> 1, part.clauses.last + 1)
        ranges = np.column_stack([narrowed, 2 * low[narrowed], 2 * high[narrowed]])
        searcher.load_subproblem(Subproblem(ranges, -math.inf))
        limit = searcher.nodes + MOST_NODES
        while searcher.n_open and searcher.nodes < limit:
            searcher.search_one_node()
        bound = min(searcher.open_bound, searcher.leaf_bound, searcher.value - absolute_gap)
        claimed = max(claimed, bound)
    return (claimed - optimum) / (part.size or 1) - 1e-13
