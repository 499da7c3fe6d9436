import math
import pickle
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from bfre_sat import InputError, Interrupted, Problem, load, sensitivity, solve
from bfre_sat.analysis.sensitivity import searches
from tests.support.cases import EXAMPLES
from tests.support.definition import Definition, problem_of, random_data
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem, random_objective, random_system
from tests.support.sensitivity import judge_intervals, judge_rows
from tests.support.small_systems import loose_system, random_clauses

INF = math.inf
NETWORK = load(EXAMPLES / "peer_to_peer.json", constraints=None)


def column(found, key):
    return [row[key] for row in found["rows"]]


def intervals(found):
    return [(variable["lower"], variable["upper"]) for variable in found["variables"]]


def rowless(objective, n, **arguments):
    return Problem([[0] * n], None, [0], objective=objective, **arguments)


@pytest.mark.parametrize("seed", range(24))
def test_against_the_oracle(seed):
    rng = random.Random(seed)
    systems = random_system(rng, 5, 2), loose_system(rng, 2), random_clauses(rng, 5, 2)
    data = systems[seed % 3] | random_objective(rng, 2)
    found = sensitivity(as_problem(data))
    assert found.complete
    judge_rows(data, found, Reference)
    judge_intervals(data, found, Reference)


@pytest.mark.parametrize("seed", range(8))
def test_bounds_and_side_constraints_stay_in_force(seed):
    data = random_data(seed, ("product", "einstein")[seed % 2], 1, most_variables=2)
    found = sensitivity(problem_of(data))
    judge_rows(data, found, Definition)
    judge_intervals(data, found, Definition)


def test_a_row_that_the_point_does_not_touch_can_cost_something():
    # Z is 0 at x = 0 and −1 at x = 1, but the row ends the range at 1/2, where Z is 0.25.
    found = sensitivity(Problem([[1]], None, [0.5], objective="2*x1 - 3*x1^2", relation="<="))
    assert found.result.x == (0,)
    assert (column(found, "without"), column(found, "gain")) == ([-1], [1])


def test_rows_that_stand_in_for_each_other_cost_nothing():
    found = sensitivity(Problem([[1, 1]] * 3, None, [0.5] * 3, [1, 2], relation=">="))
    assert column(found, "without") == [0.5] * 3


def test_rows_that_others_imply_take_no_search():
    b = [Fraction(500 + i, 1000) for i in range(400)]
    found = sensitivity(Problem([[1]] * 400, None, b, [1], relation="<=", sense="max"))
    assert column(found, "without") == [0.501] + [0.5] * 399
    # One for the first row, and one to prove the end of the interval, which is 0.
    assert found.searches == 2


def test_rows_that_do_not_bind_share_a_search():
    b = [Fraction(500 - i, 1000) for i in range(400)]
    found = sensitivity(Problem([[1]] * 400, None, b, [1], relation=">="))
    assert column(found, "without") == [0.499] + [0.5] * 399
    # One for the first row, one for all the others, and one for each end of the interval.
    assert found.searches == 4


def test_without_an_objective_no_row_takes_a_search():
    found = sensitivity(Problem([[1, 0], [0, 1]], None, [0.5, 0.25], constant=7))
    # The two searches show that neither variable can fall.
    assert (column(found, "without"), found.searches) == ([7, 7], 2)


def test_an_inconsistent_system_shows_which_rows_would_mend_it():
    problem = Problem([[1]] * 3, None, [0.7, 0.2, 0.9], [1], relation=[">=", "<=", ">="])
    found = sensitivity(problem)
    assert column(found, "status") == ["infeasible", "optimal", "infeasible"]
    assert (column(found, "without"), found["variables"]) == ([None, 0.9, None], [])
    assert found.complete


def test_the_other_rows_stay_computed_when_the_long_decimal_goes():
    # The first two rows agree only by a tie.
    b = [0.4, 0.400000000001, 0.1 + 0.2]
    problem = Problem([[1, 0], [1, 0], [0, 1]], None, b, [1, 1], tolerance=1e-13)
    assert column(sensitivity(problem), "without")[2] == pytest.approx(0.4, abs=1e-11)


def test_a_variable_inside_its_range_has_one_value_and_takes_no_search():
    found = sensitivity(rowless("x1^2 - x1", 1))
    assert (intervals(found), found.searches) == ([(-1, -1)], 0)


def test_a_tie_ends_the_interval_at_the_cost_itself():
    found = sensitivity(Problem([[1, 1]], None, [0.5], [2, 2]))
    used = found.result.x.index(0.5)
    assert (intervals(found)[used], intervals(found)[1 - used]) == ((-INF, 2), (2, INF))


def test_an_end_may_be_irrational():
    # x is 0 or at least 1/2. With x2 = 1 at a cost of 1/2, the best x1 gains c²/4.
    problem = Problem([[0, 1]], [[1, 0]], [1], objective="x1^2 + x2/2", relation=">=")
    assert intervals(sensitivity(problem))[0] == (pytest.approx(-math.sqrt(2), rel=1e-13), INF)


def test_an_irrational_end_is_finer_than_the_gap():
    data = {"a_plus": [[0.5, 0.5, "1/3"]], "a_minus": [["2/3", 0, 0]], "b": [0.5]}
    data |= {"c": [0.9, 0, 0.35], "Q": [[-1, 0, 0], [-2, 1, 0], [0, 3, -4]]}
    judge_intervals(data, sensitivity(as_problem(data)), Reference)


def test_an_end_that_is_a_slope_along_a_constraint_is_exact():
    # Along x1 = x2 = s, Z = (c1 + c2)s + 3s², so 0 is best while c1 + c2 ≥ 0.
    found = sensitivity(rowless("x1 + 2*x2 + 3*x1^2", 2, constraints="x1 = x2"))
    assert intervals(found) == [(-2, INF), (-1, INF)]
    assert found.searches <= 6


def test_a_tie_is_no_room_to_move():
    # The solutions are x = 0.1, and x up to s, where T(0.2, 1 − s) = 0.1.
    rows = [[1], [0.6]], [[0.2], [1]], [0.2, 1]
    options = {"composition": "schweizer-sklar(2)", "relation": [">=", "="], "tolerance": 0.1}
    found = sensitivity(Problem(*rows, objective="4*x1 - 3*x1^2", sense="max", **options))
    assert intervals(found) == [(pytest.approx(3 * (0.1 + 1 - math.sqrt(0.97))), INF)]


def test_an_end_beyond_the_largest_coefficient_is_not_proved():
    problem = Problem([[0, 1]], [[1, 0]], [1], [0, 1e99], relation=">=", bounds=["x1 <= 1e-250"])
    assert intervals(sensitivity(problem))[0] == (None, None)


def test_nothing_unproved_passes_for_proved(monkeypatch):
    true = sensitivity(NETWORK)

    def stopped(problem, **_):
        result = solve(problem)
        return replace(result, status="feasible", bound=result.bound - 1)

    monkeypatch.setattr(searches, "solve", stopped)
    found = sensitivity(NETWORK)
    assert not found.complete
    assert column(found, "without") == column(found, "gain") == [None] * 5
    assert intervals(found) == [(None, None)] * 4
    for row, value in zip(found["rows"], column(true, "without"), strict=True):
        assert row["bound"] < value <= row["best"]
    assert "unproved   5 rows and 4 intervals" in str(found)


def test_a_search_that_runs_out_of_patience_is_tried_again(monkeypatch):
    true = sensitivity(NETWORK)

    def slow(problem, time_limit):
        return solve(problem, time_limit=None if time_limit > 1000 else 0)

    monkeypatch.setattr(searches, "solve", slow)
    found = sensitivity(NETWORK, time_limit=10_000)
    assert (column(found, "without"), intervals(found)) == (
        column(true, "without"),
        intervals(true),
    )


def test_no_time_gives_no_figures():
    found = sensitivity(NETWORK, time_limit=0)
    assert (found.complete, found.searches, column(found, "without")) == (False, 0, [None] * 5)


@pytest.mark.parametrize("after", [0, 3, 5])
def test_ctrl_c_keeps_what_was_proved(after, monkeypatch):
    true, calls = sensitivity(NETWORK), iter(range(100))

    def pressed(problem, **options):
        result = solve(problem, **options)
        if next(calls) == after:
            raise Interrupted(result)
        return result

    monkeypatch.setattr(searches, "solve", pressed)
    with pytest.raises(Interrupted) as caught:
        sensitivity(NETWORK)
    found = caught.value.sensitivity
    assert caught.value.result.exact_x == true.result.exact_x
    assert (found.complete, found.searches) == (False, after + 1)
    assert any(column(found, "without")) == (after > 0)
    for value, right in zip(column(found, "without"), column(true, "without"), strict=True):
        assert value in (None, right)
    for interval, right in zip(intervals(found), intervals(true), strict=True):
        assert interval in ((None, None), right)


def test_a_refusal_without_one_row_spares_the_others(monkeypatch):
    def refusing(problem, **options):
        if not problem.a_plus[0].any():
            raise InputError("the objective is undefined at x1 = 0")
        return solve(problem, **options)

    monkeypatch.setattr(searches, "solve", refusing)
    found = sensitivity(Problem([[1, 0], [0, 1]], None, [0.5, 0.25], [1, 1]))
    assert (column(found, "status"), column(found, "without")[1]) == (["refused", "optimal"], 0.5)
    assert "without row 1: the objective is undefined at x1 = 0" in str(found)


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="must be a Problem"):
        sensitivity("problem.json")
    with pytest.raises(InputError, match="time_limit is -1"):
        sensitivity(NETWORK, time_limit=-1)


def test_the_answer_can_be_pickled():
    found = sensitivity(NETWORK)
    again = pickle.loads(pickle.dumps(found))
    assert (again, again.result, str(again)) == (found, found.result, str(found))
