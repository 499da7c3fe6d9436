import itertools

import pytest
from pysat.solvers import Cadical195

from bfre_sat import Problem, repair
from bfre_sat.analysis.diagnosis.repair import _Oracle, repair_of
from bfre_sat.base.deadline import Control
from bfre_sat.formula.row_selectors import RowwiseFormula
from bfre_sat.formula.sat import Sat
from tests.support.instances import pigeonhole
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem
from tests.support.small_systems import is_consistent, noisy_systems, only_rows


def assert_solves_the_rest(data, found):
    rest = set(range(len(data["b"]))) - set(found.rows)
    assert Reference(only_rows(data, rest)).residual(found.exact_x) == 0, data


@pytest.mark.parametrize("seed", ["repair None", "repair 60"])
def test_no_fewer_rows_will_do(seed):
    sizes = set()
    for data in noisy_systems(seed, 80):
        found, m = repair(as_problem(data)), len(data["b"])
        assert found.fewest
        assert_solves_the_rest(data, found)
        for kept in itertools.combinations(range(m), m - len(found.rows) + 1):
            assert not is_consistent(only_rows(data, kept)), data
        sizes.add(len(found.rows))
    assert sizes >= {0, 1, 2, 3}


def test_dropping_a_row_lifts_its_bound():
    assert repair(Problem([[1], [1], [1]], None, [0.3, 0.6, 0.6])).rows == (0,)


def test_computed_rows_that_tie_count_together():
    assert repair(Problem([[1], [1], [1]], None, [0.3, 0.1 + 0.2, 0.2])).rows == (2,)


def test_at_the_time_limit_the_rows_still_repair_the_system(counted_clock):
    data = pigeonhole(11)
    found = repair_of(as_problem(data), Control.starting_now(0.05))
    assert not found.fewest
    assert_solves_the_rest(data, found)
    with pytest.raises(TimeoutError):
        repair(as_problem(data), time_limit=0.05)


def test_the_maxsat_search_obeys_the_stop_signal():
    control = Control.starting_now(None)
    control.stop.set()
    assert not repair_of(as_problem(pigeonhole(5)), control).fewest


def test_the_budget_that_rc2_sets_ends_a_search_that_would_take_hours():
    data = pigeonhole(14)
    cnf, selectors = RowwiseFormula.of(as_problem(data).system).guarded()
    control = Control.starting_now(None)

    def ask():
        solver = Cadical195()
        with Sat(cnf, control, solver) as sat:
            oracle = _Oracle(solver, sat, control)
            oracle.conf_budget(300)
            return oracle.solve_limited(assumptions=selectors.tolist()), oracle.get_status()

    assert control.supervise(ask) == (None, None)
