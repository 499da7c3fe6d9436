"""The CPU time of `solve`, `prove` and `verify`, and the size of the certificate."""

import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from benchmarks.instances import Instance, instances, whole_numbers
from bfre_sat import InputError, generate, prove, solve, verify
from bfre_sat.methods.compiled import library
from bfre_sat.results.optimality import percentage, relative_gap

# Published optima have nine digits, and ours six decimals.
AGREEMENT = 1e-6


def measured(instance: Instance, path: Path, time_limit: float) -> tuple[list[float], bool]:
    """Seconds for each of the three, megabytes and the gap; and whether a known optimum agrees."""
    problems = [instance.load() for _ in range(3)]
    clock = [time.process_time()]
    solve(problems[0], time_limit=time_limit)
    clock.append(time.process_time())
    prove(problems[1], path, time_limit=time_limit)
    clock.append(time.process_time())
    proved = verify(problems[2], path)
    clock.append(time.process_time())
    value, bound, known = proved.exact_objective, proved.exact_bound, instance.answer
    if value is None or bound is None:
        gap, agrees = (
            0 if bound is None else float("inf"),
            bound is not None or known in (None, "UNSAT"),
        )
    else:
        gap, agrees = relative_gap(value, abs(value - bound)), known != "UNSAT"
        if isinstance(known, int | float):
            slack = AGREEMENT * max(abs(known), 1)
            agrees = min(value, bound) - slack <= known <= max(value, bound) + slack
    seconds = [later - earlier for earlier, later in pairwise(clock)]
    return [*seconds, path.stat().st_size / 1e6, gap], agrees


def main(argv: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(prog="python -m benchmarks.certificates", description=__doc__)
    parser.add_argument("words", nargs="+", help="instances, as for python -m benchmarks")
    parser.add_argument("--seeds", default="1-3", help="for the families (default: %(default)s)")
    parser.add_argument("--time-limit", type=float, default=60, help="(default: %(default)s)")
    arguments = parser.parse_args(argv)
    try:
        chosen = instances(arguments.words, whole_numbers(arguments.seeds))
    except InputError as error:
        parser.error(str(error))
    library.wait()
    print("| instance | solve (s) | prove (s) | verify (s) | MB | gap |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    faults = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.jsonl")
        prove(generate("indefinite", 15), path)  # Loads the code.
        for instance in chosen:
            (*figures, gap), agrees = measured(instance, path, arguments.time_limit)
            cells = [instance.name, *(f"{figure:.3g}" for figure in figures), percentage(gap)]
            print(f"| {' | '.join(cells)} |", flush=True)
            if not agrees:
                faults += 1
                print(f"FAULT: {instance.name} contradicts {instance.answer}", file=sys.stderr)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
