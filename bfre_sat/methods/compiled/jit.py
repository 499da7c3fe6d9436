"""Compiling kernels, caching them, and waiting for the compiler under a deadline."""

import hashlib
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.registry import CPUDispatcher
from numba.core.types import unliteral
from numba.extending import overload

from bfre_sat.base.deadline import POLL_SECONDS, Control, in_thread

F = TypeVar("F", bound=Callable[..., Any])

logger = logging.getLogger("bfre_sat")
_compilations: dict[Any, tuple[Future[Any], threading.Event]] = {}

# Kernels allocate nothing, so they need no reference counts. Infinities keep their meaning.
OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}
INNER = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# Modules of the search that no kernel reads, so that a change to them keeps the cache.
UNCOMPILED = (
    "__init__ distributed objective_step precompile searcher select_relaxation subdivision threads"
)


def _source_digest() -> str:
    compiled = Path(__file__).parent
    branch = compiled.with_name("branch")
    uncompiled = {branch / f"{name}.py" for name in UNCOMPILED.split()}
    sources = {*compiled.glob("*.py"), *branch.rglob("*.py")}
    # A wrong path would give no error, and edited kernels would then run from a stale cache.
    assert uncompiled < sources
    content = b"".join(path.read_bytes() for path in sorted(sources - uncompiled))
    return hashlib.sha256(content).hexdigest()[:12]


SOURCE_DIGEST = _source_digest()


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Compiles once for all constant arguments, where numba would compile once for each."""

    def get_call_template(self, types: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(unliteral, types)), keywords)


def kernel(function: F) -> F:
    """A function that only other kernels call."""
    return cast(F, _Kernel(function, targetoptions=INNER | {"nopython": True}))


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk and releases the GIL."""
    # numba's cache notices changes to this function's file alone, so the name covers the rest.
    function.__qualname__ += f"_{SOURCE_DIGEST}"
    options = OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder is writable.
        return cast(F, numba.njit(**options)(function))


def implements(generic: Callable[..., Any], struct: type) -> Callable[[F], F]:
    """Make a function the body of `generic` for a first argument of this struct's class."""

    def register(function: F) -> F:
        def choose(*types: Any) -> F | None:
            return function if types[0].class_name == struct.__name__ else None

        overload(generic, jit_options=INNER, strict=False)(choose)
        return function

    return register


def is_ready(function: Any, arguments: tuple[Any, ...], control: Control) -> bool:
    """Load or compile an entry for these arguments. False if the time ends first.

    The compiler cannot be interrupted, so it is then left to finish in the background.
    """
    types = tuple(map(numba.typeof, arguments))
    if types in function.overloads:
        return True
    key = function, types
    if key not in _compilations:
        _compilations[key] = in_thread(lambda: function.compile(types))
    future, done = _compilations[key]
    while not done.wait(POLL_SECONDS):
        if control.expired:
            return False
    future.result()
    return True


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once that the compiler is at work. Loading from the cache raises no event."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("bfre_sat."):
            self.said = True
            logger.info("compiling the search for this kind of problem; later runs will reuse it")

    def on_end(self, ended: Any) -> None:
        """Nothing more to say."""


event.register("numba:compile", _Notice())
