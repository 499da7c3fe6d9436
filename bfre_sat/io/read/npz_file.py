"""NumPy's .npz archives, which hold large problems with no Python object for each entry.

Arrays are named as `Problem`'s arguments. A sparse matrix is four of them, such as a_plus_shape,
a_plus_row, a_plus_col and a_plus_data. Nothing is ever unpickled.
"""

import math
import zipfile
from typing import IO, Any

import numpy as np

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.conversion import MOST_ENTRIES, SPARSE_KEYS
from bfre_sat.io.read.file_bytes import damage_reported, require_size
from bfre_sat.io.read.named_values import under_their_keys
from bfre_sat.io.read.vocabulary import REQUIRED

SPARSE_HINT = "give a sparse a_plus as a_plus_shape, a_plus_row, a_plus_col and a_plus_data"


def arguments(archive: zipfile.ZipFile) -> dict[str, Any]:
    arrays = _arrays(archive)
    if {"format", "shape", "data"} <= arrays.keys():
        raise InputError(f"the file is one matrix from scipy.sparse.save_npz; {SPARSE_HINT}")
    if "arr_0" in arrays:
        raise InputError("the arrays have no names; use numpy.savez(file, a_plus=..., b=...)")
    split = (name.rpartition("_") for name in arrays)
    for name in sorted({start for start, _, end in split if end in SPARSE_KEYS}):
        parts = {key: f"{name}_{key}" for key in SPARSE_KEYS}
        missing = [part for part in parts.values() if part not in arrays]
        if name in arrays:
            raise InputError(f"{name} is given both as one array and in parts")
        if missing:
            raise InputError(f"the sparse matrix {name} lacks the array {missing[0]!r}")
        arrays[name] = {key: arrays.pop(part) for key, part in parts.items()}
    arrays = under_their_keys(arrays, "array")
    if missing := [name for name in REQUIRED if name not in arrays]:
        raise InputError(f"the array {missing[0]!r} is missing")
    return arrays


def _arrays(archive: zipfile.ZipFile) -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    for member in archive.namelist():
        if not member.endswith(".npy"):
            raise InputError(
                f"the archive holds {quoted(member)}, which is not an array; "
                "unpack a folder of tables first"
            )
        if (name := member.removesuffix(".npy")) in arrays:
            raise InputError(f"the array {quoted(name)} is given twice")
        with damage_reported(".npz archive"), archive.open(member) as stream:
            _check_header(stream, f"the array {quoted(name)}")
            stream.seek(0)
            array = np.lib.format.read_array(stream, allow_pickle=False)
            array = array.astype(str) if array.dtype.kind == "S" else array
        arrays[name] = array if array.ndim else array[()]
    return arrays


def _check_header(stream: IO[bytes], name: str) -> None:
    npy = np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{name} holds Python objects, which are not read; "
            f'leave out a None, write a fraction as text such as "1/3", and {SPARSE_HINT}'
        )
    if max((math.prod(shape), *shape)) > MOST_ENTRIES:
        raise InputError(
            f"{name} has the shape {quoted(shape)}, but the limit is {MOST_ENTRIES:,} entries"
        )
    require_size(math.prod(shape) * dtype.itemsize, name)
