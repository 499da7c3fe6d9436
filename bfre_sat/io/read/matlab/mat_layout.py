"""Checks the nesting and the sizes in a MATLAB file, before SciPy reads it.

SciPy's compiled reader trusts them: it allocates what a header claims, and an unknown type of data
crashes the interpreter.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.conversion import checked_shape, dense_shape
from bfre_sat.io.read.file_bytes import CHUNK, require_size
from bfre_sat.io.read.matlab.values import DEEPEST

HEADER = 128
MATRIX, COMPRESSED = 14, 15
PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
CELL, STRUCT, CHARACTERS, SPARSE, LAST_NUMERIC = 1, 2, 4, 5, 15
IS_COMPLEX = 0x800


def require_sound(content: bytes) -> None:
    """Raises InputError for what is not read or too large, and other errors for damage."""
    order = "<" if content[HEADER - 2 : HEADER] == b"IM" else ">"
    unpacked = 0
    for kind, data in _elements(memoryview(content)[HEADER:], order):
        if kind == COMPRESSED:
            data = _inflated(data, order, unpacked)
            ((kind, data),) = _elements(data, order)
        unpacked += len(data)
        _require(kind == MATRIX)
        _check_matrix(data, order, 0)


def _inflated(data: memoryview, order: str, earlier: int) -> memoryview:
    head = zlib.decompressobj().decompress(data[:CHUNK], 8)
    size = struct.unpack(f"{order}II", head)[1]
    require_size(earlier + size, "unpacked, the file")
    return memoryview(zlib.decompressobj().decompress(data, 8 + size))


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:
            # Up to four bytes share their tag's eight.
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, end = at + 8, at + 8 + size + (0 if kind == COMPRESSED else -size % 8)
        _require(start + size <= min(end, len(data)))
        yield kind, data[start : start + size]
        at = end


def _check_matrix(data: memoryview, order: str, depth: int) -> None:
    if not data:
        return
    (_, head), (_, sizes), *rest = _elements(data, order)
    _require(len(head) == 8 and depth < DEEPEST)
    flags = struct.unpack_from(f"{order}I", head)[0]
    family = flags & 0xFF
    if family not in (CELL, STRUCT, *range(CHARACTERS, LAST_NUMERIC + 1)):
        raise InputError(
            'the file holds a MATLAB object, such as a "string" or a table; save only the '
            "problem's variables, with text as 'char' or cellstr, and tables through table2array"
        )
    name = bytes(rest[0][1][:63]).decode("ascii") or "a field"
    shape = struct.unpack(f"{order}{len(sizes) // 4}i", sizes)
    (checked_shape if family == SPARSE else dense_shape)((shape[0], math.prod(shape[1:])), name)
    if family == CELL:
        plain, nested = 1, math.prod(shape)
    elif family == STRUCT:
        name_length = struct.unpack(f"{order}i", rest[1][1])[0]
        plain, nested = 3, math.prod(shape) * (len(rest[2][1]) // name_length)
    else:
        has_imaginary_part = bool(flags & IS_COMPLEX) and family != CHARACTERS
        plain, nested = (4 if family == SPARSE else 2) + has_imaginary_part, 0
    _require(len(rest) == plain + nested and all(kind in PLAIN_TYPES for kind, _ in rest[:plain]))
    for kind, inner in rest[plain:]:
        _require(kind == MATRIX)
        _check_matrix(inner, order, depth + 1)


def _require(is_sound: bool) -> None:
    if not is_sound:
        raise ValueError("it is damaged or cut short")
