"""A large dense Hessian's entries, exact and with no Python integer for each.

The numerators of 17-digit decimals over one denominator outgrow int64, so they are cut into limbs
of six digits. Sums of products of limbs are whole numbers below 2⁵³, so BLAS computes them exactly.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from bfre_encoders.arrays import Array, Bools, Floats, Ints
from bfre_sat.base.blas_threads import one_blas_thread
from bfre_sat.base.exact.ratios import Ratios, integers
from bfre_sat.base.exact.shortest import EXCESS_ERROR, Decimals, shortest_decimals

DIGITS = 6
BASE = 10**DIGITS
POWERS = 10 ** np.arange(DIGITS)
# The limbs of 17 digits that begin anywhere in the lowest.
SPAN = 4
# A run of this many floats keeps the dozens of temporaries of their decimals in the cache.
RUN = 1 << 13
# A limb has 21 bits and a vector's word has 16, which leaves 16 for the length of a row.
WORD_BITS, LONGEST_ROW = 16, 1 << 16


class LongRatios(Ratios):
    """Σ limbs[k] · BASE^k / den. Only what reads `num` pays for Python integers."""

    limbs: Array

    def __init__(self, limbs: Array, den: Array, floats: Floats) -> None:
        vars(self).update(limbs=limbs, den=den, floats=floats)

    @staticmethod
    def symmetric_part(q: Floats, is_entry: Bools) -> LongRatios:
        """These entries of (Q + Qᵀ) / 2, where each float stands for its shortest decimal."""
        (lowest, highest), count = _limb_range(q), np.count_nonzero(is_entry)
        limbs, floats = np.zeros((highest - lowest, count), dtype=np.int32), np.zeros(count)
        step, run = max(1, RUN // len(q)), slice(0, 0)
        for rows in (slice(k, k + step) for k in range(0, len(q), step)):
            a, b = q[rows][is_entry[rows]], q.T[rows][is_entry[rows]]
            if len(a):
                run = slice(run.stop, run.stop + len(a))
                limbs[:, run], floats[run] = _sum_and_mean(a, b, lowest, highest)
        # Short decimals leave limbs of zeros at both ends. The units' limb stays.
        used = np.flatnonzero(limbs.any(axis=1)).tolist() or [-lowest]
        begin, end = min(used[0], -lowest), used[-1] + 1
        means = LongRatios(limbs[begin:end], integers([2 * BASE ** -(lowest + begin)]), floats)
        unsure = np.flatnonzero(np.isnan(floats))
        floats[unsure] = means[unsure].num / means.den
        return means

    @cached_property
    def num(self) -> Array:
        num: Array = self.limbs[-1].astype(np.int64 if len(self.limbs) <= 2 else object)
        for limb in self.limbs[-2::-1]:
            num = num * BASE + limb
        return num

    def __len__(self) -> int:
        return len(self.floats)

    def __getitem__(self, index: Array | slice) -> LongRatios:
        return LongRatios(self.limbs[:, index], self.den, self.floats[index])

    def __neg__(self) -> LongRatios:
        return LongRatios(-self.limbs, self.den, -self.floats)

    def matrix_times(self, row: Ints, col: Ints, x: Ratios) -> Ratios:
        """The product with x of the square matrix that has these entries."""
        n, x = len(x), x.with_shared_denominator()
        cells = slice(None) if len(self) == n * n else row * n + col
        words, plane, sums = _in_words(x.num), np.zeros(n * n), np.zeros(n, dtype=object)
        # Few, large steps: beside a busy thread, each must wait for the GIL.
        with one_blas_thread():
            for limb in self.limbs[::-1]:
                plane[cells] = limb
                sums = sums * BASE + _from_words(plane.reshape(n, n) @ words)
        return Ratios(integers(sums.tolist()), integers([int(self.den[0]) * int(x.den[0])]))


def _in_words(values: Array) -> Floats:
    """For each integer, a row of its signed digits in the base 2¹⁶, the lowest first."""
    magnitudes = [abs(value) for value in values.tolist()]
    size = 2 * (max(magnitudes).bit_length() // WORD_BITS + 1)
    words = np.frombuffer(b"".join(value.to_bytes(size, "little") for value in magnitudes), "<u2")
    return np.asarray(words.reshape(len(values), -1) * np.where(values < 0, -1.0, 1.0)[:, None])


def _from_words(words: Floats) -> Array:
    """Undoes `_in_words` for words of up to 53 bits. All rows carry at once, as one integer."""
    count, length = words.shape
    padded = np.zeros((count + 1, length // 4 * 4 + 8), dtype="<i8")
    # An offset makes the words positive, and the last row, which has nothing else, tells its sum.
    padded[:-1, :length] = words
    padded[:, :length] += 1 << 53
    # Every fourth word begins 64 bits on, so those do not overlap.
    phases = (int.from_bytes(padded[:, k::4].tobytes(), "little") for k in range(4))
    total, size = sum(phase << k * WORD_BITS for k, phase in enumerate(phases)), padded[0].size * 2
    carried = np.frombuffer(total.to_bytes(len(padded) * size, "little"), f"V{size}").tolist()
    sums = np.array([int.from_bytes(row, "little") for row in carried], dtype=object)
    return np.asarray(sums[:-1] - sums[-1])


def _limb_range(q: Floats) -> tuple[int, int]:
    """Powers of BASE that enclose the units and every digit."""
    ends = [(row.min(initial=1, where=row > 0), row.max(initial=1)) for row in map(np.abs, q)]
    least, most = np.floor(np.log10([np.min(ends), np.max(ends)])).astype(int).tolist()
    return (least - 18) // DIGITS, (most + 1) // DIGITS + 1


def _sum_and_mean(a: Floats, b: Floats, lowest: int, highest: int) -> tuple[Array, Floats]:
    first = shortest_decimals(a)
    if np.array_equal(a, b):
        return 2 * _limbs(first, lowest, highest), a
    second = shortest_decimals(b)
    limbs = _limbs(first, lowest, highest) + _limbs(second, lowest, highest)
    return limbs, _rounded_mean(a, b, first.excess + second.excess)


def _limbs(decimals: Decimals, lowest: int, highest: int) -> Array:
    count, position = len(decimals.digits), decimals.exponent // DIGITS
    factor = POWERS.take(decimals.exponent - position * DIGITS)
    cells = (position - lowest) * count + np.arange(count)
    limbs = np.zeros((highest - lowest + SPAN) * count, dtype=np.int32)
    rest, sign, carry = np.abs(decimals.digits), np.sign(decimals.digits), np.zeros_like(cells)
    for k in range(SPAN):
        higher = rest // BASE
        shifted = (rest - higher * BASE) * factor + carry
        rest, carry = higher, shifted // BASE
        limbs[k * count :][cells] = ((shifted - carry * BASE) * sign).astype(np.int32)
    return limbs.reshape(-1, count)[:-SPAN]


def _rounded_mean(a: Floats, b: Floats, excess: Floats) -> Floats:
    """The float nearest to (a + b + excess) / 2, or NaN where that is too close to call."""
    total = a + b
    from_b = total - a
    rest = (a - (total - from_b)) + (b - from_b) + excess
    doubt = (np.abs(a) + np.abs(b)) * (EXCESS_ERROR * 2.0**-52) + 2.0**-1070
    low, high = total + (rest - doubt), total + (rest + doubt)
    return np.where(low == high, low / 2, np.nan)
