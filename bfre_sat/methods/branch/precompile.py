"""Compiling every kernel before any problem waits for it."""

import numpy as np

from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.base.deadline import Control
from bfre_sat.methods.branch.searcher import Searcher
from bfre_sat.methods.branch.select_relaxation import RELAXATIONS
from bfre_sat.presolve.part import Part


def compile_all() -> None:
    """Loads what is cached already. The kernels' types are the same for every part."""
    none, zero, ends = np.zeros(0, dtype=np.int64), np.zeros(1, dtype=np.int64), np.arange(2)
    clauses = ThresholdClauses(2 * ends, zero, none)
    part = Part(
        zero, ends, np.arange(2.0), clauses, np.ones(1), none, none, np.zeros(0), zero == 0, 1.0
    )
    control = Control.starting_now(None)
    for name in RELAXATIONS:
        searcher = Searcher(part, part.on_points(zero), 0.0, relaxation=name)
        searcher.can_find_points(control)
        searcher.can_search(control)
