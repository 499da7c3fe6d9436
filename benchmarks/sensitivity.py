"""`sensitivity` on the benchmark families, beside one plain solve for each row.

    python -m benchmarks.sensitivity [--n 30] [--seeds 3] [--first-seed 1]

Counts and CPU seconds are means over the seeds. Both ways must give the same optima.
"""

from __future__ import annotations

import argparse
import math
import time

import numpy as np

from bfre_sat import Problem, generate, sensitivity, solve
from bfre_sat.analysis.sensitivity.rows import RowRemoval
from bfre_sat.analysis.sensitivity.searches import Searches
from bfre_sat.base.deadline import Control
from bfre_sat.methods.compiled import library
from bfre_sat.model.generators import FAMILIES

COLUMNS = {
    "rows": ".0f",
    "with a gain": ".0f",
    "searches for rows": ".0f",
    "their seconds": ".2f",
    "of a solve for each row": ".2f",
    "searches for intervals": ".0f",
    "seconds in all": ".2f",
}


def one_by_one(problem: Problem) -> list[float | None]:
    data = {"a_plus": problem.a_plus, "a_minus": problem.a_minus, "b": problem.b}
    return [
        solve(problem.replace(**{key: np.delete(data[key], i, axis=0) for key in data})).objective
        for i in range(problem.n_rows)
    ]


def measured(problem: Problem) -> list[float]:
    clock = [time.process_time()]
    found = sensitivity(problem)
    clock.append(time.process_time())
    searches = Searches(Control.starting_now(None), found.result.seconds)
    removal = RowRemoval(problem, found.result, searches)
    removal.screen()
    removal.run(math.inf)
    clock.append(time.process_time())
    expected = one_by_one(problem)
    clock.append(time.process_time())
    for row, value in zip(found["rows"], expected, strict=True):
        if value is None or not math.isclose(row["without"], value, rel_tol=1e-6):
            raise SystemExit(f"without row {row['name']}: {row['without']} against {value}")
    whole, rows, plain = np.diff(clock)
    gaining = sum(bool(row["gain"]) for row in found["rows"])
    others = found.searches - searches.count
    return [problem.n_rows, gaining, searches.count, rows, rows / plain, others, whole]


def main() -> None:
    parser = argparse.ArgumentParser(description="Sensitivity on the benchmark families.")
    parser.add_argument("--n", type=int, default=30)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    given = parser.parse_args()
    library.wait()
    print(f"| family | {' | '.join(COLUMNS)} |\n| --- {'| ---: ' * len(COLUMNS)}|")
    for family in given.families:
        seeds = range(given.first_seed, given.first_seed + given.seeds)
        means = np.mean([measured(generate(family, given.n, seed)) for seed in seeds], axis=0)
        print(f"| {family} | {' | '.join(map(format, means, COLUMNS.values()))} |", flush=True)


if __name__ == "__main__":
    main()
