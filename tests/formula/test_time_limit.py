"""Every public function with a time limit passes it to the building of the formula."""

import inspect
from collections.abc import Iterator
from contextlib import suppress

import pytest

import bfre_sat
from bfre_sat import Problem
from bfre_sat.formula import windows

# `prove` takes no t-norm this steep, and `compare` calls `solve` in another process.
LIMITED = [
    name
    for name in sorted(set(bfre_sat.__all__) - {"prove", "compare"})
    if inspect.isfunction(function := getattr(bfre_sat, name))
    and "time_limit" in inspect.signature(function).parameters
]
CONSTRAINED = {"constraints": "x1 + x2 <= 1.5"}
CALLS = [(name, {}) for name in LIMITED]
CALLS += [("solve", {"objective": "x1^3"}), ("solve", CONSTRAINED), ("check", CONSTRAINED)]


@pytest.mark.parametrize(("name", "more"), CALLS, ids=str)
def test_no_steep_threshold_is_worked_out_after_the_limit(name, more, monkeypatch, tmp_path):
    calls, original = [], windows._precise_window
    monkeypatch.setattr(windows, "_precise_window", lambda *a: calls.append(a) or original(*a))
    arguments = {"composition": "yager(0.01)", "objective": "x1 - x2"} | more
    problem = Problem([[0.812, 0.734]], None, [0.456], **arguments)
    with suppress(TimeoutError):
        folder = [tmp_path] if name == "write_proof" else []
        answer = getattr(bfre_sat, name)(problem, *folder, time_limit=0)
        str(list(answer) if isinstance(answer, Iterator) else answer)
    assert not calls
    bfre_sat.check(problem.replace(constraints=None))
    assert calls
