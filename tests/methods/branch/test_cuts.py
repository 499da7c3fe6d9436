"""The linear relaxation's cuts, against every assignment of the Booleans."""

import itertools
import math

import numpy as np
from scipy.optimize import LinearConstraint, milp

from benchmarks.shapes import from_clauses
from bfre_sat import Problem
from bfre_sat.methods.branch.linear.root import SOLVED
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.interface import WHOLE, Subproblem
from tests.support.parts import brute_force, whole_part


def mostly_pairs(rng, n):
    """Odd cycles abound, and signs, longer clauses and unequal costs disguise them."""
    lengths = rng.choice([2, 2, 2, 2, 3, 4], rng.integers(2 * n, 4 * n))
    flip = rng.choice([-1, 1], n)
    chosen = (rng.choice(n, length, replace=False) for length in lengths)
    clauses = [((j + 1) * flip[j] * rng.choice([-1, *[1] * 12], len(j))).tolist() for j in chosen]
    return Problem(**from_clauses(clauses, n), c=flip * rng.uniform(5, 9, n))


def holds(rows, count, z):
    spans = itertools.pairwise(rows.start[: count + 1])
    sides = [z[:, rows.boolean[a:b]] @ rows.coefficient[a:b] for a, b in spans]
    return np.all(np.transpose(sides) >= rows.rhs[:count], axis=1)


def test_cuts_made_in_one_subproblem_hold_for_every_solution_and_keep_every_bound_valid():
    with_cuts = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        if not (found := whole_part(mostly_pairs(rng, 11))):
            continue
        part, start = found
        searcher = Searcher(part, start, 1e-9 * part.size)
        rows, z = searcher._relaxation.rows, np.array([*itertools.product([0, 1], repeat=part.n)])
        solutions, most = z[holds(rows, rows.n_clauses, z)], 0
        for end in (part.clauses.first, part.clauses.last):
            low, high = part.clauses.first.copy(), part.clauses.last.copy()
            low[0] = high[0] = end[0]
            optimum = min(brute_force(part, low, high), searcher.value)
            searcher.load_subproblem(Subproblem(np.array([[0, 2 * end[0], 2 * end[0]]]), -math.inf))
            while searcher.n_open:
                searcher.search_one_node()
                assert min(searcher.open_bound, searcher.value) <= optimum + 1e-8 * part.size
                assert holds(rows, rows.count, solutions).all()
                most = max(most, rows.count - rows.n_clauses)
            assert part.is_solution(searcher.point) and searcher.value <= optimum + 1e-8 * part.size
        with_cuts += most > 0
    assert with_cuts > 20


def test_they_close_most_of_the_gap_on_a_graph():
    rng, n = np.random.default_rng(1), 70
    edges = [(rng.choice(n, 2, replace=False) + 1).tolist() for _ in range(4 * n)]
    problem = Problem(**from_clauses(edges, n), c=rng.uniform(5, 9, n))
    model = {"c": problem.c, "constraints": LinearConstraint(problem.a_plus, 1), "bounds": (0, 1)}
    relaxed, optimum = (milp(**model, integrality=whole).fun for whole in (0, 1))
    searcher = Searcher(*whole_part(problem), 1e-6)
    searcher.load_subproblem(WHOLE)
    while searcher.n_open and searcher._relaxation.root.stage != SOLVED:
        searcher.search_one_node()
    assert (relaxed + optimum) / 2 < min(searcher.open_bound, searcher.value) <= optimum + 1e-6
