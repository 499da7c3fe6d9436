"""Sixteen floats that are computed together, in registers.

LLVM does not keep a short array in registers across a loop, and the relaxations spend their time
on exactly that. It splits these vectors to fit whichever processor it compiles for.

Vectors have +, −, × and ÷, whose right side may be a number. The functions here work only in
kernels, and `compiler/intrinsics.py` has their bodies.
"""

from typing import Any

from bfre_encoders.arrays import Array

LANES = 16
Lanes = Any


def padded(length: int) -> int:
    return -(-length // LANES) * LANES


def load(matrix: Array, row: int, column: int) -> Lanes:
    """matrix[row, column : column + LANES]"""


def store(matrix: Array, row: int, column: int, vector: Lanes) -> None:
    """The reverse of `load`."""


def broadcast(like: Array, value: float) -> Lanes:
    """The value in every lane, at the array's precision."""


def first_lane(vector: Lanes) -> Any:
    """vector[0]"""


def with_first(vector: Lanes, value: float) -> Lanes:
    """A copy that has this value in lane 0."""


def lane_sum(vector: Lanes) -> Any:
    """The sum of the lanes."""


def lane_max(vector: Lanes) -> Any:
    """The largest of the lanes."""


def minimum(left: Lanes, right: Lanes) -> Lanes:
    """Lane by lane."""


def maximum(left: Lanes, right: Lanes) -> Lanes:
    """Lane by lane."""


def where_less(left: Lanes, right: Lanes, if_less: Lanes, otherwise: Lanes) -> Lanes:
    """Lane by lane, `if_less` where left < right."""


def maximum_abs(left: Lanes, right: Lanes) -> Lanes:
    """max(left, |right|), lane by lane."""
