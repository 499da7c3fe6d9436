"""Ending a search after counted work, so that no test depends on the machine's speed."""

import contextlib
import itertools
from types import SimpleNamespace

import pytest

from bfre_sat import Interrupted, solve
from bfre_sat.base import deadline
from bfre_sat.base.deadline import Control
from bfre_sat.formula import sat
from bfre_sat.methods.branch.searcher import Searcher

TICK = 0.01


def count_time(monkeypatch):
    """From now on, time passes only when a deadline is checked, by one TICK for each check."""
    checks, remaining = [], Control.remaining.fget

    def counted(control):
        checks.append(None)
        return remaining(control)

    monkeypatch.setattr(deadline, "time", SimpleNamespace(perf_counter=lambda: TICK * len(checks)))
    monkeypatch.setattr(Control, "remaining", property(counted))
    # Each slice of a SAT solve seems to take its due time, and so keeps its few conflicts.
    slices = itertools.count(0, sat.SLICE_SECONDS)
    monkeypatch.setattr(sat, "time", SimpleNamespace(perf_counter=slices.__next__))


@contextlib.contextmanager
def ctrl_c_after(owner, name, is_due=lambda *arguments: True):
    """Give the stop signal, as Ctrl-C does, after each call of `owner.name` that is due."""
    controls, supervise, real = [], Control.supervise, getattr(owner, name)

    def noted(control, *arguments):
        controls.append(control)
        return supervise(control, *arguments)

    def watched(*arguments):
        value = real(*arguments)
        if is_due(*arguments):
            controls[-1].stop.set()
        return value

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Control, "supervise", noted)
        patch.setattr(owner, name, watched)
        yield


def stopped_early(problem, after=0, **options):
    """The result of Ctrl-C, pressed once a tree has passed this many nodes and has split."""

    def is_due(searcher):
        return searcher.nodes > after and searcher.n_open > 1

    with ctrl_c_after(Searcher, "search_slice", is_due), pytest.raises(Interrupted) as caught:
        solve(problem, **options)
    return caught.value.result


def heard_and_stopped(problem, reports, listen=lambda progress: None):
    """So many reports of progress that have a value, and then the result of Ctrl-C."""
    news = []

    def press(progress):
        listen(progress)
        news.extend([progress] * (progress.objective is not None))
        if len(news) == reports:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        solve(problem, progress=press)
    return [*news, caught.value.result]
