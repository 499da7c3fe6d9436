"""Each variable's least and greatest value over the solution set.

The solver is asked for a solution that goes beyond those seen in any variable, until there is none.
"""

import numpy as np

from bfre_encoders.arrays import Bools
from bfre_encoders.thresholds import Cnf
from bfre_sat.checking import supervised
from bfre_sat.control import Control
from bfre_sat.formula import build_formula
from bfre_sat.problem import Problem
from bfre_sat.results import Box
from bfre_sat.sat import Sat


def variable_ranges(problem: Problem, *, time_limit: float | None = None) -> Box | None:
    """The smallest box around the solution set, or None if that is empty.

    A solution attains each end, but values between them may belong to no solution.

    Raises:
        TimeoutError: if the time ends first.
    """
    return supervised(_ranges, problem, time_limit)


def _ranges(problem: Problem, control: Control) -> Box | None:
    formula = build_formula(problem.system)
    if formula.is_plainly_inconsistent:
        return None
    if (seen := _values_seen(formula.clauses.order_encoding(), control)) is None:
        return None
    ever_false, ever_true = seen
    lower, upper = (
        formula.points[formula.clauses.decode(truth)].fractions()
        for truth in (~ever_false, ever_true)
    )
    return Box(lower=lower, upper=upper)


def _values_seen(cnf: Cnf, control: Control) -> tuple[Bools, Bools] | None:
    """Which Booleans are false in some model, and which are true in some."""
    booleans = np.arange(1, cnf.n_booleans + 1)
    ever_false, ever_true = np.zeros((2, cnf.n_booleans), dtype=np.bool_)
    rng = np.random.default_rng(0)
    with Sat(cnf, control) as sat:
        if not sat.answer():
            return None
        while True:
            truth = sat.model()
            ever_false |= ~truth
            ever_true |= truth
            sat.add([*(-booleans[~ever_false]).tolist(), *booleans[~ever_true].tolist()])
            # Settled Booleans vary at random, so that the same ones are not always in the way.
            sat.prefer(np.where(ever_false & ever_true, rng.random(len(truth)) < 0.5, ever_false))
            if not sat.answer():
                return ever_false, ever_true
