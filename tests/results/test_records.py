"""The tables against the definition of a row."""

from fractions import Fraction

import pytest

from bfre_sat import InputError, Problem, check, solve
from bfre_sat.io.answers.tables import records_of, tables
from tests.support.oracle import T_NORMS, Reference
from tests.support.random_problems import as_problem, seeded_problems


def test_every_record_follows_from_the_definition():
    places = set()
    for data in seeded_problems("records", 120, most_variables=3):
        problem, reference = as_problem(data), Reference(data)
        result = solve(problem, method="enumerate")
        variables, rows = records_of(problem, result)
        if (x := result.exact_x) is None:
            assert (variables, rows) == ([], [])
            continue
        for j, item in enumerate(variables):
            low, high = min(reference.breakpoints(j)), max(reference.breakpoints(j))
            assert (item.value, item.lower, item.upper) == (x[j], low, high)
            assert (item.at in ("lower", "fixed")) == (x[j] == low)
            assert (item.at in ("upper", "fixed")) == (x[j] == high)
            places.add(item.at)
        t = T_NORMS[reference.composition]
        for row, plus, minus, (low, _) in zip(
            rows, reference.plus, reference.minus, reference.levels, strict=True
        ):
            terms = {(j, "+"): t(plus[j], v) for j, v in enumerate(x)}
            terms |= {(j, "-"): t(minus[j], 1 - v) for j, v in enumerate(x)}
            assert row.level == max(terms.values())
            meeting = sorted(key for key, term in terms.items() if term >= low > 0)
            assert [(term.variable, term.side) for term in row.met_by] == meeting
    assert places == {"lower", "upper", "fixed", "inside"}


def test_a_row_of_computed_data_is_met_within_rounding():
    a, x = [0.3, 0.7, 0.9, 0.11], 2**-0.5
    problem = Problem([[entry] for entry in a], None, [entry * x for entry in a])
    rows = tables(problem, check(problem))["rows"]
    assert [row["met_by"] for row in rows] == [[{"variable": 0, "side": "+"}]] * 4


def test_a_term_that_only_floats_would_count_does_not_meet_the_row():
    almost = 1 - Fraction(1, 10**30)
    problem = Problem([[1, almost], [1, 1]], None, [0.5, 0.5], [-1, -1])
    rows = tables(problem, solve(problem))["rows"]
    assert [[term["variable"] for term in row["met_by"]] for row in rows] == [[0], [0, 1]]


@pytest.mark.parametrize("other", [Problem([[1]], None, [0.6]), Problem([[1, 1]], None, [0.5])])
def test_the_answer_to_another_problem_is_refused(other):
    with pytest.raises(InputError, match="does not solve this problem"):
        tables(Problem([[1]], None, [0.5]), solve(other))
