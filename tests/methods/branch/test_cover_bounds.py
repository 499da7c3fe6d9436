"""The cover relaxation's node bounds on parts too large for brute force.

These have what the small ones lack: more literals in a clause than lanes, lazy clauses, and trees
deeper than the ring of frames. The optimum comes from another relaxation, which shares no bound.
"""

import math

import numpy as np
import pytest

from benchmarks import shapes
from bfre_sat.methods.branch.objective_step import value_step
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.interface import WHOLE, Subproblem
from tests.support.parts import whole_part
from tests.support.random_problems import as_problem

SHAPES = {
    "product_linear": 36,
    "min_linear": 40,
    "product_squares": 30,
    "bipolar_linear": 30,
    "two_way_linear": 14,
    "product_convex": 26,
    "reach_convex": 20,
    "reach_linear": 50,
    "vertex_cover": 44,
}


def searched(part, start, relaxation, subproblem=WHOLE, believed=math.inf):
    """The searcher at its end, and the highest bound that it claimed on the way."""
    searcher, claimed = Searcher(part, start, 1e-11 * part.size, relaxation=relaxation), -math.inf
    searcher.accept(start, believed)
    searcher.load_subproblem(subproblem)
    while searcher.n_open:
        searcher.search_one_node()
        claimed = max(claimed, min(searcher.open_bound, searcher.leaf_bound, searcher.value))
    return searcher, claimed


@pytest.mark.parametrize(("shape", "n"), SHAPES.items())
def test_a_node_that_holds_the_optimum_never_loses_it(shape, n):
    part, start = whole_part(as_problem(shapes.problem(shape, n, 7)))
    judge, _ = searched(part, start, "linear" if part.is_separable else "active_set")
    state, rng = judge.point.state, np.random.default_rng(n)
    # A cutoff just above the optimum turns the least overstatement into a miss.
    close = judge.value + value_step(part, 1e-11 * part.size) + 1e-9 * part.size
    for turn in range(8):
        narrowed = rng.permutation(part.n)[: turn * part.n // 10]
        low = rng.integers(2 * part.clauses.first, state + 1)
        high = rng.integers(state, 2 * part.clauses.last + 1)
        node = Subproblem(np.column_stack([narrowed, low[narrowed], high[narrowed]]), -math.inf)
        searcher, claimed = searched(part, start, "cover", node, close if turn % 2 else math.inf)
        assert part.is_solution(searcher.point)
        assert part.value(searcher.point.x) == pytest.approx(judge.value, abs=1e-10 * part.size)
        assert claimed <= judge.value + 1e-10 * part.size


def test_a_leaf_that_misses_a_lazy_clause_is_searched_again():
    part, start = whole_part(as_problem(shapes.problem("product_linear", 36, 7)))
    searcher = Searcher(part, start, 1e-11 * part.size, relaxation="cover")
    lazy = searcher._relaxation.lazy
    lazy.is_lazy[:], lazy.is_chosen = True, 1
    lazy.is_lazy[::9] = False
    searcher.load_subproblem(WHOLE)
    while searcher.n_open:
        searcher.search_one_node()
    assert lazy.misses and part.is_solution(searcher.point)
    assert searcher.value == pytest.approx(searched(part, start, "linear")[0].value)


def test_the_first_split_hands_on_no_point_twice():
    part, start = whole_part(as_problem(shapes.problem("product_linear", 100, 7)))
    searcher = Searcher(part, start, 1e-11 * part.size, relaxation="cover")
    searcher.load_subproblem(WHOLE)
    searcher.search_to_a_split()
    first, second = (
        {j: (low, high) for j, low, high in node.ranges} for node in searcher.open_subproblems()
    )
    shared = first.keys() & second.keys()
    assert any(first[j][1] < second[j][0] or second[j][1] < first[j][0] for j in shared)
