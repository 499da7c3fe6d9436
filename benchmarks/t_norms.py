"""What `check` costs with each t-norm, and with bounds, beside the product on the same clauses.

    python -m benchmarks.t_norms [--rows 300000] [--repeats 3]

The yardstick is the family "system" as it is. The other systems keep its pattern and its levels.
In computed data each entry is the float whose term arrives at its row's level at the variable's
threshold. In exact data a row's entries have two digits, and its level is their term at 4/5, as a
fraction. Times are CPU seconds in a fresh process, the median of the repeats.
"""

from __future__ import annotations

import argparse
import statistics
import time
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.systems import in_fresh_process
from bfre_sat import Problem, check
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import build_formula
from bfre_sat.model.generators import ROWS_PER_VARIABLE, family_data
from bfre_sat.model.t_norms import t_norm_named

RATIONAL = ("product", "hamacher(0.5)", "einstein", "sugeno-weber(2)", "dubois-prade(0.9)")
IRRATIONAL = (
    "frank(2)",
    "yager(2)",
    "yager(0.5)",
    "dombi(2)",
    "schweizer-sklar(2)",
    "schweizer-sklar(-2)",
    "aczel-alsina(2)",
)


def rows_for(pattern: dict[str, Any], composition: str, is_exact: bool) -> list[Any]:
    """T is symmetric, so its inverse also gives the entry for a threshold."""
    t_norm, rng = t_norm_named(composition), np.random.default_rng(1)
    m, n = pattern["a_plus"]["shape"]
    b: Any = np.array(pattern["b"])
    if is_exact:
        entry = rng.integers(50, 101, m)
        b = t_norm.value(Ratios(entry, np.array([100])), Ratios.number(Fraction(4, 5))).fractions()
    matrices = []
    for name in ("a_plus", "a_minus"):
        row, col = (np.array(pattern[name][key]) for key in ("row", "col"))
        if is_exact:
            values = entry[row] / 100
        else:
            found = t_norm.enclosed_inverses(rng.integers(62, 100, n)[col] / 100, b[row])
            values = (found.low + found.high) / 2
        matrices.append(sparse.csr_array((values, (row, col)), (m, n)))
    return [*matrices, b]


def timed_check(rows: list[Any], composition: str, bounds: Any) -> float:
    problem = Problem(*rows, composition=composition, bounds=bounds)
    began = time.process_time()
    if not check(problem):
        raise SystemExit(f"a planted system was not found consistent with {composition}")
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description="What check costs with each t-norm.")
    parser.add_argument("--rows", type=int, default=300_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    pattern = family_data("system", given.rows // ROWS_PER_VARIABLE["system"], 1)
    own = [pattern[name] for name in ("a_plus", "a_minus", "b")]
    box = build_formula(Problem(*own).system)
    # Tighter bounds would take literals away, and make the search easier.
    bounds = np.column_stack([box.lower.floats, box.upper.floats])
    cases = [("product", "the family's", own, None), ("product", "with bounds", own, bounds)]
    cases += [(name, "exact", rows_for(pattern, name, True), None) for name in RATIONAL[1:]]
    cases += [
        (name, "computed", rows_for(pattern, name, False), None)
        for name in (*RATIONAL, *IRRATIONAL)
    ]
    turns = [
        # In turns, so that a change in the machine's load falls on all.
        [in_fresh_process(timed_check, rows, name, limits) for name, _, rows, limits in cases]
        for _ in range(given.repeats)
    ]
    seconds = list(map(statistics.median, zip(*turns, strict=True)))
    print("| composition | data | seconds | ratio |\n| --- | --- | ---: | ---: |")
    for (name, kind, *_), spent in zip(cases, seconds, strict=True):
        print(f"| {name} | {kind} | {spent:.2f} | {spent / seconds[0]:.2f} |")


if __name__ == "__main__":
    main()
