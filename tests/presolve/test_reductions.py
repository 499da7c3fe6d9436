"""Each reduction where it must fire, and where it must not. Every answer is the oracle's too."""

import json
import random

import pytest

from bfre_sat import solve
from bfre_sat.base.deadline import Control
from bfre_sat.formula import build_formula
from bfre_sat.presolve import reduce
from bfre_sat.presolve.workspace import Narrowing
from tests.support.cases import case_path
from tests.support.judging import Judged
from tests.support.random_problems import as_problem, random_objective, random_system


def reduced(data, **options):
    problem = as_problem(data)
    return reduce(problem, build_formula(problem.system), Control.starting_now(None), **options)


def fired(data):
    """For each rule, the variables that it applied to."""
    case = Judged(data)
    case.assert_solved_by(solve(case.problem))
    rules = {}
    for step in reduced(data).steps:
        rules.setdefault(step.rule, set()).update(step.variables.tolist())
    return rules


def clauses(rows, c, q=None):
    """Rows in which k > 0 is met by x_k = 1, and −k by x_k = 0, counting from 1."""
    columns = range(1, len(c) + 1)
    return {
        "a_plus": [[int(k in row) for k in columns] for row in rows],
        "a_minus": [[int(-k in row) for k in columns] for row in rows],
        "b": [1] * len(rows),
        "c": c,
        "Q": q,
    }


def with_bowls(rows, c):
    """Where c is None, the variable has its minimum at 1/2, and so is not monotone."""
    q = [[2 * (i == j and cost is None) for j in range(len(c))] for i, cost in enumerate(c)]
    return clauses(rows, [-1 if cost is None else cost for cost in c], q)


def from_a_half(c, q):
    """One variable with the box [1/2, 1] and no clause."""
    return {"a_plus": [[0]], "a_minus": [[1]], "b": [0.5], "relation": "<=", "c": [c], "Q": [[q]]}


def test_lemma_2_1_takes_pinned_variables_and_zero_rows():
    step = reduced({"a_plus": [[0.5, 0], [0, 1]], "b": [0, 0.5], "c": [1, 1]}).steps[0]
    assert (step.rule, step.variables.tolist(), step.rows_met.tolist()) == ("Lemma 2.1", [0], [0])


def test_lemma_2_1_keeps_a_row_that_needs_one_bound_or_the_other():
    data = json.loads(case_path("tautology_still_binds.json").read_text())
    assert "Lemma 2.1" not in fired(data)


@pytest.mark.parametrize(
    ("c", "q", "theorem"),
    [
        (-2, 2, "Theorem 3.1"),
        (2, -2, "Theorem 3.2"),
        (1, -2, "Theorem 3.3"),
        (-1, 2, "Theorem 3.6"),
        # The same, with a gradient that crosses zero by less than a float can see.
        ("-1.999999999999999999999", 2, None),
        ("1.999999999999999999999", -2, None),
        ("1.000000000000000000001", -2, None),
        ("-1.000000000000000000001", 2, None),
    ],
)
def test_monotonicity_holds_up_to_a_gradient_of_exactly_zero(c, q, theorem):
    theorems = {"Theorem 3.1", "Theorem 3.2", "Theorem 3.3", "Theorem 3.6"}
    rules = {step.rule for step in reduced(from_a_half(c, q)).steps}
    assert rules & theorems == {theorem} - {None}


def test_monotonicity_uses_the_symmetric_part_of_q():
    assert fired(clauses([], [2, 2], [[0, -4], [0, 0]]))["Theorem 3.2"] == {0, 1}
    assert "Theorem 3.2" not in fired(clauses([], [1, 1], [[0, -4], [0, 0]]))


def test_monotonicity_is_tested_again_once_a_variable_is_fixed():
    assert fired(clauses([[1]], [-1, -1], [[0, 2], [2, 0]]))["Theorem 3.6"] == {1}


def test_a_maximum_swaps_the_directions():
    assert fired(clauses([], [1]) | {"sense": "max"})["Theorem 3.1"] == {0}


@pytest.mark.parametrize(
    ("rule", "c", "rows", "variables", "spoilt_rows"),
    [
        ("Corollary 3.7", [1, 1], [[-1, 2]], {0, 1}, [[1, 2]]),
        ("Lemma 3.9", [1, -1], [[1, 2]], {0, 1}, [[1, -2]]),
        ("Lemma 3.10", [1, None], [[-1, 2]], {0}, [[1, 2]]),
        ("Lemma 3.12", [1, None, None], [[-1, 2], [2, 3]], {0}, [[1, -2], [2, 3]]),
        ("Lemma 3.13", [-1, None, None], [[1, 2], [2, 3]], {0}, [[-1, -2], [2, 3]]),
        (
            "Lemmas 3.12 and 3.13",
            [1, -1, None, None],
            [[1, 2], [3, 4]],
            {0, 1},
            [[1, -2], [3, 4]],
        ),
        ("Lemma 3.14", [1, None, None], [[1, 2, 3], [2, 3]], {0}, [[1, 2, 3], [2, -3]]),
        ("Lemma 3.15", [-1, None, None], [[-1, 2, 3], [2, 3]], {0}, [[-1, 2, 3], [-1, 2]]),
        ("unit propagation", [None] * 3, [[1], [-1, 2]], {0, 1}, [[1, 3], [-1, 2]]),
    ],
)
def test_a_rule_fixes_variables_only_when_the_rows_allow(rule, c, rows, variables, spoilt_rows):
    assert fired(with_bowls(rows, c))[rule] == variables
    assert reduced(with_bowls(spoilt_rows, c)).n_fixed == 0


def test_an_autarky_drops_offenders_one_after_another():
    # x1 is needed in the first row, so nothing is left to meet the second row for x2.
    rules = fired(with_bowls([[1, 4], [-1, 2], [-3, 4]], [1, 1, 1, None]))
    assert rules["Lemma 3.12"] == {2}


def test_equal_rows_do_not_excuse_each_other():
    assert reduced(with_bowls([[1, 2], [1, 2]], [1, 1])).n_fixed == 0


@pytest.mark.parametrize(("level", "is_implied"), [(0.6, True), (0.5, True), (0.4, False)])
def test_dominance_compares_thresholds_and_not_indices(level, is_implied):
    data = with_bowls([[1, 2, 3], [2, 3]], [1, None, None]) | {"b": [0.5, level], "relation": ">="}
    assert ("Lemma 3.14" in fired(data)) == is_implied


def test_a_unit_inequality_narrows_and_does_not_fix():
    after = reduced(json.loads(case_path("inequality_narrows_only.json").read_text()))
    assert after.steps[0].rule == "unit propagation"
    assert after.n_fixed == 0


def test_theorem_3_8_and_concavity_corner_only_their_own_variables():
    rules = fired(clauses([[1, 2, 3]], [1, 1, -1], [[0, 0, 0], [0, -2, 0], [0, 0, 2]]))
    assert (rules["Theorem 3.8"], rules["concavity"]) == ({0}, {1})


def test_without_presolve_nothing_is_fixed_or_split():
    after = reduced(with_bowls([[1], [-2, 3]], [1, 1, 1]), presolve=False)
    assert (after.n_fixed, len(after.parts)) == (0, 1)


def test_the_steps_account_for_the_whole_reduction():
    rng = random.Random(3)
    for _ in range(100):
        data = random_system(rng, 6, 6) | random_objective(rng, 6, ["none", "sparse"])
        if solve(as_problem(data | {"c": None, "Q": None})).status == "infeasible":
            continue
        after = reduced(data)
        low, high = after.formula.clauses.first.copy(), after.formula.clauses.last.copy()
        met = []
        for step in after.steps:
            if isinstance(step, Narrowing):
                assert (low[step.variables] <= step.low).all()
                assert (step.high <= high[step.variables]).all()
                low[step.variables], high[step.variables] = step.low, step.high
                met += step.rows_met.tolist()
        assert (low.tolist(), high.tolist()) == (after.low.tolist(), after.high.tolist())
        assert len(set(met)) == len(met) == 6 - sum(part.clauses.n_clauses for part in after.parts)
