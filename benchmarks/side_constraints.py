"""Budget rows on the benchmark families, beside SCIP on the same model.

    python -m benchmarks.side_constraints [--n 30] [--rows 1] [--seeds 5] [--methods auto miqp]

Weights are whole numbers from 1 to 20. Each budget is 90%, 75% or 50% of the way from the least
that the rows allow to what their own optimum spends, so the first always binds. Times are CPU
seconds for our search, and seconds of the clock where SCIP runs in a child process.
"""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Iterator

import numpy as np

from bfre_sat import Problem, Result, generate, solve
from bfre_sat.methods.compiled import library
from bfre_sat.model.generators import FAMILIES

SHARES = (0.9, 0.75, 0.5)


def budgeted(family: str, n: int, seed: int, rows: int, relation: str) -> Iterator[Problem]:
    problem = generate(family, n, seed)
    weights = np.random.default_rng([seed, rows]).integers(1, 21, (rows, n))
    spent = weights @ solve(problem).to_numpy()
    cheapest = weights @ solve(problem.replace(c=weights.sum(axis=0), Q=None)).to_numpy()
    for share in SHARES:
        budget = np.ceil(cheapest + share * (spent - cheapest))
        lower = budget if relation == "=" else None
        yield problem.replace(constraints={"A": weights, "lb": lower, "ub": budget})


def timed(problem: Problem, method: str, time_limit: float) -> tuple[Result, float]:
    clock = time.process_time if method == "auto" else time.perf_counter
    began = clock()
    result = solve(problem, method=method, time_limit=time_limit)
    return result, clock() - began


def require_agreement(results: list[Result]) -> None:
    values = [result.objective for result in results if result.objective is not None]
    bounds = [result.bound for result in results if result.bound is not None]
    if values and (max(bounds) > min(values) or any(r.status == "infeasible" for r in results)):
        raise SystemExit(f"the methods disagree: {results}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Budget rows on the benchmark families.")
    parser.add_argument("--n", type=int, default=30)
    parser.add_argument("--rows", type=int, default=1)
    parser.add_argument("--relation", choices=("<=", "="), default="<=")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--methods", nargs="+", default=["auto", "miqp"])
    parser.add_argument("--time-limit", type=float, default=10)
    given = parser.parse_args()
    library.wait()
    print(
        "| family",
        *(f"{name}: proved | median, s | worst, s" for name in given.methods),
        sep=" | ",
        end=" |\n",
    )
    print("| --- " + "| ---: " * 3 * len(given.methods) + "|")
    for family in given.families:
        runs = [
            [timed(problem, method, given.time_limit) for method in given.methods]
            for seed in range(given.first_seed, given.first_seed + given.seeds)
            for problem in budgeted(family, given.n, seed, given.rows, given.relation)
        ]
        for run in runs:
            require_agreement([result for result, _ in run])
        cells = [family]
        for own in zip(*runs, strict=True):
            proved = sum(result.status in ("optimal", "infeasible") for result, _ in own)
            seconds = [seconds for _, seconds in own]
            cells += [
                f"{proved}/{len(own)}",
                f"{statistics.median(seconds):.2f}",
                f"{max(seconds):.2f}",
            ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
