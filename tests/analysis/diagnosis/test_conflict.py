import numpy as np
import pytest
from scipy import sparse

from bfre_sat import Problem, check, conflict, load
from bfre_sat.analysis.diagnosis.conflict import conflict_of
from bfre_sat.base.deadline import Control
from tests.support.cases import EXAMPLES
from tests.support.instances import pigeonhole
from tests.support.random_problems import as_problem
from tests.support.small_systems import is_consistent, noisy_systems, only_rows


def test_a_conflict_is_inconsistent_and_has_no_spare_row():
    sizes = set()
    for data in noisy_systems("conflict", 200):
        found = conflict(as_problem(data))
        assert (found is None) == is_consistent(data), data
        if found is not None:
            assert found.minimal
            assert not is_consistent(only_rows(data, found.rows)), data
            for row in found.rows:
                assert is_consistent(only_rows(data, set(found.rows) - {row})), data
            sizes.add(len(found.rows))
    assert sizes >= {1, 2, 4, 5}


def test_a_row_that_only_sets_a_bound_is_part_of_the_conflict():
    problem = Problem([[1, 0], [0, 1], [1, 0]], None, [0.6, 0.5, 0.3], relation=[">=", "=", "<="])
    assert conflict(problem).rows == (0, 2)


def test_every_clause_of_the_pigeonhole_formula_is_needed():
    data = pigeonhole(4)
    assert conflict(as_problem(data)).rows == tuple(range(len(data["b"])))


def test_a_long_chain_of_implications_is_needed_whole():
    n = 3000
    chain = Problem(sparse.eye_array(n + 1, n), sparse.eye_array(n + 1, n, k=-1), [0.8] * (n + 1))
    found = conflict(chain)
    assert (found.rows, found.minimal) == (tuple(range(n + 1)), True)


def test_computed_rows_tie_in_every_subset():
    # The first two differ by rounding alone, and the last row is out of reach.
    problem = Problem([[1, 0], [1, 0], [0, 0.5]], None, [0.3, 0.1 + 0.2, 0.6])
    assert conflict(problem).rows == (2,)
    assert conflict(Problem([[1], [1]], None, [0.3, 0.1 + 0.2])) is None
    assert conflict(Problem([[1], [1]], None, [0.3, 0.1 + 0.2], exact=True)).rows == (0, 1)


def test_conflicts_in_computed_data_agree_with_check():
    rng = np.random.default_rng(5)
    for _ in range(10):
        plus, minus, x = rng.random((12, 4)), rng.random((12, 4)), rng.random(4)
        b = np.maximum(plus * x, minus * (1 - x)).max(axis=1)
        assert conflict(Problem(plus, minus, b)) is None
        b[:4] *= 0.7
        rows = list(conflict(Problem(plus, minus, b)).rows)
        for kept in [rows, *(rows[:k] + rows[k + 1 :] for k in range(len(rows)))]:
            verdict = check(Problem(plus[kept], minus[kept], b[kept]))
            assert verdict.consistent == (kept != rows)


def test_the_time_limit_before_and_after_the_verdict(counted_clock):
    with pytest.raises(TimeoutError):
        conflict(as_problem(pigeonhole(12)), time_limit=0.05)
    found = conflict_of(as_problem(pigeonhole(3)), Control.starting_now(0))
    assert (len(found.rows), found.minimal) == (22, False)
    assert not conflict(load(EXAMPLES / "example_5_1.json"), time_limit=0).minimal
