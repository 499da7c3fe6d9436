"""For each c_j, the interval over which the optimal point x stays optimal.

Reward a move of x_j in one direction by t for each unit. A solution y that lies a distance s > 0
that way beats x once t passes its break-even reward, (Z(y) − Z(x)) / s. So the interval ends at
the least break-even reward of all solutions. Dinkelbach's iteration finds it: solve at the least
reward that is known, and if some point beats x there, take that point's. Each reward on the way has
a solution as its witness, so the last search, in which nothing beats x, proves the end.

Where Z is convex, the iteration only nears the end. It may be irrational, or a mere limit as y
nears x or another optimum. The witnesses then lie on a line, along which the end is worked out.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from bfre_sat.analysis.sensitivity.contacts import DOWN, UP, contacts_of, least_distance
from bfre_sat.analysis.sensitivity.searches import Searches
from bfre_sat.base.exact.numbers import Numbers
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.exact.scalars import LARGEST
from bfre_sat.model.problem import Problem
from bfre_sat.results import Result
from bfre_sat.solver.evaluate import evaluate

Move = tuple[int, int]  # a variable and a direction
Point = Sequence[Fraction]

# An irrational end is approached for ever, by fractions that double in length.
LAST_STEP = Fraction(1, 10**13)
LONGEST_DENOMINATOR = 10**30
# Whether a move can start is tried with a short step. In computed data it must outrun the ties.
SHORT_STEP, SHORT_COMPUTED_STEP = Fraction(1, 10**30), Fraction(1, 10**6)
# It takes any c_j beyond what a problem may hold, and still fits a float.
TOO_LARGE = 3 * Fraction(LARGEST)


class CoefficientRanging:
    def __init__(self, problem: Problem, result: Result, searches: Searches) -> None:
        assert result.exact_x is not None
        self._problem, self._x, self._searches = problem, result.exact_x, searches
        self._least_distance = least_distance(problem)
        self._value = Fraction(0)
        # The least break-even reward so far. A move that is missing has no witness yet.
        self._reward: dict[Move, Fraction] = {}
        self._proved: set[Move] = set()
        self._is_screened = False

    def interval(self, j: int) -> list[float] | None:
        """None unless both ends are proved."""
        moves = [(j, DOWN), (j, UP)]
        if not self._proved.issuperset(moves):
            return None
        return sorted(float(self._cost(move, self._reward.get(move, math.inf))) for move in moves)

    def run(self, seconds: float) -> None:
        """Ends with a search that takes longer than `seconds` are left for the next run."""
        if not self._is_screened:
            self._screen()
        for move in ((j, direction) for j in range(len(self._x)) for direction in (DOWN, UP)):
            if move not in self._proved and self._find_end(move, seconds):
                self._proved.add(move)

    def _screen(self) -> None:
        """What the point itself shows. A free variable has slope 0, and so a single value."""
        x, minimised = Ratios.of(self._x), self._problem.objective.minimised
        self._value, slopes = minimised.value(x), minimised.gradient(x).fractions()
        contacts = contacts_of(self._problem, x)
        for direction in (DOWN, UP):
            for j in np.flatnonzero(contacts.at_bound[direction]).tolist():
                self._proved.add((j, direction))
            for j in np.flatnonzero(contacts.is_free[direction]).tolist():
                self._lower((j, direction), direction * slopes[j])
        self._is_screened = True

    def _find_end(self, move: Move, seconds: float) -> bool:
        """Whether it was proved."""
        previous = None
        while move not in self._proved and not self._searches.control.expired:
            reward = self._reward.get(move)
            if reward is not None and math.fabs(self._cost(move, reward)) > LARGEST:
                return False
            result = self._searches.solve(self._rewarded(move, reward), seconds)
            if result.exact_x is None:
                return False
            self._learn(result.exact_x)
            if self._has_fallen(move, reward):
                if previous is not None:
                    self._extrapolate(move, previous, result.exact_x)
                previous = result.exact_x
            else:
                return result.status == "optimal"
        return move in self._proved

    def _has_fallen(self, move: Move, reward: Fraction | None) -> bool:
        if reward is None:
            return move in self._reward
        return reward - self._reward[move] > LAST_STEP * reward

    def _rewarded(self, move: Move, reward: Fraction | None) -> Problem:
        """No reward stands for an infinite one, beside which the objective does not count."""
        (j, direction), c = move, self._problem.objective.c
        if reward is None:
            unit = np.zeros(len(c))
            unit[j] = -direction
            return self._problem.replace(c=unit, Q=None, constant=0, sense="min")
        cost, floats = Fraction(self._cost(move, reward)), c.floats.copy()
        floats[j] = float(cost)
        return self._problem.replace(c=Numbers(floats, c.special | {j: cost}))

    def _cost(self, move: Move, reward: Fraction | float) -> Fraction | float:
        (j, direction), objective = move, self._problem.objective
        return objective.c.fraction(j) - objective.sign * direction * reward

    def _loss(self, y: Point) -> Fraction:
        return self._problem.objective.minimised.value(Ratios.of(y)) - self._value

    def _learn(self, y: Point) -> None:
        """A solution is a witness for every variable in which it differs from x."""
        loss = self._loss(y)
        for j, (new, old) in enumerate(zip(y, self._x, strict=True)):
            if new != old and (distance := abs(new - old)) > self._least_distance:
                self._lower((j, UP if new > old else DOWN), loss / distance)

    def _lower(self, move: Move, reward: Fraction) -> None:
        if move in self._proved:
            return
        reward = min(reward, TOO_LARGE)
        if reward.denominator > LONGEST_DENOMINATOR:
            reward = Fraction(math.nextafter(float(reward), math.inf))
        # Below 0, x is short of the optimum by what the gap allows.
        self._reward[move] = max(min(reward, self._reward.get(move, reward)), Fraction(0))
        if not self._reward[move]:
            self._proved.add(move)

    def _extrapolate(self, move: Move, far: Point, near: Point) -> None:
        """Take the least break-even reward on the line through two witnesses, if it has one."""
        j, direction = move
        distance = direction * (near[j] - self._x[j])
        if distance <= 0 or (spacing := direction * (far[j] - near[j])) <= 0:
            return

        def at(s: Fraction) -> Point:
            share = (s - distance) / spacing
            return [v + share * (u - v) for u, v in zip(far, near, strict=True)]

        # At the distance s the loss is start + slope·s + bend·s².
        start, middle, end = (self._loss(at(k * distance)) for k in range(3))
        bend = (start - 2 * middle + end) / (2 * distance**2)
        step = SHORT_COMPUTED_STEP if self._problem.system.computed else SHORT_STEP
        if not start and evaluate(self._problem, at(step)).feasible:
            self._lower(move, middle / distance - bend * distance)
        elif 0 < start < bend:
            best = max(step, Fraction(math.sqrt(start / bend)))
            if evaluate(self._problem, y := at(best)).feasible:
                self._lower(move, self._loss(y) / best)
