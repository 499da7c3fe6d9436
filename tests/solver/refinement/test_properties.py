"""Problems past the oracle's reach. `python -m benchmarks.numerics` is the long form."""

import numpy as np
import pytest

from benchmarks import numerics_problems
from benchmarks.numerics_checks import bound_faults, invariance_faults
from bfre_sat import Problem, solve
from tests.support.oracle import Reference

KINDS = list(numerics_problems.KINDS)


def sample(kind, count):
    for seed in range(count):
        data = numerics_problems.problem(kind, 8 + 22 * seed // (count - 1), seed)
        problem = Problem(**data)
        yield data, problem, solve(problem), np.random.default_rng(seed)


@pytest.mark.parametrize("kind", KINDS)
def test_another_form_of_the_problem_has_the_same_answer(kind):
    for data, _, result, rng in sample(kind, 8):
        reference = Reference(data)
        assert reference.residual(result.exact_x) == 0
        assert reference.objective(result.exact_x) == result.exact_objective
        assert list(invariance_faults(data, result, rng)) == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_node_that_holds_the_optimum_gives_it_up(kind):
    for _, problem, result, rng in sample(kind, 30):
        assert result.status == "optimal"
        assert list(bound_faults(problem, result, rng)) == []


def test_the_sample_has_every_composition_relation_and_sense():
    sampled = [numerics_problems.problem(kind, 8, seed) for kind in KINDS for seed in range(30)]
    rows = {
        (data.get("composition"), relation, bool(data.get("tolerance")))
        for data in sampled
        for relation in data.get("relation", [])
    }
    assert len(rows) == 3 * 3 * 2
    assert {data.get("sense", "min") for data in sampled} == {"min", "max"}
