import pytest

from bfre_sat import Problem, check, solve
from tests.support.instances import pigeonhole
from tests.support.random_problems import as_problem

CAUSES = {
    "row 2 needs x1 >= 0.75, but row 1 needs x1 <= 1/3": ([[0.9], [0]], [[0], [0.8]], [0.3, 0.2]),
    "row 1 needs both x1 >= 0.8 and x1 <= 0.2": ([[1]], [[1]], [0.2]),
    "nothing reaches row 1: it needs 0.5, but its largest entry is 0": ([[0]], None, [0.5]),
    "nothing reaches row 1: it needs 0.5, but its largest entry is 0.4, "
    "and comes no nearer than 0.4 through x2 (0.1 short)": ([[0.1, 0.4]], None, [0.5]),
    "nothing reaches row 3: it needs 0.9, and comes no nearer than 0.7 through x2 (0.2 short), "
    "held back by rows 1 and 2. Nor does anything reach row 4": (
        [[1, 0], [0, 0], [1, 0], [0, 0]],
        [[0, 0], [0, 1], [0, 1], [0, 0]],
        [0.6, 0.7, 0.9, 0.1],
    ),
}


@pytest.mark.parametrize("cause", CAUSES)
def test_a_plain_cause_is_named(cause):
    problem = Problem(*CAUSES[cause])
    assert check(problem).cause == solve(problem).cause == cause


def test_there_is_no_plain_cause_when_it_takes_a_search():
    verdict = check(as_problem(pigeonhole(2)))
    assert (verdict.consistent, verdict.cause) == (False, None)


def test_levels_that_differ_in_the_twelfth_digit_are_different():
    verdict = check(Problem([[1], [1]], None, [0.300000000001, 0.3]))
    assert "needs 0.300000000001, and comes no nearer than 0.3 through x1 (1e-12" in verdict.cause
