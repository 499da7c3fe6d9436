"""Problems that are too large for the oracle."""

import csv
import itertools
from fractions import Fraction

import numpy as np

from benchmarks import families
from tests.support.cases import ROOT
from tests.support.random_problems import as_problem

OPTIMA = {
    (row["family"], int(row["n"]), int(row["seed"])): Fraction(row["optimum"])
    for row in csv.DictReader((ROOT / "benchmarks/optima.csv").read_text().splitlines())
}
# The optima are listed to six decimals.
LISTED = Fraction(1, 10**5)


def family(name, n, seed=1):
    return as_problem(families.problem(name, n, seed))


def pigeonhole(holes):
    """One pigeon too many: inconsistent, and exponentially hard for resolution."""
    seat = np.arange((holes + 1) * holes).reshape(holes + 1, holes)
    clashes = [pair for hole in seat.T for pair in itertools.combinations(hole, 2)]
    plus, minus = np.zeros((2, len(seat) + len(clashes), seat.size), dtype=int)
    np.put_along_axis(plus[: len(seat)], seat, 1, axis=1)
    np.put_along_axis(minus[len(seat) :], np.array(clashes), 1, axis=1)
    return {"a_plus": plus.tolist(), "a_minus": minus.tolist(), "b": [1] * len(plus)}
