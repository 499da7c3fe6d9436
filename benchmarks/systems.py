"""How `check` scales, beside bare PySAT on the same clauses.

    python -m benchmarks.systems [--rows 100000 300000 1000000] [--repeats 5]

Each measurement has a fresh process, so that its peak memory is its own. Times are CPU seconds,
the median of the repeats.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import statistics
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pysat.solvers import Cadical195
from scipy import sparse

from bfre_sat import Problem, boxes, check
from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula
from bfre_sat.model.generators import ROWS_PER_VARIABLE, family_data
from bfre_sat.solver.certify import certified_verdict

DENSE_SHAPE = (4000, 2000)
PAIRS = 50


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def generate(folder: Path, rows: int) -> None:
    n = round(rows / ROWS_PER_VARIABLE["system"])
    data = family_data("system", n, 1)
    np.save(folder / "b.npy", data["b"])
    for name in ("a_plus", "a_minus"):
        matrix = data[name]
        if isinstance(matrix, dict):
            entries = (matrix["data"], (matrix["row"], matrix["col"]))
            matrix = sparse.coo_array(entries, tuple(matrix["shape"]))
        sparse.save_npz(folder / name, sparse.csr_array(matrix), compressed=False)


def arrays(folder: Path) -> tuple[Any, Any, Any]:
    plus, minus = (sparse.load_npz(folder / f"{name}.npz") for name in ("a_plus", "a_minus"))
    return plus, minus, np.load(folder / "b.npy")


def timed_check(plus: Any, minus: Any, b: Any) -> Cost:
    began = time.process_time()
    verdict = check(Problem(plus, minus, b))
    seconds = time.process_time() - began
    if not verdict.consistent:
        raise SystemExit(f"a planted system was not found consistent: {verdict.cause}")
    return Cost(seconds, peak_megabytes())


def whole_check(folder: Path) -> Cost:
    return timed_check(*arrays(folder))


def bare_pysat(folder: Path) -> Cost:
    """The clauses are ready as Python lists before the clock starts."""
    cnf = build_formula(Problem(*arrays(folder)).system).clauses.order_encoding()
    clauses = list(cnf)
    began = time.process_time()
    with Cadical195(bootstrap_with=clauses) as solver:
        solver.solve()
        seconds = time.process_time() - began
        model = np.array(solver.get_model())
    np.save(folder / "model.npy", np.pad(model > 0, (0, cnf.n_booleans - len(model))))
    return Cost(seconds, peak_megabytes())


def outside_the_solver(folder: Path) -> Cost:
    """Every step of `check`, with bare PySAT's model in place of the search."""
    before = peak_megabytes()
    given, truth = arrays(folder), np.load(folder / "model.npy")
    began = time.process_time()
    problem = Problem(*given)
    formula = build_formula(problem.system)
    for stream in formula.clauses.order_encoding().streams():
        deque(stream, maxlen=0)
    witness = formula.points[formula.clauses.decode(truth)]
    certified_verdict(problem, witness, Control.starting_now(None))
    return Cost(time.process_time() - began, peak_megabytes() - before)


def dense_check(is_computed: bool) -> Cost:
    """b is the composition at a hidden point: rounded to be exact, or as floats give it."""
    rng = np.random.default_rng(1)
    plus, minus, x = rng.random(DENSE_SHAPE), rng.random(DENSE_SHAPE), rng.random(DENSE_SHAPE[1])
    if not is_computed:
        plus, minus, x = plus.round(4), minus.round(4), x.round(2)
    b = np.maximum((plus * x).max(axis=1), (minus * (1 - x)).max(axis=1))
    return timed_check(plus, minus, b if is_computed else b.round(6))


def first_box() -> Cost:
    """Each row is met by either of two variables of its own."""
    began = time.process_time()
    next(boxes(Problem(np.repeat(np.eye(PAIRS), 2, axis=1), None, [0.5] * PAIRS)))
    return Cost(time.process_time() - began, peak_megabytes())


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def measure(repeats: int, work: Callable[..., Cost], *arguments: Any) -> Cost:
    return summary([in_fresh_process(work, *arguments) for _ in range(repeats)])


def summary(costs: Sequence[Cost]) -> Cost:
    return Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs))


def sparse_line(rows: int, repeats: int) -> str:
    with tempfile.TemporaryDirectory() as name:
        in_fresh_process(generate, Path(name), rows)
        # In turns, so that a change in the machine's load falls on all three.
        works = (bare_pysat, whole_check, outside_the_solver)
        turns = [[in_fresh_process(work, Path(name)) for work in works] for _ in range(repeats)]
    bare, whole, outside = map(summary, zip(*turns, strict=True))
    return (
        f"| {rows:,} | {whole.seconds:.2f} | {bare.seconds:.2f} "
        f"| {whole.seconds / bare.seconds:.2f} | {whole.megabytes:.0f} "
        f"| {outside.seconds / rows * 1e6:.2f} | {outside.megabytes / rows * 1e6:.0f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="How check scales, beside bare PySAT.")
    parser.add_argument("--rows", type=int, nargs="*", default=[100_000, 300_000, 1_000_000])
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print("| rows | check, s | PySAT, s | ratio | peak MB | outside, µs/row | outside, bytes/row |")
    print("| ---: " * 7 + "|")
    for rows in arguments.rows:
        print(sparse_line(rows, arguments.repeats), flush=True)
    print()
    for kind, is_computed in (("short decimals", False), ("computed", True)):
        cost = measure(arguments.repeats, dense_check, is_computed)
        shape = f"{DENSE_SHAPE[0]:,} × {DENSE_SHAPE[1]:,}"
        print(f"dense {shape}, {kind}: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB", flush=True)
    print(f"first of 2^{PAIRS} boxes: {measure(arguments.repeats, first_box).seconds:.3f} s")


if __name__ == "__main__":
    main()
