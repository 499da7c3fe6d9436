"""Each route for objectives that are not quadratic, beside its yardstick and beside SCIP.

    python -m benchmarks.objectives [--cases bottleneck monomial] [--seeds 3] [--time-limit 10]

The yardstick is `check` for the largest of terms, and otherwise the plain problem of the family
whose rows the case has. SCIP gets the direct model, as `method="miqp"`. Times are CPU seconds, with
those of SCIP's process, and leave out reading the objective. Every run starts from a new problem.
"""

from __future__ import annotations

import argparse
import os
import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from bfre_sat import Problem, check, solve
from bfre_sat.methods.compiled import library
from bfre_sat.model.generators import family_data

T = TypeVar("T")
Data = dict[str, Any]


class Case(NamedTuple):
    family: str
    n: int
    objective: Callable[[Data, np.random.Generator, int], str]


def largest(_: Data, rng: np.random.Generator, n: int) -> str:
    forms = ("{a}*x{j}", "{a}*(1 - x{j})", "{a}*sqrt(x{j})", "{a}*exp(-x{j})")
    picks = zip(rng.integers(0, 4, n), rng.integers(100, 1000, n), strict=True)
    return f"max({', '.join(forms[k].format(a=a, j=j) for j, (k, a) in enumerate(picks, 1))})"


def crossing(_: Data, rng: np.random.Generator, n: int) -> str:
    pairs = enumerate(rng.integers(100, 1000, (n, 2)), 1)
    return f"max({', '.join(f'{a}*x{j}, {b}*(1 - x{j})' for j, (a, b) in pairs)})"


def ratio(data: Data, rng: np.random.Generator, n: int) -> str:
    """The family's objective over a positive function of the same degree."""
    top = [f"{c}*x{j}" for j, c in enumerate(data["c"], 1)]
    top += [f"{q / 2}*x{i + 1}*x{j + 1}" for (i, j), q in np.ndenumerate(data.get("Q", [[]])) if q]
    degree = 1 + ("Q" in data)
    bottom = [f"{d}*x{j}^{degree}" for j, d in enumerate(rng.integers(1, 21, n), 1)]
    return f"({' + '.join(top)})/(1 + {' + '.join(bottom)})"


def monomial(_: Data, rng: np.random.Generator, n: int) -> str:
    """Shifted, since these rows let some variables be 0."""
    return "*".join(f"(x{j} + 0.1)^({k / 100})" for j, k in enumerate(rng.integers(-99, 100, n), 1))


def terms(_: Data, rng: np.random.Generator, n: int) -> str:
    """As in the family, many terms have their minimum inside the box."""
    forms = (
        "{a}*(exp(x{j}) - {b}*x{j})",
        "{a}*(x{j} - log(0.1 + {b}*x{j})/2)",
        "{a}*sin(3*{b}*x{j})/3",
        "{a}*abs({b}*x{j} - 0.8)",
    )
    picks = zip(
        rng.integers(0, 4, n), rng.integers(-25, 51, n), rng.integers(14, 20, n), strict=True
    )
    return " + ".join(forms[k].format(a=a, b=b / 10, j=j) for j, (k, a, b) in enumerate(picks, 1))


CASES = {
    "bottleneck": Case("system", 33_334, largest),
    "bottleneck-crossing": Case("system", 33_334, crossing),
    "bottleneck-small": Case("system", 300, largest),
    "ratio-linear": Case("linear", 150, ratio),
    "ratio-convex": Case("convex", 30, ratio),
    "ratio-concave": Case("concave", 30, ratio),
    "ratio-indefinite": Case("indefinite", 30, ratio),
    "monomial-small": Case("separable", 50, monomial),
    "monomial": Case("separable", 150, monomial),
    "sum-small": Case("separable", 50, terms),
    "sum": Case("separable", 150, terms),
}


def timed(work: Callable[..., T], problem: Problem, **options: Any) -> tuple[T, float]:
    def clock() -> float:
        return time.process_time() + os.times().children_user + os.times().children_system

    began = clock()
    return work(problem, **options), clock() - began


def row(name: str, seeds: range, time_limit: float) -> list[str]:
    (family, n, objective), yardsticks, ours, theirs = CASES[name], [], [], []
    for seed in seeds:
        data = family_data(family, n, seed)
        rows = {key: data[key] for key in ("a_plus", "a_minus", "b")}
        text = objective(data, np.random.default_rng(seed), n)
        yardsticks.append(timed(check if family == "system" else solve, Problem(**data))[1])
        own, seconds = timed(solve, Problem(**rows, objective=text))
        ours.append(seconds)
        if own.status != "optimal" or "scip" in own.method:
            raise SystemExit(f"{name}, seed {seed}: {own.status} by {own.method}")
        if time_limit:
            problem = Problem(**rows, objective=text)
            peer, seconds = timed(solve, problem, method="miqp", time_limit=time_limit)
            theirs += [seconds] * (peer.status == "optimal")
            for one, other in ((own, peer), (peer, own)):
                if None not in (one.bound, other.objective) and one.bound > other.objective:  # type: ignore[operator]
                    raise SystemExit(f"{name}, seed {seed}: a bound is above the other's value")
    ratios = [a / b for a, b in zip(ours, yardsticks, strict=True)]
    medians = (f"{statistics.median(times):.2g}" for times in (yardsticks, ours))
    proved = f"{len(theirs)} of {len(seeds)}" + (
        f", {statistics.median(theirs):.2g}" if theirs else ""
    )
    return [
        name,
        f"{n:,}",
        *medians,
        f"{sum(ours) / sum(yardsticks):.1f}",
        f"{max(ratios):.1f}",
        proved,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Objectives that are not quadratic.")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=10, help="SCIP's; 0 leaves it out")
    given = parser.parse_args()
    library.wait()
    for warm_up in ("sum-small", "ratio-convex"):
        row(warm_up, range(1), 0)
    print("| case | n | yardstick | ours | ratio of totals | worst ratio | SCIP: proved, median |")
    print("| --- " + "| ---: " * 6 + "|")
    for name in given.cases:
        seeds = range(given.first_seed, given.first_seed + given.seeds)
        print(f"| {' | '.join(row(name, seeds, given.time_limit))} |", flush=True)


if __name__ == "__main__":
    main()
