"""MATLAB's .mat files up to -v7, through SciPy."""

import io
import warnings
from typing import Any

import numpy as np

from bfre_sat.base import optional_imports
from bfre_sat.base.exact.conversion import checked_shape
from bfre_sat.io.read.file_bytes import damage_reported
from bfre_sat.io.read.matlab import mat_layout
from bfre_sat.io.read.matlab.values import Sparse


def has_signature(content: bytes) -> bool:
    return content[124:128] in (b"\0\1IM", b"\1\0MI")


def variables(content: bytes) -> dict[str, Any]:
    matlab = optional_imports.require("scipy.io", "a MATLAB file")
    with damage_reported("MATLAB file"), warnings.catch_warnings():
        warnings.simplefilter("error")
        # These are about SciPy's interface, and not about the file.
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("ignore", FutureWarning)
        if has_signature(content):
            mat_layout.require_sound(content)
        loaded = matlab.loadmat(io.BytesIO(content))
        return {name: _value(loaded[name], name) for name in loaded if not name.startswith("__")}


def _value(value: Any, name: str) -> Any:
    if hasattr(value, "tocoo"):
        shape = checked_shape(value.shape, name)
        if hasattr(value, "check_format"):
            value.check_format(full_check=True)
        entries = value.tocoo()
        return Sparse(shape, entries.row, entries.col, entries.data)
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        return {field: _value(value[field].item(), field) for field in value.dtype.names}
    return value
