"""Users' numbers, held exactly: a float stands for its shortest decimal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints, ranges, starts_of
from bfre_sat.base.exact.ratios import BLOCK, Ratios
from bfre_sat.base.pickles import PickledByName

# A number with more significant digits is taken as the output of floating-point arithmetic.
TYPED_DIGITS = 12
# Distinct decimals of this many digits have distinct floats.
FLOAT_DIGITS = 15
# A matrix goes back to the user in full if it has this few cells, or this share of them is filled.
FEW_CELLS, FILLED_SHARE = 10_000_000, 1 / 4


class _Data(PickledByName):
    """A pickle leaves out `read_only`, which it would also make writable."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "read_only"}


@dataclass(frozen=True)
class Numbers(_Data):
    """A vector. `special` holds, by position, the few values that no float stands for."""

    floats: Floats
    special: dict[int, Fraction | Decimal] = field(default_factory=dict)

    @staticmethod
    def join(pair: Sequence[Numbers]) -> Numbers:
        first, second = pair
        special = first.special | {k + len(first): value for k, value in second.special.items()}
        return Numbers(np.concatenate([first.floats, second.floats]), special)

    def __len__(self) -> int:
        return len(self.floats)

    def __getitem__(self, index: Array) -> Numbers:
        """The values at an array of positions."""
        special = {}
        if self.special:
            found = np.flatnonzero(np.isin(index, list(self.special)))
            special = {int(k): self.special[int(index[k])] for k in found}
        return Numbers(self.floats[index], special)

    @cached_property
    def read_only(self) -> Array:
        """A copy for the user: floats, or objects if no float stands for some value."""
        values = self.floats.astype(object if self.special else np.float64)
        for k, value in self.special.items():
            values[k] = value
        return _locked(values)

    def equals(self, other: Numbers) -> bool:
        return np.array_equal(self.floats, other.floats) and all(
            self.fraction(k) == other.fraction(k) for k in self.special.keys() | other.special
        )

    def fraction(self, k: int) -> Fraction:
        return Fraction(self.special[k] if k in self.special else repr(float(self.floats[k])))

    def ratios(self) -> Ratios:
        if not self.special and (scaled := _as_scaled_integers(self.floats)) is not None:
            return scaled
        values, which = np.unique(self._plain_floats(), return_inverse=True)
        pairs = [Decimal(repr(value)).as_integer_ratio() for value in values.tolist()]
        which[list(self.special)] = len(pairs) + np.arange(len(self.special))
        pairs += [value.as_integer_ratio() for value in self.special.values()]
        return Ratios.of_pairs(pairs)[which]

    def looks_computed(self) -> bool:
        """Whether some value of [0, 1] that is not a fraction has too many digits to be typed."""
        if any(map(_is_long_decimal, self.special.values())):
            return True
        floats = self._plain_floats()
        return any(_has_long_decimal(floats[k : k + BLOCK]) for k in range(0, len(self), BLOCK))

    def _plain_floats(self) -> Floats:
        if not self.special:
            return self.floats
        floats = self.floats.copy()
        floats[list(self.special)] = 0
        return floats


@dataclass(frozen=True)
class Matrix(_Data):
    """The entries that are not zero, by row and then by column."""

    shape: tuple[int, int]
    row: Array
    col: Array
    values: Numbers

    @staticmethod
    def zeros(m: int, n: int) -> Matrix:
        nowhere = np.zeros(0, dtype=np.int32)
        return Matrix((m, n), nowhere, nowhere, Numbers(np.zeros(0)))

    @cached_property
    def read_only(self) -> Array | Mapping[str, Any]:
        """A copy for the user: an array, or the sparse form if that would be large and empty."""
        values, cells = self.values.read_only, self.shape[0] * self.shape[1]
        if cells > FEW_CELLS and len(values) < FILLED_SHARE * cells:
            row, col = _locked(self.row.copy()), _locked(self.col.copy())
            return MappingProxyType({"shape": self.shape, "row": row, "col": col, "data": values})
        dense = np.zeros(self.shape, dtype=values.dtype)
        dense[self.row, self.col] = values
        return _locked(dense)

    def equals(self, other: Matrix) -> bool:
        return (
            self.shape == other.shape
            and np.array_equal(self.row, other.row)
            and np.array_equal(self.col, other.col)
            and self.values.equals(other.values)
        )

    def blocks(self) -> list[slice]:
        """Runs of entries that are small enough to be scanned inside the processor's cache."""
        return [slice(k, k + BLOCK) for k in range(0, len(self.row), BLOCK)]

    def row_starts(self) -> Ints:
        return starts_of(self.row, self.shape[0])

    def with_rows(self, rows: Ints) -> Matrix:
        start = self.row_starts()
        kept = ranges(start[rows], start[rows + 1])
        row = np.repeat(np.arange(len(rows), dtype=np.int32), start[rows + 1] - start[rows])
        return Matrix((len(rows), self.shape[1]), row, self.col[kept], self.values[kept])

    def reordered(self, rows: Ints | None, columns: Ints | None) -> Matrix:
        """Each permutation lists the old positions in their new order. None changes nothing."""
        if rows is None and columns is None:
            return self
        row, col = (
            index if order is None else np.argsort(order).astype(np.int32)[index]
            for index, order in ((self.row, rows), (self.col, columns))
        )
        entries = np.lexsort((col, row))
        return Matrix(self.shape, row[entries], col[entries], self.values[entries])


def _locked(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _as_scaled_integers(floats: Floats) -> Ratios | None:
    """The same values over the least power of ten, if the numerators stay short."""
    # One value that needs more places rules a scale out, which spares a pass over them all.
    largest = longest = float(np.abs(floats).max(initial=0))
    for places in range(FLOAT_DIGITS + 1):
        scale = 10**places
        if largest * scale > 10**FLOAT_DIGITS:
            break
        if round(longest * scale) / scale == longest:
            scaled = np.rint(floats * scale)
            if not len(longer := floats[scaled / scale != floats]):
                return Ratios(scaled.astype(np.int64), np.array([scale]))
            longest = longer.item(len(longer) // 2)
    return None


def _is_long_decimal(value: Fraction | Decimal) -> bool:
    return isinstance(value, Decimal) and any(value.as_tuple().digits[TYPED_DIGITS:])


def _has_long_decimal(floats: Floats) -> bool:
    scale = 10**TYPED_DIGITS
    doubtful = floats[np.rint(floats * scale) / scale != floats]
    return any(float(f"{value:.{TYPED_DIGITS}g}") != value for value in doubtful.tolist())
