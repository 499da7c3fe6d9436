"""MATLAB's -v7.3 and Octave's -hdf5 files, through h5py. Both store matrices transposed."""

import io
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.base import optional_imports
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import damage_reported
from bfre_sat.io.read.matlab.values import DEEPEST, OTHER, Allowance, Sparse, cell_array

SIGNATURE = b"\x89HDF\r\n\x1a\n"
NUMERIC_CLASSES = ("double", "single", "logical", "int", "uint")


def has_signature(content: bytes) -> bool:
    return content.startswith(SIGNATURE) or content[124:128] in (b"\0\2IM", b"\2\0MI")


def variables(content: bytes) -> dict[str, Any]:
    h5py = optional_imports.require("h5py", "a -v7.3 or HDF5 file")
    with damage_reported("-v7.3 or HDF5 file"), h5py.File(io.BytesIO(content), "r") as file:
        return _Reader(h5py).fields(file, 0)


class _Reader:
    def __init__(self, h5py: Any) -> None:
        self._h5py, self._allowance = h5py, Allowance()

    def fields(self, group: Any, depth: int) -> dict[str, Any]:
        """MATLAB keeps the contents of cells under names that begin with #."""
        self._allowance.claim((), group.name)
        names = [name for name in group if not name.startswith("#")]
        return {name: self._value(self._member(group, name), depth + 1) for name in names}

    def _value(self, node: Any, depth: int) -> Any:
        if depth > DEEPEST:
            raise ValueError("it is nested too deeply")
        if "MATLAB_class" in node.attrs:
            return self._of_matlab(node, np.bytes_(node.attrs["MATLAB_class"]).decode(), depth)
        if "OCTAVE_NEW_FORMAT" in node.attrs:
            kind = np.bytes_(self._part(node, "type").item()).decode()
            return self._of_octave(self._member(node, "value"), kind, depth)
        raise InputError(
            f"{quoted(node.name)} was not written by MATLAB or Octave, so its layout is unknown; "
            "from Python, use numpy.savez"
        )

    def _of_matlab(self, node: Any, kind: str, depth: int) -> Any:
        if node.attrs.get("MATLAB_empty"):
            return np.zeros((0, 0))
        if "MATLAB_sparse" in node.attrs:
            row, data = (self._part(node, n) if n in node else np.zeros(0) for n in ("ir", "data"))
            height = int(node.attrs["MATLAB_sparse"])
            return Sparse.of_columns(height, self._part(node, "jc"), row, data)
        if kind == "struct":
            is_single = all("MATLAB_class" in self._member(node, name).attrs for name in node)
            return self.fields(node, depth) if is_single else OTHER
        if kind == "cell":
            cells = self._array(node)
            items = [self._value(node.file[cell], depth + 1) for cell in cells.ravel("F")]
            return cell_array(items, cells.shape)
        if kind == "char":
            codes = self._array(node)
            return _lines(codes, "<u4", "utf-32-le") if codes.itemsize > 2 else _lines(codes)
        return self._array(node) if kind.startswith(NUMERIC_CLASSES) else OTHER

    def _of_octave(self, node: Any, kind: str, depth: int) -> Any:
        if "OCTAVE_EMPTY_MATRIX" in node.attrs or "OCTAVE_EMPTY_MATRIX" in node.parent.attrs:
            return np.zeros((0, 0))
        if kind.startswith("sparse"):
            parts = (self._part(node, name) for name in ("cidx", "ridx", "data"))
            return Sparse.of_columns(int(self._part(node, "nr")), *parts)
        if kind == "scalar struct":
            return self.fields(node, depth)
        if kind == "cell":
            cells = sorted(set(node) - {"dims"}, key=lambda name: int(name[1:]))
            items = [self._value(self._member(node, name), depth + 1) for name in cells]
            return cell_array(items, self._part(node, "dims")[::-1].tolist())
        if kind.endswith("string"):
            return _lines(self._array(node), "u1", "utf-8")
        if kind.endswith("range"):
            count = int(node.attrs["OCTAVE_RANGE_NELEM"])
            self._allowance.claim((count,), node.name)
            first, _, step = self._array(node).item()
            return first + step * np.arange(count)[None]
        return self._array(node) if kind.endswith(("matrix", "scalar", "bool")) else OTHER

    def _member(self, group: Any, name: str) -> Any:
        if not isinstance(group.get(name, getlink=True), self._h5py.HardLink):
            raise InputError(f"{quoted(name)} is missing or is a link, and links are not followed")
        return group[name]

    def _part(self, group: Any, name: str) -> Array:
        return self._array(self._member(group, name))

    def _array(self, dataset: Any) -> Array:
        if dataset.is_virtual or dataset.external:
            raise InputError(f"{quoted(dataset.name)} is kept in another file, which is not read")
        for shape in (dataset.shape, dataset.chunks or ()):
            self._allowance.claim(shape, dataset.name, dataset.dtype.itemsize)
        return np.asarray(dataset[()]).T


def _lines(codes: Array, unit: str = "<u2", encoding: str = "utf-16-le") -> Array:
    return np.array([row.astype(unit).tobytes().decode(encoding) for row in np.atleast_2d(codes)])
