"""A problem whose names a spreadsheet, a browser or matplotlib would obey."""

from dataclasses import replace

from bfre_sat import Problem
from bfre_sat.labels import Labels

VARIABLES = ["=1+1", "<b>$\\bad{$</b>"]
ROWS = ["#N/A", "@SUM(A1); é 価"]


class Named(Labels):
    def variable(self, j):
        return VARIABLES[j]

    def row(self, i):
        return f"row {ROWS[i]}"


def awkwardly_named():
    """Row 1 needs x1 = 0.8, and row 2 then x2 = 0.25. Z is 1.05."""
    plus, minus = [[0.5, 0], [0, 0]], [[0, 0], [0, 0.8]]
    problem = Problem(plus, minus, [0.4, 0.6], [1, 1])
    problem.system = replace(problem.system, labels=Named())
    return problem
