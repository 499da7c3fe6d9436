"""Holding a result against the oracle."""

from fractions import Fraction
from functools import cached_property

from tests.support.oracle import Reference
from tests.support.random_problems import as_problem


class Judged:
    """A problem file's content with its true optimum, which is found once and on first use."""

    def __init__(self, data):
        self.data, self.reference, self.problem = data, Reference(data), as_problem(data)

    @cached_property
    def optimum(self):
        """None if the system is inconsistent."""
        best = self.reference.optimum()
        return best and best[0]

    @property
    def is_separable(self):
        q = self.reference.q
        return all(q[i][j] + q[j][i] == 0 for i in range(len(q)) for j in range(i))

    @property
    def size(self):
        """At least the objective's size, since it takes the whole cube as the box."""
        return sum(map(abs, self.reference.c)) + sum(sum(map(abs, q)) for q in self.reference.q) / 2

    def assert_solved_by(self, result, gap=0):
        """By default the value must be the optimum itself."""
        if self.optimum is None:
            assert (result.status, result.exact_x) == ("infeasible", None), self.data
            return
        assert result.status == "optimal", self.data
        assert_sound(self.reference, result, self.optimum)
        assert abs(result.exact_objective - self.optimum) <= gap * self.size, self.data


def assert_sound(reference, result, optimum, rounding=0):
    """The point solves the rows and has the stated value, and the bound is one."""
    assert reference.residual(result.exact_x) == result.residual == 0
    assert reference.objective(result.exact_x) == result.exact_objective
    assert result.x == tuple(map(float, result.exact_x))
    assert result.objective == float(result.exact_objective)
    if result.gap:
        assert reference.sign * (optimum - Fraction(result.bound)) >= -rounding
    else:
        assert result.bound == result.objective
        assert abs(result.exact_objective - optimum) <= rounding
