"""A problem whose names a spreadsheet, a browser or matplotlib would obey."""

from bfre_sat import Problem

VARIABLES = ["=1+1", "<b>$\\bad{$</b>"]
ROWS = ["#N/A", "@SUM(A1); é 価"]


def awkwardly_named():
    """Row 1 needs x1 = 0.8, and row 2 then x2 = 0.25. Z is 1.05."""
    plus, minus = [[0.5, 0], [0, 0]], [[0, 0], [0, 0.8]]
    return Problem(plus, minus, [0.4, 0.6], [1, 1], variable_names=VARIABLES, row_names=ROWS)
