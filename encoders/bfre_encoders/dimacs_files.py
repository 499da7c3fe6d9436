"""DIMACS CNF, and WCNF as the MaxSAT Evaluation has written it since 2022, line by line."""

from collections.abc import Iterator, Sequence

from bfre_encoders.thresholds import Cnf


def cnf_lines(cnf: Cnf) -> Iterator[str]:
    empty = int((cnf.start[1:] == cnf.start[:-1]).sum())
    yield f"p cnf {cnf.n_booleans + bool(empty)} {len(cnf) + empty}"
    yield from _clause_lines(cnf)


def wcnf_lines(cnf: Cnf, weights: Sequence[int]) -> Iterator[str]:
    """Boolean k + 1 costs `weights[k]` if true, or if the weight is negative, its size if false."""
    yield from (f"h {line}" for line in _clause_lines(cnf))
    for boolean, weight in enumerate(weights, 1):
        if weight:
            yield f"{abs(weight)} {-boolean if weight > 0 else boolean} 0"


def _clause_lines(cnf: Cnf) -> Iterator[str]:
    """Not every reader takes an empty clause, so it becomes a spare Boolean and its negation."""
    spare = cnf.n_booleans + 1
    for clause in cnf:
        if clause:
            yield f"{' '.join(map(str, clause))} 0"
        else:
            yield from (f"{spare} 0", f"{-spare} 0")
