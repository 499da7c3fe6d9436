"""No changed certificate verifies a bound beyond the oracle's optimum."""

import copy
import random
from collections import Counter
from fractions import Fraction

import pytest

from bfre_sat import InvalidCertificate, prove
from bfre_sat.analysis import exact_search
from tests.support.certificates import (
    any_composition,
    read_lines,
    verify_lines,
    with_clauses,
)
from tests.support.definition import Definition, problem_of

HAIR = Fraction(1, 10**30)
TWO_PARTS = {
    "a_plus": [[1, 1, 0, 0], [0, 0, 1, 1]],
    "a_minus": None,
    "b": [1, 0.5],
    "c": [1, 2, 4, 3],
}


@pytest.fixture(scope="module")
def certified(tmp_path_factory):
    """Every node is relaxed, so that even these small proofs have cuts and multipliers."""
    path, found = tmp_path_factory.mktemp("certified") / "c.jsonl", []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exact_search, "FEW_CHOICES", 0)
        for data in [*map(with_clauses, range(12)), *map(any_composition, range(11)), TWO_PARTS]:
            problem, reference = problem_of(data), Definition(data)
            if best := reference.optimum():
                prove(problem, path)
                found.append((data, problem, reference.sign, best[0], read_lines(path)))
    return found


@pytest.fixture
def holds(tmp_path):
    def holds(problem, lines):
        try:
            return verify_lines(problem, lines, tmp_path / "c.jsonl")
        except InvalidCertificate:
            return None

    return holds


def claiming(lines, bound, sign):
    """The first part's claim moves with the whole, so that the sum still fits."""
    lines = copy.deepcopy(lines)
    for line in lines[1:]:
        if line[0] == "parts" and bound is not None:
            line[1][0][0] = str(
                Fraction(line[1][0][0]) + sign * (bound - Fraction(lines[0]["bound"]))
            )
    lines[0] |= {"point": None, "bound": None if bound is None else str(bound)}
    return lines


def leaves(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        if isinstance(value[key], list | dict):
            yield from leaves(value[key])
        else:
            yield value, key


def mutated(rng, lines):
    head, *body = copy.deepcopy(lines)
    k, kind = rng.randrange(len(body)), rng.randrange(8)
    if kind == 0:
        del body[k]
    elif kind == 1:
        body.insert(k, rng.choice([["close"], rng.choice(body)]))
    elif kind == 2:
        body[k:] = [["close"]] * rng.randrange(4)
    else:
        owner, key = rng.choice(list(leaves(body)))
        if not isinstance(value := owner[key], str):
            owner[key] = rng.choice([(value or 0) + 1, (value or 0) - 1, None, True, 0.5, "1", []])
        elif not value.isalpha():
            owner[key] = str(
                Fraction(value) * rng.choice([-1, 0, 2, 1000, 1 - HAIR, Fraction(1, 2)])
            )
    return [head, *body]


def test_the_proofs_are_exact_and_use_the_rules(certified, holds):
    used = Counter()
    for _, problem, _, optimum, lines in certified:
        proved = holds(problem, lines)
        assert proved.exact_bound == proved.exact_objective == optimum
        for rule, *fields in lines[1:]:
            used.update([rule, *(fields[0] if rule == "bound" else ())])
    assert used.keys() >= {"split", "clause", "slope", "curvature", "bound", "close", "parts"}
    assert used.keys() >= {"diagonal", "centre", "rows", "triangles", "products"}


def test_a_raised_bound_is_refused_and_a_lowered_one_holds(certified, holds):
    for _, problem, sign, optimum, lines in certified:
        assert not holds(problem, claiming(lines, optimum + sign * HAIR, sign))
        assert not holds(problem, claiming(lines, None, sign))
        assert holds(problem, claiming(lines, optimum - sign, sign)).exact_bound == optimum - sign


def test_no_further_change_rescues_a_raised_bound(certified, holds):
    rng = random.Random(1)
    for _, problem, sign, optimum, lines in certified:
        raised = claiming(lines, optimum + sign * HAIR, sign)
        for _ in range(2 * min(len(lines), 15)):
            assert not holds(problem, changed := mutated(rng, raised)), changed


def test_a_file_that_is_cut_or_goes_on_is_refused(certified, holds):
    for _, problem, _, _, lines in certified:
        assert not any(holds(problem, lines[:k]) for k in {0, 1, len(lines) // 2, len(lines) - 1})
        assert not holds(problem, [*lines, ["close"]])


def test_for_another_problem_it_proves_nothing_false(certified, holds):
    rng, verdicts = random.Random(2), Counter()
    for data, _, sign, optimum, lines in certified:
        j = rng.randrange(len(data["c"]))
        cheaper = [Fraction(c) - sign * HAIR * (k == j) for k, c in enumerate(data["c"])]
        changes = [{"c": cheaper}, {"tolerance": Fraction(1, 8)}, {"relation": ">="}]
        changes += [
            {"bounds": None},
            {"composition": "min"},
            {"sense": "max" if sign > 0 else "min"},
        ]
        for change in rng.sample(changes, 3):
            other = data | change
            proved = holds(problem_of(other), claiming(lines, optimum, sign))
            verdicts[bool(proved)] += 1
            if proved and (best := (reference := Definition(other)).optimum()):
                assert reference.sign * (best[0] - proved.exact_bound) >= 0, other
    assert min(verdicts[True], verdicts[False]) > 10
