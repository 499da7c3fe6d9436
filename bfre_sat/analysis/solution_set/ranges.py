"""Each variable's least and greatest value over the solution set.

That is the backbone of the order encoding. The solver is asked to turn a batch of the Booleans that
have kept one value so far, and at last to turn any of them, until it cannot.
"""

import numpy as np

from bfre_encoders.arrays import Bools, any_by, groups_of
from bfre_encoders.thresholds import Cnf
from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula
from bfre_sat.formula.sat import Sat
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.results import Box
from bfre_sat.solver.check import supervised

# A larger share of the Booleans, all forced at once, can make an easy formula hard.
BATCH_SHARE, SMALLEST_BATCH = 0.02, 16


def variable_ranges(problem: Problem, *, time_limit: float | None = None) -> Box | None:
    """The smallest box around the solution set, or None if that is empty.

    A solution attains each end, but values between them may belong to no solution.

    Raises:
        TimeoutError: if the time ends first.
    """
    refuse_side_constraints(problem, "the search for the variables' ranges")
    return supervised(_ranges, problem, time_limit)


def _ranges(problem: Problem, control: Control) -> Box | None:
    formula = build_formula(problem.system, control)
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
    is_open = np.ones(cnf.n_booleans, dtype=np.bool_)
    has_turned, size = ~is_open, max(SMALLEST_BATCH, int(BATCH_SHARE * cnf.n_booleans))
    rng = np.random.default_rng(0)
    with Sat(cnf, control) as sat:
        if not sat.answer():
            return None
        first = sat.model()
        turning = np.where(first, -booleans, booleans)
        while True:
            truth = sat.model()
            has_turned |= (truth != first) | _may_turn_alone(cnf, truth)
            is_open &= ~has_turned
            batch = set(rng.permutation(turning[is_open])[:size].tolist())
            while batch and not sat.answer(list(batch)):
                core = sat.core()
                batch.remove(core[0])
                if len(core) == 1:
                    is_open[abs(core[0]) - 1] = False
            if not batch:
                sat.add(turning[is_open].tolist())
                if not sat.answer():
                    return ~first | has_turned, first | has_turned


def _may_turn_alone(cnf: Cnf, truth: Bools) -> Bools:
    """The Booleans on which no clause of this model depends."""
    boolean, clause = np.abs(cnf.literals) - 1, groups_of(cnf.start)
    holds = truth[boolean] == (cnf.literals > 0)
    is_sole = holds & (np.bincount(clause[holds], minlength=len(cnf)) == 1)[clause]
    return ~any_by(boolean, is_sole, len(truth))
