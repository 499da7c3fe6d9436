"""A box cut by linear equations, in a form in which containment is easy to see."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from bfre_sat.analysis.exact_search.convex import Vector
from bfre_sat.analysis.resumable import Pausable
from bfre_sat.base.deadline import Control
from bfre_sat.base.exact.linear_algebra import Row, dot, echelon


@dataclass(frozen=True)
class Piece:
    """The points y of the box with row·y = row·x for each row of `equations`."""

    x: Vector
    lower: Vector
    upper: Vector
    equations: list[Row]  # in reduced echelon form

    @property
    def is_point(self) -> bool:
        return self.lower == self.upper

    @property
    def loose(self) -> list[int]:
        return [j for j, low in enumerate(self.lower) if low < self.upper[j]]

    def contains(self, other: "Piece") -> bool:
        """`other` must be tightened, so that its equations give its affine hull."""
        ends = zip(self.lower, other.lower, other.upper, self.upper, strict=True)
        return (
            all(a <= b and c <= d for a, b, c, d in ends)
            and all(dot(row, self.x) == dot(row, other.x) for row in self.equations)
            and len(echelon(other.equations + self.equations, other.loose)) == len(other.equations)
        )

    def joined(self, other: "Piece") -> "Piece | None":
        """Their union, if they differ only in one variable's range, and those ranges touch."""
        ends = zip(self.lower, self.upper, other.lower, other.upper, strict=True)
        touches = [max(a, c) <= min(b, d) for a, b, c, d in ends if (a, b) != (c, d)]
        if touches != [True] or self.equations != other.equations:
            return None
        if any(dot(row, self.x) != dot(row, other.x) for row in self.equations):
            return None
        lower = list(map(min, self.lower, other.lower))
        return Piece(self.x, lower, list(map(max, self.upper, other.upper)), self.equations)


def tightened(piece: Piece, control: Control) -> Pausable[Piece]:
    """The same set in its smallest box, with no equation on a variable that cannot move."""
    lower, upper = list(piece.lower), list(piece.upper)
    simplex = _Simplex(piece)
    for j in {j for row in piece.equations for j in row}:
        while control.expired:
            yield None
        lower[j], upper[j] = simplex.furthest(j, -1), simplex.furthest(j, 1)
    loose = Piece(piece.x, lower, upper, []).loose
    return Piece(piece.x, lower, upper, echelon(piece.equations, loose))


def outermost(pieces: Sequence[Piece], control: Control) -> Pausable[list[Piece]]:
    """Without repeats, and without those that are inside another. Neighbours are joined."""
    points = {tuple(piece.x): piece for piece in pieces if piece.is_point}
    wide: list[Piece] = []
    isolated: list[Piece] = []
    for piece in [*(piece for piece in pieces if not piece.is_point), *points.values()]:
        while control.expired:
            yield None
        if any(other.contains(piece) for other in wide):
            continue
        if piece.is_point:
            isolated.append(piece)
            continue
        grown: Piece | None = piece
        while grown:
            wide = [other for other in wide if not grown.contains(other)]
            piece, grown = grown, next(filter(None, map(grown.joined, wide)), None)
        wide.append(piece)
    return sorted(wide + isolated, key=lambda piece: (piece.lower, piece.upper))


class _Simplex:
    """The bounded-variable simplex method with Bland's rule, from a point known to be inside."""

    def __init__(self, piece: Piece) -> None:
        self._x, self._lower, self._upper = list(piece.x), piece.lower, piece.upper
        self._rows = {next(iter(row)): row for row in piece.equations}

    def furthest(self, target: int, sign: int) -> Fraction:
        while self._room(target, sign):
            row = self._rows.get(target)
            gains = {target: sign} if row is None else {j: -sign * a for j, a in row.items()}
            helpful = [j for j, a in gains.items() if j not in self._rows and self._room(j, a)]
            if not helpful:
                break
            self._push(min(helpful), 1 if gains[min(helpful)] > 0 else -1)
        return self._x[target]

    def _room(self, j: int, rate: Fraction | int) -> Fraction:
        return ((self._upper if rate > 0 else self._lower)[j] - self._x[j]) / rate

    def _push(self, entering: int, sign: int) -> None:
        rates = {j: -sign * row[entering] for j, row in self._rows.items() if entering in row}
        rates[entering] = Fraction(sign)
        distance, leaving = min((self._room(j, rate), j) for j, rate in rates.items())
        for j, rate in rates.items():
            self._x[j] += distance * rate
        if leaving != entering:
            basis = [entering if j == leaving else j for j in self._rows]
            others = {j for row in self._rows.values() for j in row} - set(basis)
            rows = echelon(list(self._rows.values()), [*basis, *others])
            self._rows = dict(zip(basis, rows, strict=True))
