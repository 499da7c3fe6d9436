"""Each rule, given fields at random, against brute force from the definition."""

import itertools
import random
from bisect import bisect_left
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq

from bfre_sat.checker import rules
from bfre_sat.checker.bound import Cube, is_semidefinite
from bfre_sat.checker.fields import Refusal
from bfre_sat.checker.proof import plain_floor
from bfre_sat.checker.statement import UNIT, Reading, fraction, rational
from tests.support.certificates import any_composition, solutions, with_clauses
from tests.support.definition import Definition, problem_of


def states_of(statement, x):
    """None if x is outside the box."""
    states = []
    for points, value in zip(statement.points, map(rational, x), strict=True):
        if not points or not points[0] <= value <= points[-1]:
            return None
        k = bisect_left(points, value)
        states.append(2 * k - (points[k] != value))
    return states


def node_around(rng, statement, states):
    share = rng.choice([0.2, 0.6, 1])
    own = zip(statement.root(), states, strict=True)
    return [tuple(s for s in every if s == state or rng.random() < share) for every, state in own]


@pytest.fixture(scope="module")
def cases():
    """Each statement with its solutions' values, and with the minimisers that rules must keep."""
    found = []
    for data in [*map(any_composition, range(55)), *(with_clauses(seed, 3) for seed in range(25))]:
        reference, statement = Definition(data), Reading(problem_of(data)).statement()
        if values := {x: reference.sign * v for x, v in solutions(reference).items()}:
            rank = {x: (v, sum(s % 2 for s in states_of(statement, x))) for x, v in values.items()}
            found.append((statement, values, [x for x in rank if rank[x] == min(rank.values())]))
    return found


def test_the_box_and_the_clauses_are_the_solution_set():
    verdicts = Counter()
    for seed in range(110):
        rng, reference = random.Random(seed), Definition(data := any_composition(seed))
        reading = Reading(problem_of(data))
        statement, near = reading.statement(), Fraction(1, 10**20)
        axes = [[0, 1, *reference.breakpoints(j)] for j in range(reference.n)]
        for _ in range(25):
            x = [rng.choice(axis) + near * rng.choice([0, 0, 0, 1, -1]) for axis in axes]
            states = states_of(statement, x)
            is_met = states is not None and all(
                any(literal.holds(states[literal.variable]) for literal in clause)
                for clause in statement.clauses.values()
            )
            assert is_met == reference.holds(x) == reading.is_solved_by(list(map(rational, x)))
            verdicts[is_met] += 1
    assert min(verdicts[True], verdicts[False]) > 300


def test_no_rule_removes_the_minimiser(cases):
    rng, effects = random.Random(1), Counter()
    for (statement, _, minimisers), _ in itertools.product(cases, range(25)):
        states = states_of(statement, rng.choice(minimisers))
        node, n = node_around(rng, statement, states), len(states)
        direction = {j: fmpq(rng.randint(-2, 2)) for j in rng.sample(range(n), rng.randint(1, n))}
        attempts = [(rules.clause, i) for i in statement.clauses]
        attempts += [(rules.slope, rng.randrange(n)), (rules.curvature, direction)]
        for rule, field in attempts:
            with suppress(Refusal):
                j, kept = rule(statement, node, field)
                assert states[j] in kept
                effects[rule] += kept != node[j]
    assert len(effects) == 3
    assert min(effects.values()) > 50


def random_cuts(rng, statement, n):
    sides, rows = range(2 * n), list(statement.clauses)
    triangle = [rng.choice(sides), rng.choice(sides), rng.choice([*sides, None])]
    yield {"triangles": [["1", *triangle]]}
    if rows:
        yield {"products": [["1", rng.choice(rows), rng.choice(sides)]]}


def test_no_cut_is_negative_at_a_solution(cases):
    rng, tight = random.Random(2), Counter()
    for (statement, values, _), _ in itertools.product(cases, range(40)):
        x = rng.choice(list(values))
        node = node_around(rng, statement, states_of(statement, x))
        y = {UNIT: 1}
        for j, value in enumerate(x):
            lower, upper = statement.ends(j, node[j])
            y[j] = (rational(value) - lower) / (upper - lower or 1)
        for fields in random_cuts(rng, statement, len(x)):
            with suppress(Refusal):
                products = Cube(statement, node, [])._cuts(**fields)
                total = sum(
                    w * a * y[j] * b * y[k] for w, u, v in products for j, a in u for k, b in v
                )
                assert total >= 0
                tight[next(iter(fields))] += total == 0
    assert min(tight["triangles"], tight["products"]) > 50


def test_no_bound_is_above_the_minimiser(cases):
    rng, tight = random.Random(3), 0
    for (statement, values, minimisers), _ in itertools.product(cases, range(60)):
        states = states_of(statement, x := rng.choice(minimisers))
        node, n = node_around(rng, statement, states), len(x)
        fields = {
            "diagonal": [[f"{rng.randint(0, 30)}/{rng.choice([1, 20])}", j] for j in range(n)],
            "centre": [[f"{rng.randint(-1, 5)}/4", j] for j in range(n)],
            "rows": [
                [f"{rng.randint(-1, 9)}/4", i] for i in statement.clauses if rng.random() < 0.3
            ],
            "slopes": [["1/20", rng.randrange(n)]] if rng.random() < 0.2 else [],
        } | (rng.choice([{}, {}, *random_cuts(rng, statement, n)]))
        with suppress(Refusal):
            floor, by_state = Cube(statement, node, statement.terms).bounds(**fields)
            bound = max(by_state.get(key, floor) for key in enumerate(states))
            assert fraction(max(floor, bound, plain_floor(statement.terms))) <= values[x]
            tight += fraction(bound) == values[x]
    assert tight > 100


def test_semidefinite_matrices_are_told_from_those_that_just_fail():
    rng, verdicts = np.random.default_rng(4), Counter()
    for _ in range(60):
        n = int(rng.integers(2, 6))
        factor = sympy.Matrix(rng.integers(-3, 4, (n, rng.integers(1, n + 1))).tolist())
        tilt = int(rng.integers(-1, 2)) * sympy.Rational(1, 10 ** int(rng.choice([1, 12, 40])))
        # A negative tilt spoils a singular matrix, and the scales change no sign.
        expected = bool(
            tilt >= 0 or (factor * factor.T + tilt * sympy.eye(n)).is_positive_semidefinite
        )
        scales = sympy.diag(
            *(sympy.Integer(10) ** int(k) for k in rng.choice([0, 0, 200, -200], n))
        )
        matrix = (scales * (factor * factor.T + tilt * sympy.eye(n)) * scales).tolist()
        rows = {
            j: {k: fmpq(a.p, a.q) for k, a in enumerate(row) if a} for j, row in enumerate(matrix)
        }
        assert is_semidefinite({j: row for j, row in rows.items() if row}) == expected
        verdicts[expected] += 1
    assert min(verdicts[True], verdicts[False]) > 10
