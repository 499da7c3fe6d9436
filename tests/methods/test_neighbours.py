"""Sharing a process with the user's program: its standard error, and its other libraries."""

import sys
from types import ModuleType

import pytest

from bfre_sat import InputError, Problem, check, load, solve
from bfre_sat.methods import dispatch, gscip, or_tools
from tests.support.cases import ROOT


@pytest.mark.parametrize("method", ["miqp", "enumerate"])
def test_scip_prints_nothing_when_its_lps_are_in_trouble(method, capfd):
    problem = load(ROOT / "tests/cases/numerics/scip_writes_to_stderr.json")
    # The verdict is kept, so there is a point however soon the time ends.
    assert check(problem)
    control = {"method": method, "time_limit": 2 * gscip.FIRST_TRY_SECONDS}
    assert solve(problem, **control).x is not None
    assert capfd.readouterr() == ("", "")


@pytest.fixture
def after_highspy(monkeypatch):
    """The real clash cannot be undone, and needs highspy. This is how it looks from Python."""
    monkeypatch.setitem(sys.modules, "highspy", ModuleType("highspy"))
    monkeypatch.setitem(sys.modules, "ortools.init.python.init", None)
    or_tools.loads.cache_clear()
    yield
    or_tools.loads.cache_clear()


# One of twelve must be 1, and the first is the cheapest.
ONE_OF_TWELVE = Problem([[1] * 12], None, [1], list(range(3, 15)))


def test_auto_does_without_or_tools_if_it_must(monkeypatch, request):
    monkeypatch.setattr(dispatch, "fits_linear_relaxation", lambda part: False)
    assert solve(ONE_OF_TWELVE, presolve=False).method == "cpsat"
    request.getfixturevalue("after_highspy")
    result = solve(ONE_OF_TWELVE, presolve=False)
    assert (result.status, result.exact_objective, result.method) == ("optimal", 3, "branch")


@pytest.mark.parametrize("method", ["cpsat", "miqp", "enumerate"])
def test_a_named_method_says_what_clashes(method, after_highspy):
    with pytest.raises(InputError, match=f"'{method}' needs OR-Tools.*highspy.*'auto'"):
        solve(ONE_OF_TWELVE, method=method)


def test_a_highspy_that_does_not_clash_is_no_obstacle(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", ModuleType("highspy"))
    assert solve(ONE_OF_TWELVE, method="cpsat", presolve=False).exact_objective == 3
