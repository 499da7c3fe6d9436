import random
from fractions import Fraction

import pytest

from bfre_sat import Problem
from bfre_sat.base.errors import CertificationError
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.solver.certify import checked_residual
from bfre_sat.solver.certify.residual import residual
from tests.support.judging import Judged
from tests.support.random_problems import seeded_problems

HAIR = Fraction(1, 10**25)


def test_residual_is_the_oracles_on_and_beside_breakpoints():
    rng, seen = random.Random(6), set()
    for data in seeded_problems("rows", 120):
        case = Judged(data)
        points = [
            case.reference.breakpoints(j) or [Fraction(1, 3)] for j in range(case.reference.n)
        ]
        for nudges in ([0], [0, HAIR, -HAIR], [0, Fraction(1, 7), Fraction(-1, 7)]):
            x = [min(max(rng.choice(own) + rng.choice(nudges), 0), 1) for own in points]
            expected = case.reference.residual(x)
            assert residual(case.problem.system, Ratios.of(x)) == expected, (data, x)
            seen.add((expected > 0) + (expected > HAIR))
    assert seen == {0, 1, 2}


@pytest.mark.parametrize(
    "x", [("4/5", 1 + HAIR), ("4/5", -HAIR), (Fraction(4, 5) + HAIR, 0), (Fraction(4, 5) - HAIR, 0)]
)
def test_a_point_that_is_wrong_by_a_hair_is_refused(x):
    system = Problem([[0.5, 0]], None, [0.4]).system
    with pytest.raises(CertificationError):
        checked_residual(system, Ratios.of(list(map(Fraction, x))))


def test_computed_data_may_miss_by_1e_12_and_no_more():
    system = Problem([[1]], None, [0.1234567890123]).system
    edge = Fraction("0.1234567890133")
    assert checked_residual(system, Ratios.of([edge])) == 1e-12
    with pytest.raises(CertificationError):
        checked_residual(system, Ratios.of([edge + HAIR]))
