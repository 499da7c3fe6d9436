"""What `check` costs with each t-norm, and with bounds, beside the product on the same clauses.

    python -m benchmarks.t_norms [--rows 300000] [--repeats 3]

The rows have the pattern of the family "system". Each variable gets a lower and an upper
threshold of two digits, each entry has two digits too, and a row's level is that of its terms. So
the three entries of a row share a level only if they are chosen to: each is the entry, computed in
floats, whose term arrives at the row's level at its threshold. That data counts as computed. For
the rational t-norms there is also exact data, where a row has one entry value and one threshold.
Times are CPU seconds in a fresh process, the median of the repeats, and include `Problem`.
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
from bfre_sat.model.generators import ROWS_PER_VARIABLE, family_data
from bfre_sat.model.t_norms import t_norm_named

RATIONAL = ("product", "hamacher(0.5)", "einstein", "sugeno-weber(2)", "dubois-prade(0.9)")
IRRATIONAL = ("frank(2)", "yager(2)", "yager(0.5)", "dombi(2)", "schweizer-sklar(2)", "schweizer-sklar(-2)", "aczel-alsina(2)")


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
    began = time.process_time()
    if not check(Problem(*rows, composition=composition, bounds=bounds)):
        raise SystemExit(f"a planted system was not found consistent with {composition}")
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description="What check costs with each t-norm.")
    parser.add_argument("--rows", type=int, default=300_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    pattern = family_data("system", given.rows // ROWS_PER_VARIABLE["system"], 1)
    cases: list[tuple[str, str, Any]] = [(name, "exact", None) for name in RATIONAL]
    cases.insert(1, ("product", "exact", (0.1, 0.9)))
    cases += [(name, "computed", None) for name in (*RATIONAL, *IRRATIONAL)]
    rows = [rows_for(pattern, name, kind == "exact") for name, kind, _ in cases]
    # In turns, so that a change in the machine's load falls on all.
    turns = [
        [in_fresh_process(timed_check, own, name, bounds) for own, (name, _, bounds) in zip(rows, cases, strict=True)]
        for _ in range(given.repeats)
    ]
    seconds = list(map(statistics.median, zip(*turns, strict=True)))
    print("| composition | data | seconds | of the product's, exact |\n| --- | --- | ---: | ---: |")
    for (name, kind, bounds), own in zip(cases, seconds, strict=True):
        print(f"| {name}{', with bounds' * bool(bounds)} | {kind} | {own:.2f} | {own / seconds[0]:.2f} |")


if __name__ == "__main__":
    main()
