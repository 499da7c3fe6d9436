"""Certificates as the judge of `solve`, on seeded problems with n = 8 to 30."""

import sys
import tempfile
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from benchmarks import numerics_problems
from benchmarks.numerics import KINDS, SIZES
from bfre_sat import Problem, Result, Verification, prove, solve, verify
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.methods.compiled import library

COMPOSITIONS = (
    *("product", "min", "lukasiewicz", "einstein", "hamacher(0)", "hamacher(0.5)"),
    *("sugeno-weber(-0.5)", "sugeno-weber(3)", "dubois-prade(0.5)"),
)
VERDICTS = ("exact", "within 1e-6", "undecided", "fault")


def problem_of(seed: int) -> tuple[str, Problem]:
    """Every other seed has new rows: any rational t-norm, bounds, and at times a b in floats."""
    kind, n = KINDS[seed % len(KINDS)], SIZES[seed % len(SIZES)]
    problem = Problem(**numerics_problems.problem(kind, n, seed))
    if seed % 2 == 0:
        return kind, problem
    rng = np.random.default_rng(seed)
    problem = problem.replace(composition=str(rng.choice(COMPOSITIONS)))
    x = [Fraction(int(k), 20) for k in rng.integers(0, 21, n)]
    system, b = problem.system, [Fraction(0)] * problem.n_rows
    for matrix, u in ((system.plus, x), (system.minus, [1 - at for at in x])):
        terms = system.t_norm.value(matrix.values.ratios(), Ratios.of(u)[matrix.col])
        for i, term in zip(matrix.row.tolist(), terms.fractions(), strict=True):
            b[i] = max(b[i], term)
    reach = rng.choice([0, 2, 5, 10, 10, 10], (n, 2)).tolist()
    bounds = [
        (max(at - Fraction(below, 10), 0), min(at + Fraction(above, 10), 1))
        for at, (below, above) in zip(x, reach, strict=True)
    ]
    return kind, problem.replace(b=list(map(float, b)) if rng.random() < 0.3 else b, bounds=bounds)


def verdict(result: Result, proved: Verification, sign: int) -> str:
    value, bound = proved.exact_objective, proved.exact_bound
    if result.exact_objective is None or result.bound is None:
        if result.status == "infeasible" and value is not None:
            return "fault"
        return "exact" if result.status == "infeasible" and bound is None else "undecided"
    if bound is None or sign * (result.exact_objective - bound) < 0:
        return "fault"
    # A bound that equals the value is rounded with it.
    if value is not None and sign * (float(value) - result.bound) < 0:
        return "fault"
    distance = abs(result.exact_objective - bound)
    return VERDICTS[(distance > 0) + (distance > abs(result.exact_objective) / 10**6)]


def main(argv: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(prog="python -m benchmarks.judge", description=__doc__)
    parser.add_argument("--count", type=int, default=2000, help="(default: %(default)s)")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10, help="for each call (default: 10)")
    arguments = parser.parse_args(argv)
    library.wait()
    counts: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.jsonl")
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
            kind, problem = problem_of(seed)
            result = solve(problem, time_limit=arguments.time_limit)
            prove(problem, path, time_limit=arguments.time_limit)
            proved = verify(problem, path)
            counts[kind, found := verdict(result, proved, problem.objective.sign)] += 1
            if found in VERDICTS[2:]:
                ours = [v and float(v) for v in (proved.exact_objective, proved.exact_bound)]
                theirs = f"{result.status}, {result.objective}, {result.bound}"
                print(
                    f"{found}: {kind} seed {seed}; solve {theirs}; proved {ours}", file=sys.stderr
                )
    print(f"| kind | {' | '.join(VERDICTS)} |\n| --- |{' ---: |' * len(VERDICTS)}")
    for kind in KINDS:
        print(f"| {kind} | {' | '.join(str(counts[kind, found]) for found in VERDICTS)} |")
    return int(any(counts[kind, "fault"] for kind in KINDS))


if __name__ == "__main__":
    sys.exit(main())
