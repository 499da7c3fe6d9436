"""Holds `solve`, `check`, `evaluate` and `prove` to each other and to the definition.

    python -m tests.support.one_set FIRST_SEED COUNT

The rivals of an answer are the stationary points of every face, at the true thresholds and far out
among the ties. They come from T's value alone.
"""

import sys
import tempfile
import traceback
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import chain
from pathlib import Path

from bfre_sat import check, evaluate, explain, optima, prove, solve, verify
from tests.support.crossings import FLAT, FORMULAS, crossing
from tests.support.definition import Definition, is_rational, mp, t_value

TIE = Fraction(1, 10**12)
# The manual promises a tie up to this share of TIE, as a rule.
SURE_SHARE = Fraction(97, 100)
BISECTIONS = 64
# A level of 1e-12 under schweizer-sklar(10) is the tenth root of a difference of 1e-120.
DIGITS = 160


@cache
def edge(composition, a, level, is_cap):
    """Just inside the greatest u with T(a, u) ≤ level, or the least with T(a, u) ≥ level."""

    def holds(u):
        value = t_value.__wrapped__(composition, a, u)
        return value <= level if is_cap else value >= level

    inside, outside = (Fraction(0), Fraction(1)) if is_cap else (Fraction(1), Fraction(0))
    if holds(outside) or not holds(inside):
        return None
    for _ in range(BISECTIONS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    short = inside.limit_denominator(10**8)
    return short if abs(short - inside) < 2**-60 and holds(short) else inside


class Faces(Definition):
    """The problem with its rows and its constraints relaxed by `slack`."""

    def __init__(self, data, slack):
        super().__init__(data)
        self.noise = 0
        self.levels = [(low - slack, high + slack) for low, high in self.levels]
        stated, self.constraints = self.constraints, []
        for row, low, high in stated:
            room = slack * sum(map(abs, row))
            self.constraints.append(
                (row, None if low is None else low - room, None if high is None else high + room)
            )

    def marks(self, j):
        found = set(self.bounds[j])
        for plus, minus, levels in zip(self.plus, self.minus, self.levels, strict=True):
            for a, is_minus in ((plus[j], False), (minus[j], True)):
                edges = (edge(self.composition, a, t, k == 1) for k, t in enumerate(levels))
                found |= {1 - u if is_minus else u for u in edges if u is not None}
        return found

    def terms(self, j, v):
        pairs = (((p[j], v), (q[j], 1 - v)) for p, q in zip(self.plus, self.minus, strict=True))
        return [[t_value(self.composition, *term) for term in pair] for pair in pairs]

    def breakpoints(self, j):
        return [
            v
            for v in sorted(self.marks(j))
            if self.bounds[j][0] <= v <= self.bounds[j][1]
            and all(
                max(t) <= ends[1] for t, ends in zip(self.terms(j, v), self.levels, strict=True)
            )
        ]


class Judge:
    def __init__(self, case):
        self.case, self.problem, data = case, case.problem, case.data
        tie = TIE if case.problem.system.computed else 0
        self.literal, self.whole = Faces(data, 0), Faces(data, tie)
        self.sure = Faces(data, SURE_SHARE * tie)
        found = [case.planted, *self.literal.candidates(), *(self.sure.candidates() if tie else ())]
        self.points = list(dict.fromkeys(map(tuple, found)))
        self.size = (
            sum(map(abs, self.literal.c)) + sum(abs(q) for r in self.literal.q for q in r) / 2
        )

    def cost(self, x):
        if self.case.formula is None:
            return self.literal.sign * self.literal.objective(x)
        return self.literal.sign * FORMULAS[self.case.formula](float(x[0]), float(x[-1]))

    def judge(self):
        result, verdict = solve(self.problem, **self.case.options), check(self.problem)
        assert verdict.consistent == (result.status != "infeasible")
        solutions = [x for x in self.points if self.sure.holds(x)]
        self.hold_evaluate(solutions[:3] + self.points[:: max(len(self.points) // 4, 1)])
        is_plain = not (self.case.formula or self.literal.constraints)
        if is_plain and is_rational(self.literal.composition):
            self.hold_certificate(result)
        if not verdict.consistent:
            assert not solutions, f"it is said to be infeasible, but {solutions[0]} solves it"
            return result.status
        for answer in (result, verdict):
            self.hold_point(answer)
        literal = [x for x in solutions if not self.literal.side_residual(x)]
        assert not (literal and self.literal.side_residual(verdict.exact_x)), literal[0]
        self.hold_optimum(result, solutions, literal)
        if is_plain:
            for other in (next(optima(self.problem)), explain(self.problem).result):
                assert self.whole.holds(other.exact_x) and self.accepts_floats(other.x)
                self.hold_floor(self.cost(other.exact_x) - Fraction(self.size, 10**9), solutions)
        return result.status

    def hold_evaluate(self, points):
        for x in points:
            if self.sure.holds(x) == self.whole.holds(x):
                assert evaluate(self.problem, x).feasible == self.whole.holds(x), x

    def hold_certificate(self, result):
        """A certificate covers each tie to its very end."""
        with tempfile.TemporaryDirectory() as folder:
            proved = prove(self.problem, path := Path(folder, "proof.jsonl"))
            verified = verify(self.problem, path)
        assert (verified.exact_bound is None) == (result.status == "infeasible")
        assert verified.exact_x == proved.exact_x and not verified.literal
        if verified.exact_bound is None:
            return
        self.hold_point(proved)
        bound = self.literal.sign * verified.exact_bound
        assert proved.status == "optimal" and self.cost(proved.exact_x) - bound <= 1e-9 * self.size
        rivals = [result.exact_x, *self.whole.candidates()]
        assert not any(self.cost(x) < bound and self.whole.holds(x) for x in rivals)

    def hold_point(self, answer):
        assert self.whole.holds(answer.exact_x) and evaluate(self.problem, answer.exact_x)
        assert self.literal.residual(answer.exact_x) <= answer.residual * (1 + 1e-9) + 1e-60
        assert answer.residual <= (1e-12 if self.problem.system.computed else 0)
        assert max(abs(u - v) for u, v in zip(answer.x, answer.exact_x, strict=True)) < 3e-16
        assert self.accepts_floats(answer.x)

    def accepts_floats(self, x):
        """Taken literally, no float may meet an equation."""
        return self.problem.system.exact or evaluate(self.problem, x)

    def hold_optimum(self, result, solutions, literal):
        sign, value = self.literal.sign, self.cost(result.exact_x)
        assert abs(sign * result.objective - value) <= 1e-12 * max(abs(value), 1)
        if self.case.formula or self.case.options["method"] == "miqp":
            gap = 1e-5 * max(abs(value), self.size * (not self.case.formula), 1)
        else:
            gap = Fraction(self.size, 10**9)
            assert result.status == "optimal"
            if self.literal.side_residual(result.exact_x):
                assert all(self.cost(x) > value + 1e-11 * abs(value) for x in literal)
        floor = value if result.status == "optimal" else sign * result.bound
        self.hold_floor(floor - gap, solutions)

    def hold_floor(self, floor, solutions):
        for x in solutions:
            assert self.cost(x) >= floor or self.gains_by_flatness(x), f"{x} beats {float(floor)}"

    def gains_by_flatness(self, x):
        """The one exception: T is flat, and x has moved among ties that only its cost needs."""
        for j, v in enumerate(x if self.literal.composition in FLAT else ()):
            for mark in self.literal.marks(j) | self.sure.marks(j):
                other = [*x[:j], mark, *x[j + 1 :]]
                here, there = (chain(*self.whole.terms(j, one)) for one in (v, mark))
                is_far = abs(mark - v) > 1e-10
                is_tie = is_far and any(
                    0 < abs(t - u) <= 2 * TIE for t, u in zip(here, there, strict=True)
                )
                if is_tie and self.cost(other) > self.cost(x) and self.sure.holds(other):
                    return True
        return False


def judged(seed):
    """The status of the seed's problem, once every answer about it has passed."""
    with mp.workdps(DIGITS):
        return Judge(crossing(seed)).judge()


def main(first, count):
    seen = Counter()
    for seed in range(first, first + count):
        try:
            seen[judged(seed)] += 1
        except Exception:
            seen["FAULT"] += 1
            print(f"seed {seed}:", *traceback.format_exc().splitlines()[-4:], sep="\n", flush=True)
    print(dict(seen))
    return bool(seen["FAULT"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
