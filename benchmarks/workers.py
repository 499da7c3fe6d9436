"""One worker against two threads and two Dask workers, with estimates for larger clusters."""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from concurrent.futures import Executor

from distributed import Client, LocalCluster

from benchmarks.instances import instances, whole_numbers
from benchmarks.simulation import simulated
from benchmarks.tables import table
from bfre_sat import Problem, Result, solve
from bfre_sat.methods.compiled import library

ESTIMATED = (2, 16, 64)
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def speed_ups(problem: Problem, executor: Executor) -> list[str]:
    """One worker's seconds, and how many times as fast each other way is."""
    alone = solve(problem, method="branch")
    shared = [solve(problem, method="branch", workers=2), solve(problem, executor=executor)]
    timed = [(result, result.seconds) for result in shared]
    timed += [simulated(problem, workers) for workers in ESTIMATED]
    for result, _ in timed:
        _require_agreement(result, alone)
    return [f"{alone.seconds:.1f}", *(f"{alone.seconds / seconds:.2f}" for _, seconds in timed)]


def _require_agreement(result: Result, alone: Result) -> None:
    if result.status != "optimal" or result.exact_objective != alone.exact_objective:
        sys.exit(f"FAULT: {result.status} at {result.objective}, but {alone.objective} alone")


def main(argv: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m benchmarks.workers", description=__doc__)
    parser.add_argument("work", nargs="+", help="as for python -m benchmarks")
    parser.add_argument("--seeds", default="1", help="(default: 1)")
    arguments = parser.parse_args(argv)
    work = instances(arguments.work, whole_numbers(arguments.seeds))
    library.wait()
    rows = []
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster) as client,
    ):
        client.run(library.wait)
        for instance in work:
            rows.append([instance.name, *speed_ups(instance.load(), client.get_executor())])
            print(*rows[-1], file=sys.stderr)
    estimates = [f"estimate, {workers}" for workers in ESTIMATED]
    print(table(["instance", "1 worker (s)", "2 threads", "2 Dask workers", *estimates], rows))


if __name__ == "__main__":
    main()
