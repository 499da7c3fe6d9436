"""Judges a sensitivity by brute force: one exact optimum for each row and for each end."""

import math
from fractions import Fraction

import pytest

from tests.support.oracle import exact
from tests.support.small_systems import only_rows

# The brute force is exact, so it sees a better point however slightly an end is passed.
MARGIN = Fraction(1, 10**9)
FAR = 10**6


def judge_rows(data, found, reference):
    m = len(data["b"])
    assert len(found["rows"]) == m
    for i, row in enumerate(found["rows"]):
        rest = only_rows(data, [k for k in range(m) if k != i]) | {"c": data["c"]}
        best = reference(rest).optimum()
        assert row["status"] == ("infeasible" if best is None else "optimal"), i
        if best is None:
            assert row["without"] is row["gain"] is row["best"] is row["bound"] is None
            continue
        assert row["without"] == pytest.approx(float(best[0]), rel=1e-9, abs=1e-9), i
        assert reference(data).sign * (row["bound"] - best[0]) <= 1e-9
        if found.result.objective is not None:
            gain = abs(float(best[0]) - found.result.objective)
            assert row["gain"] == pytest.approx(gain, rel=1e-9, abs=1e-9)


def judge_intervals(data, found, reference):
    x = found.result.exact_x
    assert len(found["variables"]) == len(x or ())
    for j, variable in enumerate(found["variables"]):

        def is_optimal(cost, j=j):
            costs = exact(data["c"])
            costs[j] = cost
            changed = reference(data | {"c": costs})
            return changed.optimum()[0] == changed.objective(x)

        lower, upper = variable["lower"], variable["upper"]
        assert lower <= variable["c"] <= upper
        for end, outward in ((lower, -1), (upper, 1)):
            if math.isinf(end):
                assert is_optimal(outward * FAR), (j, end)
                continue
            step = outward * MARGIN * max(1, abs(Fraction(end)))
            assert not is_optimal(Fraction(end) + step), (j, end)
            assert lower == upper or is_optimal(Fraction(end) - step), (j, end)
