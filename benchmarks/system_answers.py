"""Holds the answers about systems against published ones, and exits with 1 on a difference.

    python -m benchmarks.system_answers FOLDER...

A folder's answers.json gives, for each file, "SAT" or "UNSAT", or an object with some of the keys
minimal, maximal, least, greatest, x and value.
"""

import argparse
import json
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from benchmarks import published
from bfre_sat import Problem, check, maximal_solutions, minimal_solutions, optima

SEARCHES = {
    "minimal": minimal_solutions,
    "least": minimal_solutions,
    "maximal": maximal_solutions,
    "greatest": maximal_solutions,
}


def rounded(points: Iterable[Iterable[Any]]) -> list[list[float]]:
    """Publications print decimals, and list points in any order."""
    return sorted([round(float(value), 12) for value in point] for point in points)


def agrees(problem: Problem, key: str, expected: Any) -> bool:
    if key == "verdict":
        return check(problem).consistent is (expected == "SAT")
    if key == "value":
        return {optimum.objective for optimum in optima(problem)} == {expected}
    if key == "x":
        return rounded(optimum.x for optimum in optima(problem)) == rounded([expected])
    found = SEARCHES[key](problem)
    return rounded(found) == rounded(expected if key in ("minimal", "maximal") else [expected])


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare with published answers about systems.")
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    outcomes = []
    for folder in parser.parse_args().folders:
        for name, answers in json.loads((folder / published.ANSWERS).read_bytes()).items():
            problem = published.read(folder / name)
            for key, expected in (
                {"verdict": answers} if type(answers) is str else answers
            ).items():
                began = time.process_time()
                outcomes.append(agrees(problem, key, expected))
                word = "agrees" if outcomes[-1] else "DIFFERS"
                print(f"{name:<40} {key:<9} {word:<8} {time.process_time() - began:.2f} s")
    print(f"{sum(outcomes)} of {len(outcomes)} agree")
    sys.exit(not all(outcomes))


if __name__ == "__main__":
    main()
