"""Checkpoints of computed data that the releases wrote, when fewer points counted as solutions."""

import math
import shutil

import pytest

from bfre_sat import InputError, Problem, solve
from tests.support.cases import ROOT

# Each file's name begins with the release that wrote it. Never regenerate them.
STORED = ROOT / "tests/stored/before_ties"
THIRDS = [(0, 1 / 3)] * 3
# Where max(x1, x2) = 0.5 it is least at (0.5, 0.175). At x2 = 0.5 it is -0.000625 at best.
BOWL = "x1^2 + x2^2 + 0.1*x1*x2 - 0.5*x1 - 0.4*x2"


def halves(a, **rest):
    return Problem([[a, a]], None, [a / 2], **rest)


# Each problem, its optimum, and the value that the release found.
CASES = {
    "2392816_infeasible": (
        lambda: Problem([], None, [], [1, 2, 3], bounds=THIRDS, constraints="x1 + x2 + x3 = 1"),
        2,
        None,
    ),
    "2392816_wrong_optimum": (
        lambda: Problem(
            [[0, 0, 0, 1]],
            [[0, 0, 0, 1]],
            [1],
            [0, 0, 0, 50],
            bounds=[*THIRDS, (0, 1)],
            constraints="x1 + x2 + x3 + x4 >= 1",
        ),
        0,
        50,
    ),
    "2392816_long_bound": (
        lambda: halves(1, objective=BOWL, bounds=[(1 / 30, 1)] * 2),
        -0.030625,
        -0.030625,
    ),
    "2392816_point_among_ties": (
        lambda: halves(math.pi / 4, c=[-2, -1], constraints="x1 + x2 <= 0.9"),
        -1.4,
        -1.4,
    ),
    "2392816_small_entries": (lambda: halves(math.pi / 1e4, objective=BOWL), -0.030625, -0.030625),
    "13e3d27_small_entries": (lambda: halves(math.pi / 1e4, objective=BOWL), -0.030625, -0.030625),
}


def copy_of(name, folder):
    return shutil.copyfile(STORED / f"{name}.json", folder / "search.json")


@pytest.mark.parametrize("name", CASES)
def test_no_earlier_bound_hides_the_optimum(name, tmp_path):
    (problem, optimum, _), path = CASES[name], copy_of(name, tmp_path)
    for _ in range(2):
        result = solve(problem(), checkpoint=path)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-8))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case[2] is not None])
def test_the_best_point_is_there_before_any_search(name, tmp_path, monkeypatch):
    monkeypatch.setattr("bfre_sat.solver.schedule.Schedule._take_turn", lambda *_: None)
    monkeypatch.setattr("bfre_sat.solver.side_constraints.search.Search.run", lambda *_: None)
    problem, optimum, found = CASES[name]
    result = solve(problem(), checkpoint=copy_of(name, tmp_path))
    assert result.objective == pytest.approx(found, abs=1e-8)
    assert result.bound <= optimum + 1e-8


def test_it_is_still_refused_for_another_problem(tmp_path):
    other = halves(1, objective=BOWL, bounds=[(1 / 70, 1)] * 2)
    with pytest.raises(InputError, match="another problem"):
        solve(other, checkpoint=copy_of("2392816_long_bound", tmp_path))
