"""Corollary 3.7 and Lemmas 3.9 to 3.13, which are one idea: an autarky (Monien and Speckenmeyer).

Take monotone variables whose preferred bounds meet every open row that any other value of theirs
could meet. Moving them there keeps any solution a solution, and makes it no worse. Dropping
offenders from the set of all monotone variables leaves the largest such set.
"""

import numpy as np

from bfre_encoders.arrays import Bools, any_by
from bfre_sat.presolve.workspace import Workspace


def fix_autarky(work: Workspace, goes_down: Bools) -> bool:
    monotone = (work.increasing | work.decreasing) & work.is_free
    chosen = monotone.copy()
    preferred = work.at_most == goes_down[work.variable]
    while chosen.any() and work.may_continue():
        involved = chosen[work.variable]
        met = any_by(work.clause, involved & preferred, work.n_clauses)[work.clause]
        offenders = work.variable[involved & ~met]
        if not len(offenders):
            rule = _rule(work, chosen, goes_down, bool(met.all() and (chosen == monotone).all()))
            work.fix_at_preferred_bound(rule, np.flatnonzero(chosen), goes_down)
            return True
        chosen[offenders] = False
    return False


def _rule(work: Workspace, chosen: Bools, goes_down: Bools, meets_every_row: bool) -> str:
    """The paper's name for this case."""
    all_down, all_up = goes_down[chosen].all(), not goes_down[chosen].any()
    if (chosen == work.is_free).all():
        return "Corollary 3.7" if all_down or all_up else "Lemma 3.9"
    if meets_every_row:
        return "Lemma 3.10"
    return "Lemma 3.12" if all_down else "Lemma 3.13" if all_up else "Lemmas 3.12 and 3.13"
