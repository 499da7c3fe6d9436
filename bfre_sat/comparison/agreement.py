"""Claims about one problem that cannot all be true."""

import math
from collections.abc import Mapping
from itertools import permutations

from bfre_sat.comparison.records import Run


def disagreements(runs: Mapping[str, Run], sign: int) -> list[str]:
    """Every value is that of a checked point, so no bound may pass it, finished or not.

    `sign` is 1 for a minimum and −1 for a maximum.
    """
    found = []
    for (finder, witness), (prover, proof) in permutations(runs.items(), 2):
        if witness.value is None:
            continue
        if proof.status == "infeasible":
            found.append(f"{prover} says that there is no solution, but {finder} has one")
        elif proof.bound is not None:
            allowed = proof.slack + 4 * math.ulp(witness.value)
            if sign * (proof.bound - witness.value) > allowed:
                found.append(
                    f"{prover} says that nothing is better than {proof.bound:.12g}, "
                    f"but {finder} has {witness.value:.12g}"
                )
    return found
