"""One call of each entry with each relaxation, which tells the compiler their types."""

from typing import Any

import numpy as np

from bfre_encoders.thresholds import ThresholdClauses
from bfre_sat.methods.branch.incumbent import new_incumbent
from bfre_sat.methods.branch.local_search import new_tabu_search, run_tabu_search
from bfre_sat.methods.branch.node import new_node
from bfre_sat.methods.branch.scaled_qp import ScaledPart
from bfre_sat.methods.branch.select_relaxation import RELAXATIONS, new_relaxation
from bfre_sat.methods.branch.tree import advance, load_subproblem, new_tree
from bfre_sat.presolve.part import Part


def sample_calls() -> list[tuple[Any, tuple[Any, ...]]]:
    """The types are the same for every part. The calls that are slowest to compile come first."""
    none, zero, ends = np.zeros(0, dtype=np.int64), np.zeros(1, dtype=np.int64), np.arange(2)
    clauses = ThresholdClauses(2 * ends, zero, none)
    part = Part(
        zero, ends, np.arange(2.0), clauses, np.ones(1), none, none, np.zeros(0), zero == 0, 1.0
    )
    scaled, best = ScaledPart.of(part), new_incumbent(part.n, 0.0, 0.0)
    tree = new_tree(new_node(scaled.model, best, part.breakpoints_only))
    return [
        *((advance, (tree, new_relaxation(name, scaled), 0)) for name in RELAXATIONS),
        (run_tabu_search, (new_tabu_search(scaled.model, best, part.breakpoints_only, 1), 0)),
        (load_subproblem, (tree, 0, 0.0)),
    ]
