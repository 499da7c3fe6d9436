"""Brute force for every t-norm, for bounds and for side constraints, from T's value alone.

The formulas are the textbook's. Thresholds are found by bisection, so no inverse is used.
A side constraint is (coefficients, lower, upper), with None for no limit.
"""

import itertools
import random
from fractions import Fraction
from functools import cache

import mpmath

from bfre_sat import Problem
from tests.support.oracle import Reference, exact

mp = mpmath.mp.clone()
mp.dps = 90
STEPS = 150
RATIONAL = {
    "product": lambda a, x, p: a * x,
    "min": lambda a, x, p: min(a, x),
    "lukasiewicz": lambda a, x, p: max(0, a + x - 1),
    "hamacher": lambda a, x, p: a * x / (p + (1 - p) * (a + x - a * x)),
    "einstein": lambda a, x, p: a * x / (2 - (a + x - a * x)),
    "sugeno-weber": lambda a, x, p: max(0, (a + x - 1 + p * a * x) / (1 + p)),
    "dubois-prade": lambda a, x, p: a * x / max(a, x, p),
}
IRRATIONAL = {
    "frank": lambda a, x, p: mp.log(1 + (p**a - 1) * (p**x - 1) / (p - 1)) / mp.log(p),
    "yager": lambda a, x, p: max(0, 1 - ((1 - a) ** p + (1 - x) ** p) ** (1 / p)),
    "dombi": lambda a, x, p: 1 / (1 + ((1 / a - 1) ** p + (1 / x - 1) ** p) ** (1 / p)),
    "schweizer-sklar": lambda a, x, p: max(0, a**p + x**p - 1) ** (1 / p),
    "aczel-alsina": lambda a, x, p: mp.exp(
        -((abs(mp.log(a)) ** p + abs(mp.log(x)) ** p) ** (1 / p))
    ),
}
EXACT_COMPOSITIONS = (
    *("product", "min", "lukasiewicz", "einstein", "hamacher(0)", "hamacher(0.5)", "hamacher(40)"),
    *("sugeno-weber(-0.9)", "sugeno-weber(3)", "dubois-prade(0.5)", "dubois-prade(0)"),
)
OTHER_COMPOSITIONS = (
    *("frank(2)", "frank(0.01)", "yager(2)", "yager(0.5)", "dombi(2)", "dombi(0.5)"),
    *("schweizer-sklar(2)", "schweizer-sklar(-2)", "aczel-alsina(2)", "aczel-alsina(0.5)"),
)


def is_rational(composition):
    return composition.partition("(")[0] in RATIONAL


@cache
def t_value(composition, a, x):
    """Exact, or right to some 80 digits."""
    if min(a, x) <= 0 or max(a, x) >= 1:
        return max(Fraction(0), min(a, x))
    name, _, parameter = composition.rstrip(")").partition("(")
    p = Fraction(parameter or 1)
    if name in RATIONAL:
        return Fraction(RATIONAL[name](a, x, p))
    value = mp.mpf(IRRATIONAL[name](*(mp.mpf(v.numerator) / v.denominator for v in (a, x, p))))
    return Fraction(int(mp.ldexp(value, 280)), 2**280)


@cache
def crossings(composition, a, t):
    """The least x with T(a, x) ≥ t, and the greatest with T(a, x) ≤ t."""
    found = set()
    for is_past in (lambda value: value >= t, lambda value: value > t):
        low, high = Fraction(0), Fraction(1)
        for _ in range(STEPS if 0 <= t <= a else 0):
            middle = (low + high) / 2
            value = t_value.__wrapped__(composition, a, middle)
            low, high = (low, middle) if is_past(value) else (middle, high)
        short = high.limit_denominator(10**18)
        found.add(short if abs(short - high) < Fraction(4, 2**STEPS) else high)
    return found


class Definition(Reference):
    """`data` may also have bounds, as pairs, and constraints."""

    def __init__(self, data, tolerance=None):
        super().__init__(data, tolerance)
        self.bounds = exact([list(pair) for pair in data.get("bounds") or [(0, 1)] * self.n])
        self.constraints = [
            (exact(list(row)), *(None if limit is None else exact(limit) for limit in limits))
            for row, *limits in data.get("constraints") or ()
        ]
        # Bisection leaves an error, which a steep T enlarges.
        self.noise = 0 if is_rational(self.composition) else Fraction(1, 10**18)

    def level(self, i, x):
        pairs = [*zip(self.plus[i], x, strict=True)]
        pairs += [(a, 1 - v) for a, v in zip(self.minus[i], x, strict=True)]
        return max(t_value(self.composition, a, v) for a, v in pairs)

    def residual(self, x):
        """Of the rows."""
        levels = (self.level(i, x) for i in range(len(self.levels)))
        misses = (
            max(low - v, v - high) for v, (low, high) in zip(levels, self.levels, strict=True)
        )
        return max([0, *misses])

    def side_residual(self, x):
        """Of the bounds and the side constraints."""
        sums = [(v, *pair) for v, pair in zip(x, self.bounds, strict=True)]
        sums += [(sum(map(Fraction.__mul__, row, x)), *ends) for row, *ends in self.constraints]
        misses = [low - v for v, low, _ in sums if low is not None]
        return max([0, *misses, *(v - high for v, _, high in sums if high is not None)])

    def holds(self, x):
        return self.side_residual(x) <= self.noise and self.residual(x) <= self.noise

    def breakpoints(self, j):
        points, (lower, upper) = set(self.bounds[j]), self.bounds[j]
        rows = list(zip(self.plus, self.minus, self.levels, strict=True))
        for plus, minus, levels in rows:
            for level in levels:
                points |= crossings(self.composition, plus[j], level)
                points |= {1 - u for u in crossings(self.composition, minus[j], level)}

        def overshoots(v):
            terms = ((a[j], u, high) for p, q, (_, high) in rows for a, u in ((p, v), (q, 1 - v)))
            return any(t_value(self.composition, a, u) > t + self.noise for a, u, t in terms)

        return [v for v in sorted(points) if lower <= v <= upper and not overshoots(v)]

    def candidates(self):
        """Every point that is the one stationary point of a face."""
        states = [[*self.breakpoints(j), None] for j in range(self.n)]
        tight = [
            [None, *((row, end) for end in set(ends) - {None})] for row, *ends in self.constraints
        ]
        faces = itertools.product(itertools.product(*states), itertools.product(*tight))
        for partial, active in faces:
            if (x := self._stationary(partial, list(filter(None, active)))) is not None:
                yield x

    def optimum(self):
        points = sorted(self.candidates(), key=lambda x: self.sign * self.objective(x))
        return next(((self.objective(x), x) for x in points if self.holds(x)), None)

    def is_consistent(self):
        if self.constraints:
            return self.optimum() is not None
        return any(map(self.holds, itertools.product(*map(self.breakpoints, range(self.n)))))

    def _stationary(self, partial, active):
        free = [j for j, v in enumerate(partial) if v is None]
        if len(active) > len(free):
            return None
        x, rows = [v or Fraction(0) for v in partial], []
        for i in free:
            hessian = [(self.q[i][j] + self.q[j][i]) / 2 for j in range(self.n)]
            pull = self.c[i] + sum(map(Fraction.__mul__, hessian, x))
            rows.append([*(hessian[j] for j in free), *(row[i] for row, _ in active), -pull])
        for row, end in active:
            rest = end - sum(map(Fraction.__mul__, row, x))
            rows.append([*(row[j] for j in free), *[Fraction(0)] * len(active), rest])
        for k in range(len(rows)):
            if (pivot := next((i for i in range(k, len(rows)) if rows[i][k]), None)) is None:
                return None
            rows[k], rows[pivot] = rows[pivot], rows[k]
            rows[k] = [v / rows[k][k] for v in rows[k]]
            for i, row in enumerate(rows):
                if i != k and row[k]:
                    rows[i] = [u - row[k] * v for u, v in zip(row, rows[k], strict=True)]
        for j, row in zip(free, rows, strict=False):
            x[j] = row[-1]
        return x


def problem_of(data):
    texts = []
    for row, lower, upper in data.get("constraints") or ():
        total = " + ".join(f"({a})*x{j + 1}" for j, a in enumerate(row))
        texts.append(" <= ".join(str(part) for part in (lower, total, upper) if part is not None))
    return Problem(**data | ({"constraints": texts} if "constraints" in data else {}))


def random_data(seed, composition, n_constraints=0, most_variables=3):
    """Numbers come from a coarse grid, so that ties, flats and levels of 0 and 1 are common."""
    rng = random.Random(f"{seed}-{composition}-{n_constraints}")
    n, m = rng.randint(min(2, 1 + n_constraints), most_variables), rng.randint(1, 3)
    grid = [Fraction(k, 5) for k in range(6)]
    plus, minus = ([[rng.choice([0, *grid]) for _ in range(n)] for _ in range(m)] for _ in range(2))
    hidden = [rng.choice(grid) for _ in range(n)]
    data = {
        "a_plus": plus,
        "a_minus": minus,
        "b": [0] * m,
        "composition": composition,
        "relation": [rng.choice(["=", "=", ">=", ">=", "<="]) for _ in range(m)],
        "c": [rng.randint(-9, 9) for _ in range(n)],
        "sense": rng.choice(["min", "max"]),
    }
    levels = [Definition(data).level(i, hidden) for i in range(m)]
    if not is_rational(composition):
        levels = [Fraction(round(10 * level), 10) for level in levels]
    data["b"] = [rng.choice(grid) if rng.random() < 0.15 else level for level in levels]
    if rng.random() < 0.7:
        data["Q"] = [[rng.randint(-6, 6) for _ in range(n)] for _ in range(n)]
    if rng.random() < 0.2:
        data["tolerance"] = Fraction(1, 10)
    if rng.random() < 0.6:
        ends = [0, 1, Fraction(1, 3), *grid]
        data["bounds"] = [
            sorted([v, rng.choice(ends)]) if rng.random() < 0.6 else [0, 1] for v in hidden
        ]
    for _ in range(n_constraints):
        row = [rng.randint(-3, 3) for _ in range(n)]
        limit = sum(map(Fraction.__mul__, hidden, row)) + rng.choice([0, 0, 1, -1, 2]) * grid[1]
        limits = rng.choice(
            [(None, limit), (limit, None), (limit, limit), (limit, limit + grid[2])]
        )
        data.setdefault("constraints", []).append((row, *limits))
    return data
