import random
from fractions import Fraction

import numpy as np
from scipy.linalg import block_diag
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from bfre_sat import Problem, solve
from bfre_sat.base.components import components
from tests.support.judging import Judged
from tests.support.random_problems import as_problem, random_objective, random_system

ROWS = [[1, 1, 0, 0], [0, 0, 1, 1]]


def count_parts(rows, q):
    return solve(Problem(rows, None, [1] * len(rows), [-1] * 4, q)).statistics["parts"]


def bowls_with(above=0, below=0):
    q = 4 * np.eye(4)
    q[1, 2], q[2, 1] = above, below
    return q


def test_parts_share_no_row_and_no_entry_of_q():
    assert count_parts(ROWS, bowls_with()) == 2
    assert count_parts([*ROWS, [0, 1, 1, 0]], bowls_with()) == 1
    assert count_parts(ROWS, bowls_with(below=0.25)) == 1


def test_entries_that_cancel_do_not_tie_parts():
    assert count_parts(ROWS, bowls_with(above=1, below=-1)) == 2


def test_shuffled_blocks_have_the_sum_of_their_optima():
    rng, blocks = random.Random(4), []
    while len(blocks) < 12:
        fixed = {"composition": "product", "relation": ">=", "tolerance": 0, "sense": "min"}
        data = random_system(rng, 2, 3) | random_objective(rng, 3) | fixed | {"constant": 0}
        if data["a_minus"] and (block := Judged(data)).optimum is not None:
            blocks.append(block)
    order = rng.sample(range(36), 36)
    plus, minus, q = (
        block_diag(*(np.array(getattr(block.reference, name)) for block in blocks))[:, order]
        for name in ("plus", "minus", "q")
    )
    b, c = ([value for block in blocks for value in block.data[key]] for key in "bc")
    result = solve(Problem(plus, minus, b, [c[j] for j in order], q[order], relation=">="))
    assert result.status == "optimal"
    assert result.statistics["parts"] > 1
    assert result.exact_objective == sum(block.optimum for block in blocks)


def test_a_fixed_variable_passes_its_entries_of_q_to_the_others():
    data = {"a_plus": [[1, 0]], "b": [0.5], "c": [0, 0.5], "Q": [[0, 2], [2, -2]]}
    # Without x1's share, x2 would go to 1.
    assert solve(as_problem(data)).exact_x == (Fraction(1, 2), 0)


def test_components_agree_with_scipy():
    rng = np.random.default_rng(5)
    for edges in range(0, 120, 4):
        left, right = rng.integers(60, size=(2, edges))
        _, label = connected_components(coo_array((np.ones(edges), (left, right)), (60, 60)))
        smallest = np.unique(label, return_index=True)[1][label]
        assert components(60, left, right).tolist() == smallest.tolist()
