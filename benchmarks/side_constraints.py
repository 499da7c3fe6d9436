"""Budget rows on the benchmark families, beside SCIP on the same model.

    python -m benchmarks.side_constraints [--n 30] [--rows 1] [--seeds 5] [--methods auto]

Weights are whole numbers from 1 to 20. Each budget is 90%, 75% or 50% of the way from the least
that the rows allow to what their own optimum spends, so the first always binds. Times are CPU
seconds of this process, and the limit is on the clock.
"""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bfre_sat import Problem, generate, solve
from bfre_sat.comparison.agreement import disagreements
from bfre_sat.comparison.compare import entrants_of
from bfre_sat.comparison.records import Rules, Run
from bfre_sat.comparison.run_one import run_here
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


def timed(problem: Problem, method: str, time_limit: float) -> Run:
    (entrant,), began = entrants_of(method, presolve=True), time.process_time()
    run = run_here(problem, entrant, Rules(time_limit), lambda: None)
    return replace(run, seconds=time.process_time() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description="Budget rows on the benchmark families.")
    parser.add_argument("--n", type=int, default=30)
    parser.add_argument("--rows", type=int, default=1)
    parser.add_argument("--relation", choices=("<=", "="), default="<=")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--methods", nargs="+", default=["auto", "scip:tightened"])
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
            if faults := disagreements(dict(zip(given.methods, run, strict=True)), 1):
                raise SystemExit(f"{family}: {faults[0]}")
        cells = [family]
        for own in zip(*runs, strict=True):
            proved = sum(run.status in ("optimal", "infeasible") for run in own)
            seconds = [run.seconds or 0.0 for run in own]
            cells += [
                f"{proved}/{len(own)}",
                f"{statistics.median(seconds):.2f}",
                f"{max(seconds):.2f}",
            ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
