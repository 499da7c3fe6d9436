"""What Octave's `save` writes by default: lines such as `# rows: 6`, and then the values."""

import io
import math
import re
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.conversion import checked_shape
from bfre_sat.io.read.file_bytes import damage_reported
from bfre_sat.io.read.matlab.values import DEEPEST, OTHER, Allowance, Sparse, cell_array

_START = re.compile(rb"(?:[#%].*\n|\s)*?[#%] name: \w+\s+[#%] type: ")
_KEYWORD = re.compile(rb"\s*[#%] (\w+): ?(.*?)[ \t\r]*\n")
_NEXT_VARIABLE = re.compile(rb"^[#%] name: |\Z", re.MULTILINE)
_NUMERIC = re.compile(r"(float |u?int\d+ |bool |null_|diagonal |sparse )*(matrix|scalar|bool)")


def has_signature(content: bytes) -> bool:
    return bool(_START.match(content))


def variables(content: bytes) -> dict[str, Any]:
    reader, found = _Reader(content), {}
    with damage_reported("Octave file"):
        reader.data()
        while reader.at < len(content):
            name, found[name] = reader.variable(0)
    return found


class _Reader:
    def __init__(self, content: bytes) -> None:
        self._content, self._allowance, self.at = content, Allowance(), 0

    def data(self) -> bytes:
        """All up to the next variable."""
        end = next(_NEXT_VARIABLE.finditer(self._content, self.at)).start()
        data, self.at = self._content[self.at : end], end
        return data

    def variable(self, depth: int) -> tuple[str, Any]:
        name, kind = self._keyword("name"), self._keyword("type").removeprefix("global ")
        if not (name and kind) or depth > DEEPEST:
            raise ValueError("it is damaged or cut short")
        value = self._value(name, kind, depth)
        self.data()
        return name, value

    def _value(self, name: str, kind: str, depth: int) -> Any:
        if kind.endswith("string"):
            return np.array([self._line() for _ in range(int(self._keyword("elements") or 0))])
        count, shape = self._keyword("nnz"), self._shape()
        if not kind.startswith(("sparse", "diagonal", "float diagonal")):
            self._allowance.claim(shape, name)
        if kind.endswith("struct"):
            fields = dict(self.variable(depth + 1) for _ in range(int(self._keyword("length"))))
            return fields if kind == "scalar struct" else OTHER
        if kind == "cell":
            return cell_array([self.variable(depth + 1)[1] for _ in range(math.prod(shape))], shape)
        if kind.endswith("range"):
            first, last, step = map(float, self.data().split()[-3:])
            size = max(math.floor((last - first) / step + 1e-10) + 1, 0)
            self._allowance.claim((size,), name)
            return first + step * np.arange(size)[None]
        if _NUMERIC.fullmatch(kind):
            return self._matrix(name, kind, shape, count)
        # What a function captured, or an object holds, follows it and would pass for variables.
        if kind == "class" or re.match(rb"(.*\n){1,6}?[#%] length:", self.data()):
            raise InputError(f"{quoted(name)} is a {kind}; save only the problem's variables")
        return OTHER

    def _matrix(self, name: str, kind: str, shape: list[int], count: str) -> Any:
        is_by_column = self._is_by_column
        numbers = _numbers(self.data()).astype(np.float32 if "float" in kind else np.float64)
        if "sparse" in kind:
            row, col, data = numbers.reshape(int(count), 3).T
            return Sparse(
                checked_shape(shape, name), row.astype(int) - 1, col.astype(int) - 1, data
            )
        if "diagonal" in kind:
            places = np.arange(len(numbers))
            return Sparse(checked_shape(shape, name), places, places, numbers.reshape(min(shape)))
        return numbers.reshape(shape, order="F" if is_by_column else "C")

    def _shape(self) -> list[int]:
        self._is_by_column = bool(self._keyword("ndims"))
        if self._is_by_column:
            end = self._content.index(b"\n", self.at)
            sizes, self.at = self._content[self.at : end].split(), end + 1
            return [int(size) for size in sizes]
        return [int(self._keyword(key) or 1) for key in ("rows", "columns")]

    def _line(self) -> str:
        length = int(self._keyword("length"))
        self.at += max(length, 0)
        return self._content[self.at - length : self.at].decode()

    def _keyword(self, key: str) -> str:
        """Its value, or nothing if another line comes next."""
        match = _KEYWORD.match(self._content, self.at)
        if not match or match[1] != key.encode():
            return ""
        self.at = match.end()
        return match[2].decode()


def _numbers(data: bytes) -> Array:
    """Octave prints 17 digits of each float, so the floats are meant and not the decimals."""
    words = (word for line in io.BytesIO(data.replace(b"NA", b"nan")) for word in line.split())
    return np.fromiter(map(float, words), dtype=np.float64)
