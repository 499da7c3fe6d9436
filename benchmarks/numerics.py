"""The long form of the property tests: many singular and badly scaled problems, n = 8 to 30."""

import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks import numerics_problems
from benchmarks.numerics_checks import bound_faults, invariance_faults
from bfre_sat import Problem, solve
from bfre_sat.methods.compiled import library

KINDS = list(numerics_problems.KINDS)
SIZES = range(8, 31)


def trial(seed: int, time_limit: float | None = None) -> tuple[str, float, list[str]]:
    """The seed's kind of problem, the seconds that it takes to solve, and its faults."""
    kind, n = KINDS[seed % len(KINDS)], SIZES[seed % len(SIZES)]
    data, rng = numerics_problems.problem(kind, n, seed), np.random.default_rng(seed)
    problem = Problem(**data)
    result = solve(problem, time_limit=time_limit)
    faults = [
        *invariance_faults(data, result, rng, time_limit),
        *bound_faults(problem, result, rng),
    ]
    return kind, result.seconds, [f"{kind} {n} seed {seed}, {fault}" for fault in faults]


def main(argv: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(prog="python -m benchmarks.numerics", description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="(default: %(default)s)")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10, help="for each solve (default: 10)")
    parser.add_argument("--processes", type=int, default=1)
    arguments = parser.parse_args(argv)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    seconds: dict[str, list[float]] = {}
    faulty: Counter[str] = Counter()
    library.wait()
    with ProcessPoolExecutor(arguments.processes, initializer=library.wait) as pool:
        trials = pool.map(partial(trial, time_limit=arguments.time_limit), seeds, chunksize=10)
        for kind, taken, faults in trials:
            seconds.setdefault(kind, []).append(taken)
            faulty[kind] += bool(faults)
            for fault in faults:
                print(f"FAULT: {fault}", file=sys.stderr, flush=True)
    print("| kind | problems | with a fault | median (s) | over 1 s | slowest (s) |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for kind, times in sorted(seconds.items()):
        counts = f"{len(times):,} | {faulty[kind]} | {np.median(times):.3f}"
        print(f"| {kind} | {counts} | {sum(time > 1 for time in times)} | {max(times):.2f} |")
    return int(any(faulty.values()))


if __name__ == "__main__":
    sys.exit(main())
