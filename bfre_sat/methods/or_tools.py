"""Whether OR-Tools can be loaded.

It and highspy each bring a library named libhighs.so.1, and a process loads only the first of that
name. Unless their versions of HiGHS agree, whichever package comes second fails.
"""

import sys
from functools import cache
from importlib import import_module

from bfre_sat.base.errors import InputError


@cache
def loads() -> bool:
    """Loads it if it can, so ask only when it is wanted."""
    try:
        import_module("ortools.init.python.init")
    except ImportError:
        return False
    return True


def require_no_clash(purpose: str) -> None:
    if "highspy" in sys.modules and not loads():
        raise InputError(
            f"{purpose} needs OR-Tools, which cannot be loaded after highspy (cvxpy imports it) "
            "because their copies of HiGHS clash; use 'auto' or 'branch', or solve in a process "
            "that does not import highspy"
        )
