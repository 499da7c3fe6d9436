"""What bfre-sat assumes of its libraries. A failure here explains failures elsewhere."""

import math
from fractions import Fraction

import numpy as np
from pysat.examples.genhard import PHP
from pysat.solvers import Cadical195

from bfre_encoders.program import Program, Triplets
from bfre_encoders.thresholds import Cnf
from bfre_sat import Problem, solve
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.linear_algebra import solve_exactly
from bfre_sat.formula.sat import Sat
from bfre_sat.methods import gscip


def test_cadical_stops_at_its_budget_and_resumes():
    with Cadical195(bootstrap_with=PHP(6).clauses) as solver:
        answers = [None]
        while answers[-1] is None:
            solver.conf_budget(50)
            answers.append(solver.solve_limited())
    assert len(answers) > 2
    assert answers[-1] is False


def test_an_empty_clause_makes_cadical_answer_no():
    with Cadical195(bootstrap_with=[[1, 2]]) as solver:
        assert solver.solve()
        solver.add_clause([])
        assert solver.solve() is False


def test_clauses_in_numpy_reach_pysat_and_a_model_covers_unseen_booleans():
    cnf, control = Cnf(5, np.array([0, 1, 3]), np.array([1, -1, 2])), Control.starting_now(None)

    def model():
        with Sat(cnf, control) as sat:
            assert sat.solve()
            return sat.model().tolist()

    truth = control.supervise(model)
    assert (truth[:2], len(truth)) == ([True, True], 5)


def test_gscip_takes_a_nonconvex_objective_and_its_lowered_bound_is_valid():
    # −5 x + 4 x² is least at 5/8, and y − 2 y² at 1.
    q = Triplets(np.arange(2), np.arange(2), np.array([8.0, -4.0]))
    program = Program(np.zeros(2), np.ones(2), np.zeros(2, dtype=bool), np.array([-5.0, 1.0]), q)
    control = Control.starting_now(None)
    answer = control.supervise(lambda: gscip.solve_program(program, 12, 1e-9, control))
    assert answer.finished
    assert -41 / 16 - 1e-5 < answer.bound <= -41 / 16


def test_cpsat_tells_apart_costs_that_are_close_and_not_whole():
    for cheaper in range(2):
        costs = [math.pi * (1 + 1e-8 * (j != cheaper)) for j in range(2)]
        result = solve(Problem([[1, 1]], None, [1], costs), method="cpsat")
        assert (result.status, result.x[cheaper], sum(result.x)) == ("optimal", 1, 1)


def test_flint_solves_exactly_where_floats_cannot_and_reports_a_singular_matrix():
    hilbert = {i: {j: Fraction(1, i + j + 1) for j in range(20)} for i in range(20)}
    sums = [sum(row.values()) for row in hilbert.values()]
    assert solve_exactly(hilbert, sums) == dict.fromkeys(hilbert, 1)
    ones = dict.fromkeys(range(2), Fraction(1))
    assert solve_exactly({0: ones, 1: ones}, [Fraction(1), Fraction(1)]) is None
