"""Optional libraries, and what to tell a user who lacks one."""

import shlex
import subprocess
import sys
from importlib import import_module
from typing import Any

from bfre_sat.base.errors import InputError

# For each library, its extra in pyproject.toml and that extra's requirement.
EXTRAS = {
    "openpyxl": ("excel", "openpyxl>=3.1"),
    "xlrd": ("excel", "xlrd>=2.0.1"),
    "python_calamine": ("excel", "python-calamine>=0.4"),
    "h5py": ("matlab", "h5py>=3.11"),
    "scipy": ("matlab", "scipy>=1.13"),
    "matplotlib": ("plot", "matplotlib>=3.9"),
    "distributed": ("dask", "distributed>=2024.8"),
    "pyscipopt": ("scip", "pyscipopt>=6.0"),
}


def require(module: str, purpose: str) -> Any:
    """Import `module`, such as "scipy.io", which `purpose`, such as "reading a.mat", needs."""
    library = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        is_missing = isinstance(error, ModuleNotFoundError) and error.name in (library, module)
        state = "is not installed" if is_missing else f"fails to load ({error})"
        raise InputError(
            f"{purpose} needs {library} (the {EXTRAS[library][0]!r} extra), which {state}. "
            f"Install it with: {install_command(library)}"
        ) from None


def install_command(library: str) -> str:
    """It names the library and this interpreter, so it works however bfre-sat was installed."""
    words = [sys.executable, "-m", "pip", "install"]
    start = subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
    return f'{start} "{EXTRAS[library][1]}"'
