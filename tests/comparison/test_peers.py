import math
from functools import cache

import pytest

from bfre_sat.comparison import peers
from bfre_sat.comparison.records import Entrant, Rules, installed_peers
from bfre_sat.model.generators import generate
from tests.support.judging import Judged
from tests.support.random_problems import seeded_problems


@pytest.fixture(params=["scip", "gurobi"])
def peer(request):
    if request.param not in installed_peers():
        pytest.skip(f"needs {request.param}")
    return request.param


def run(problem, peer, model="tightened", time_limit=math.inf):
    return peers.run_peer(problem, Entrant(peer, model), Rules(time_limit, 1e-7), lambda: None)


@cache
def cases():
    tiny = {"a_plus": [[1, 1]], "b": [1], "c": ["3e-12", "2e-12"], "constant": "1e-12"}
    return [Judged(data) for data in [tiny, *seeded_problems("peers", 40, most_variables=3)]]


@pytest.mark.parametrize("model", ["tightened", "paper"])
def test_a_peer_reaches_the_oracles_answer(peer, model):
    for case in cases():
        found = run(case.problem, peer, model)
        assert found.status == ("infeasible" if case.optimum is None else "optimal"), case.data
        if case.optimum is not None:
            optimum = pytest.approx(float(case.optimum), abs=found.slack, rel=1e-12)
            assert (found.value, found.bound) == (optimum, optimum), case.data


def test_a_peer_at_its_limit_claims_no_proof(peer):
    assert run(generate("indefinite", 40), peer, time_limit=0).status in ("feasible", "unknown")


def test_a_peer_that_is_not_installed_is_skipped(monkeypatch):
    monkeypatch.setattr(peers, "installed_peers", list)
    found = run(generate("linear", 5), "gurobi")
    assert (found.status, found.note) == ("skipped", "gurobipy is not installed")


def test_a_model_past_gurobis_licence_is_skipped(monkeypatch):
    gurobipy = pytest.importorskip("gurobipy")

    class Limited(gurobipy.Model):
        def optimize(self):
            raise gurobipy.GurobiError(10010, "Model too large for size-limited license")

    monkeypatch.setattr(gurobipy, "Model", Limited)
    found = run(generate("linear", 5), "gurobi")
    assert (found.status, "too large" in found.note) == ("skipped", True)
