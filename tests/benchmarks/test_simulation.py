from benchmarks.simulation import Simulation, simulated
from tests.support.instances import LISTED, OPTIMA, family


def test_a_simulated_cluster_reaches_the_optimum():
    result, _ = simulated(family("sparse", 120), 16)
    assert (result.status, result.statistics["tasks"] > 2) == ("optimal", True)
    assert abs(result.exact_objective - OPTIMA["sparse", 120, 1]) <= LISTED


def test_tasks_overlap_on_the_simulated_clock(monkeypatch):
    """Tasks of 3, 1 and 1 seconds on two workers end at 1, 2 and 3."""
    clock = [0.0]
    monkeypatch.setattr("benchmarks.simulation.time.perf_counter", lambda: clock[0])
    monkeypatch.setattr("benchmarks.simulation.LATENCY_SECONDS", 0)
    simulation = Simulation(2)

    def task(seconds):
        clock[0] += seconds
        return seconds

    for seconds in (3, 1, 1):
        simulation.submit(task, seconds)
    ends = [(simulation.wait()[0][0].result(), simulation.now()) for _ in range(3)]
    assert ends == [(1, 1), (1, 2), (3, 3)]
