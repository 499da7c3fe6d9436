"""The decorators that mark functions for the compiler, and the call into their machine code."""

import ctypes
import hashlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

from bfre_sat.methods.compiled import library
from bfre_sat.methods.compiled.structs import Struct

F = TypeVar("F", bound=Callable[..., Any])
Function = Callable[..., Any]

KERNELS: list[Function] = []
IMPLEMENTATIONS: list[tuple[Function, type, Function]] = []

# numba's functions return a status, and first take places for a result and for an exception.
SUCCESSES = (0, -2)
_unread = (ctypes.c_void_p * 2)()


def kernel(function: F) -> F:
    """A function that other kernels call."""
    KERNELS.append(function)
    return function


def implements(generic: Function, struct: type) -> Callable[[F], F]:
    """Make a function the body of `generic` for a first argument of this struct's class."""

    def register(function: F) -> F:
        IMPLEMENTATIONS.append((generic, struct, function))
        return function

    return register


def entry(function: F) -> F:
    """A kernel that Python calls, without the GIL. It takes structs and numbers, and gives None."""
    return cast(F, Entry(kernel(function)))


class Entry:
    def __init__(self, function: Function) -> None:
        self.function = function
        self._annotations = [
            kind for name, kind in function.__annotations__.items() if name != "return"
        ]
        self._by_kinds: dict[tuple[Any, ...], Function] = {}

    def kinds(self, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        """Each argument's layout, or int or float."""
        pairs = zip(arguments, self._annotations, strict=True)
        return tuple(value._layout if isinstance(value, Struct) else kind for value, kind in pairs)

    def symbol(self, kinds: tuple[Any, ...]) -> str:
        """It names the layouts, so that code is never run on fields that it would misread."""
        return f"{self.function.__name__}_{hashlib.sha256(repr(kinds).encode()).hexdigest()[:16]}"

    def __call__(self, *arguments: Any) -> None:
        kinds = self.kinds(arguments)
        if kinds not in self._by_kinds:
            numbers: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double}
            c_types = [numbers.get(kind, ctypes.c_void_p) for kind in (None, None, *kinds)]
            prototype = ctypes.CFUNCTYPE(ctypes.c_int32, *c_types)
            self._by_kinds[kinds] = prototype(library.address_of(self.symbol(kinds)))
        values = [value._address if isinstance(value, Struct) else value for value in arguments]
        if self._by_kinds[kinds](_unread, _unread, *values) not in SUCCESSES:
            # Kernels raise nothing else, and this only when compiled with bounds checks.
            raise IndexError(f"an index was out of bounds in {self.function.__name__}")
