"""How much resident memory each public function keeps for each call of a long loop."""

import gc
import itertools
import multiprocessing
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import psutil

import bfre_sat as api
from benchmarks.systems import in_fresh_process
from benchmarks.tables import table
from bfre_sat.methods import METHODS

Call = Callable[[], object]
# Caches and the allocator's pools fill during this share of the loop, which is not counted.
SETTLING = 0.3


def solving_calls(folder: Path, threads: Executor, processes: Executor) -> dict[str, Call]:
    convex, separable = api.generate("convex", 15), api.generate("separable", 15)
    # No search of this ends before its time limit, so threads and executors get their turn.
    unfinished = partial(api.solve, api.generate("indefinite", 150), time_limit=0.06)
    calls: dict[str, Call] = {"solve": partial(api.solve, convex)}
    for method in list(METHODS)[1:]:
        problem = separable if method == "cpsat" else api.generate("convex", 6)
        calls[f"solve, {method}"] = partial(api.solve, problem, method=method, presolve=False)
    calls |= {
        "solve, workers=2": partial(unfinished, workers=2),
        "solve, cpsat, workers=2": partial(api.solve, separable, method="cpsat", workers=2),
        "solve, thread pool": partial(unfinished, executor=threads),
        "solve, process pool": partial(unfinished, executor=processes),
        "solve, checkpoint": partial(api.solve, convex, checkpoint=folder / "search.json"),
    }
    return calls


def other_calls(folder: Path) -> dict[str, Call]:
    random = np.random.default_rng(0)
    problem, q = api.generate("convex", 6), random.normal(size=(300, 300))
    ties = api.Problem([[1] * 4], None, [1], objective="(x1 - x2 + x3 - 0.12345678901234567)^2")
    # Every clause over three variables: inconsistent, and not plainly so.
    signs = np.array(list(itertools.product([0, 1], repeat=3)) * 2)
    broken = api.Problem(signs, 1 - signs, np.ones(len(signs)))
    answer, saved, exported = api.check(problem), folder / "problem.json", folder / "model.cnf"
    either, solution = api.Problem([[1, 1]], None, [1]), folder / "solution.txt"
    problem.save(saved)
    api.export(either, exported)
    solution.write_text("s SATISFIABLE\nv 1 2 0\n")
    calls: dict[str, Call] = {
        "Problem": lambda: api.Problem([], None, [], None, q * random.random()),
        "Problem.save": partial(problem.save, saved),
        "load": partial(api.load, saved),
        "generate": partial(api.generate, "convex", 15),
        "mean_variance": partial(api.mean_variance, [1, 2], [[2, 0.1], [0.1, 3]], risk=1),
        "check": partial(api.check, problem),
        "conflict": partial(api.conflict, broken),
        "write_proof": partial(api.write_proof, broken, folder),
        "min_tolerance": partial(api.min_tolerance, broken),
        "repair": partial(api.repair, broken),
        "variable_ranges": partial(api.variable_ranges, problem),
        "tables": partial(api.tables, problem, answer),
        "plot": partial(api.plot, problem, answer, folder / "picture.png"),
        "decode": partial(api.decode, either, exported, solution),
    }
    for name in ("answer.json", "answer.csv", "answer.xlsx"):
        calls[f"write_answer, {name}"] = partial(api.write_answer, problem, answer, folder / name)
    for name in ("export.wcnf", "export.lp", "export.mps"):
        calls[f"export, {name}"] = partial(api.export, either, folder / name)
    for listing in (api.optima, api.boxes, api.minimal_solutions, api.maximal_solutions):
        for label, most in (("", None), (", abandoned", 1)):
            calls[listing.__name__ + label] = partial(_take, partial(listing, ties), most)
    return calls


def _take(listing: Callable[[], Iterator[object]], most: int | None) -> list[object]:
    return list(itertools.islice(listing(), most))


def all_calls(folder: Path, threads: Executor, processes: Executor) -> dict[str, Call]:
    return solving_calls(folder, threads, processes) | other_calls(folder)


def growth(name: str, most_calls: int, seconds: float) -> list[str]:
    """The calls made, and what this process and its workers gained once they had settled."""
    with (
        tempfile.TemporaryDirectory() as folder,
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes,
    ):
        call = all_calls(Path(folder), threads, processes)[name]
        if name.startswith("solve"):
            processes.submit(_load_kernels).result()
            _load_kernels()
        call()
        settling = _repeat(call, SETTLING * most_calls, SETTLING * seconds)
        before = _resident_bytes()
        counted = _repeat(call, most_calls - settling, (1 - SETTLING) * seconds)
        gained = _resident_bytes() - before
    return [name, f"{settling + counted:,}", f"{gained / 1e3:,.0f}", f"{gained / counted:,.0f}"]


def _load_kernels() -> None:
    from bfre_sat.methods.compiled import library

    library.wait()


def _repeat(call: Call, most_calls: float, seconds: float) -> int:
    deadline, count = time.perf_counter() + seconds, 0
    while count < most_calls and time.perf_counter() < deadline:
        call()
        count += 1
    return count


def _resident_bytes() -> int:
    gc.collect()
    process = psutil.Process()
    return sum(one.memory_info().rss for one in (process, *process.children()))


def main(arguments: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m benchmarks.memory", description=__doc__)
    parser.add_argument("names", nargs="*", help="the rows to measure; by default, all")
    parser.add_argument("--calls", type=int, default=10_000)
    parser.add_argument("--seconds", type=float, default=60, help="the most for one row")
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        names = options.names or list(all_calls(Path(folder), Executor(), Executor()))
    rows = [in_fresh_process(growth, name, options.calls, options.seconds) for name in names]
    print(table(["call", "calls", "gained, kB", "for each call, bytes"], rows))


if __name__ == "__main__":
    main()
