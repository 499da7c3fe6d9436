from types import SimpleNamespace

import numpy as np
import pytest

from bfre_sat import Problem
from bfre_sat.base.deadline import Control
from bfre_sat.methods import shor_bound as shor
from tests.support.parts import brute_force, random_parts, whole_part

FOREVER = Control.starting_now(None)
ENDS_AFTER_SET_UP = SimpleNamespace(remaining=1.0, expired=True)


@pytest.mark.parametrize(
    "settings",
    [{}, {"MOST_WHOLE": 3, "BLOCK": 3}, {"STEPS": 3, "PANEL": 2}, {"SAFETY_SHARES": (-0.01,)}],
    ids=str,
)
def test_it_never_exceeds_the_optimum_however_poor_the_suggestion(monkeypatch, settings):
    for name, value in ({"STEPS": 100} | settings).items():
        monkeypatch.setattr(shor, name, value)
    for part, _, _ in random_parts("any", "shor", 60):
        optimum = brute_force(part, part.clauses.first, part.clauses.last)
        assert shor.shor_bound(part, FOREVER) <= optimum
        assert -np.inf < shor.shor_bound(part, ENDS_AFTER_SET_UP) <= optimum


def test_it_is_not_begun_without_the_time_to_set_up():
    part, _, _ = next(iter(random_parts("any", "shor", 1)))
    assert shor.shor_bound(part, Control.starting_now(0)) == -np.inf


@pytest.mark.parametrize("panel", [2, 250])
def test_the_cut_of_a_five_cycle_has_its_known_bound(monkeypatch, panel):
    """Delorme and Poljak give (25 + 5√5)/8 for it. Without the factorisation the bound is 5."""
    monkeypatch.setattr(shor, "PANEL", panel)
    ring = np.roll(np.eye(5), 1, axis=0)
    part, _ = whole_part(Problem([], None, [], [-2] * 5, 2 * (ring + ring.T)))
    known = -(25 + 5 * 5**0.5) / 8
    assert known - 0.05 < shor.shor_bound(part, FOREVER) <= known
