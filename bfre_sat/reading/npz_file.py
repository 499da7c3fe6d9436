"""NumPy's .npz archives, which hold large problems with no Python object for each entry.

Arrays are named as `Problem`'s arguments. A sparse matrix is four of them, such as a_plus_shape,
a_plus_row, a_plus_col and a_plus_data. Nothing is ever unpickled.
"""

import zipfile
from typing import Any, BinaryIO

import numpy as np

from bfre_sat.errors import InputError, quoted
from bfre_sat.exact.conversion import SPARSE_KEYS
from bfre_sat.reading.json_file import KEYS, REQUIRED

MATRICES = ("a_plus", "a_minus", "Q")
SPARSE_HINT = "give a sparse a_plus as a_plus_shape, a_plus_row, a_plus_col and a_plus_data"


def arguments(file: BinaryIO) -> dict[str, Any]:
    arrays = _arrays(file)
    if {"format", "shape", "data"} <= arrays.keys():
        raise InputError(f"the file is one matrix from scipy.sparse.save_npz; {SPARSE_HINT}")
    if "arr_0" in arrays:
        raise InputError("the arrays have no names; use numpy.savez(file, a_plus=..., b=...)")
    for name in MATRICES:
        parts = {key: f"{name}_{key}" for key in SPARSE_KEYS}
        missing = [part for part in parts.values() if part not in arrays]
        if len(missing) == len(parts):
            continue
        if name in arrays:
            raise InputError(f"{name} is given both as one array and in parts")
        if missing:
            raise InputError(f"the sparse matrix {name} lacks the array {missing[0]!r}")
        arrays[name] = {key: arrays.pop(part) for key, part in parts.items()}
    if unknown := [name for name in arrays if name not in KEYS]:
        raise InputError(f"unknown array {quoted(unknown[0])}; the names are {', '.join(KEYS)}")
    if missing := [name for name in REQUIRED if name not in arrays]:
        raise InputError(f"the array {missing[0]!r} is missing")
    return {"a_minus": None} | arrays


def _arrays(file: BinaryIO) -> dict[str, Any]:
    arrays: dict[str, Any] = {}
    name = None
    try:
        with zipfile.ZipFile(file) as archive:
            for member in archive.namelist():
                if not member.endswith(".npy"):
                    raise InputError(f"the archive holds {quoted(member)}, which is not an array")
                if (name := member.removesuffix(".npy")) in arrays:
                    raise InputError(f"the array {quoted(name)} is given twice")
                with archive.open(member) as stream:
                    array = np.lib.format.read_array(stream, allow_pickle=False)
                array = array.astype(str) if array.dtype.kind == "S" else array
                arrays[name] = array if array.ndim else array[()]
    except InputError:
        raise
    # A damaged archive raises whatever its decompressor or NumPy's header parser happens to.
    except Exception as error:
        if "allow_pickle" in str(error):
            raise InputError(
                f"the array {quoted(name)} holds Python objects, which are not read; "
                f'leave out a None, write a fraction as text such as "1/3", and {SPARSE_HINT}'
            ) from None
        raise InputError(f"not a readable .npz archive: {quoted(error)}") from None
    return arrays
