import random

import numpy as np

from bfre_sat import Problem
from bfre_sat.base.exact.intervals import Intervals
from bfre_sat.solver.nonlinear.enclosures import Forest
from tests.support.box_search import KINDS, random_text, values


def test_intervals_hold_every_value_and_every_difference_quotient():
    rng = random.Random(2)
    texts = [f"({random_text(rng, kind, 1)})*cos(9*x1)" for kind in KINDS for _ in range(20)]
    problem = Problem([[0]], None, [0])
    forest = Forest([problem.replace(objective=text).objective.tree for text in texts])
    for width in (1, 0.3, 0.01):
        lower = np.array([rng.uniform(0, 1 - width) for _ in texts])
        value, slope = forest.over(np.arange(len(texts)), Intervals(lower, lower + width))
        for k, text in enumerate(texts):
            z = values(text, [x := np.linspace(lower[k], lower[k] + width, 20)])
            quotients, rounding = np.diff(z) / np.diff(x), 1e-9 * (1 + np.abs(z).max())
            assert value.low[k] <= z.min() and z.max() <= value.high[k], text
            assert slope.low[k] - rounding <= quotients.min(), text
            assert quotients.max() <= slope.high[k] + rounding, text
        assert width == 1 or np.isfinite([value.low, value.high]).mean() > 0.9
