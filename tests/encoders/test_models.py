import itertools

import numpy as np
import pytest

from bfre_encoders.program import Program, Triplets
from bfre_encoders.squares import with_squares
from bfre_sat import load
from bfre_sat.formula import build_formula
from bfre_sat.io.export.full_model import model_of
from tests.support.cases import EXAMPLES


def dense(entries, m, n):
    matrix = np.zeros((m, n))
    np.add.at(matrix, (entries.row, entries.col), entries.value)
    return matrix


def program_of(name):
    problem = load(EXAMPLES / "example_5_3.json")
    return model_of(problem, build_formula(problem.system), name).program


def test_the_papers_model_of_example_5_3_is_its_equations_34_to_38():
    program = program_of("paper")
    a = dense(program.a, 18, 12)
    x, u_minus, u_plus = a[:, :4], a[:, 4::2], a[:, 5::2]
    q_plus = [[0, 0, 1, 0], [0, 1, 0, 0], [1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 1, 0]]
    q_minus = [[0, 1, 0, 1], [1, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 0]]
    v, one, zero = np.diag([0.1, 0.3, 0.3, 0.1]), np.eye(4), np.zeros((4, 4))
    assert x == pytest.approx(np.vstack([np.zeros((6, 4)), one, one, zero]))
    assert u_plus == pytest.approx(np.vstack([q_plus, -v, zero, one]))
    assert u_minus == pytest.approx(np.vstack([q_minus, zero, v, one]))
    assert program.row_lower[:10].tolist() == [1] * 6 + [0.6, 0.3, 0.7, 0.5]
    assert program.row_upper[10:].tolist() == [0.7, 0.6, 1, 0.6] + [1] * 4


def test_the_tightened_model_has_one_binary_for_a_variable_that_does_not_curve_up():
    # x1 and x2 keep a column and two binaries each.
    program = program_of("tightened")
    assert (len(program.c), program.is_integer.sum()) == (8, 6)


def box_program(q):
    row, col = np.nonzero(q)
    zeros = np.zeros(len(q))
    return Program(zeros, zeros + 1, zeros > 0, zeros, Triplets(row, col, q[row, col]))


def test_squares_keep_the_value_of_a_singular_convex_objective():
    loadings = np.array([[1.0, -2, 3], [2, 0, -1]])
    q = loadings.T @ loadings
    squares = with_squares(box_program(q))
    a = dense(squares.a, 4, 5)
    assert squares.q.row.tolist() == squares.q.col.tolist() == [3, 4]
    for x in map(np.array, itertools.product([0, 0.3, 1], repeat=3)):
        least_t = (-a[:, :3] @ x).reshape(2, 2).max(axis=0)
        assert (least_t <= squares.upper[3:] + 1e-12).all()
        assert squares.q.value @ least_t**2 == pytest.approx(x @ q @ x)


def test_squares_leave_a_barely_indefinite_objective_alone():
    program = box_program(np.array([[1, 1], [1, 1 - 1e-9]]))
    assert with_squares(program) is program
