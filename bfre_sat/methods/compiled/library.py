"""The kernels' machine code in this process: loaded from a file, or else compiled by a child.

The child keeps what it makes and outlives us, so a run that ends early wastes none of its work.
"""

import contextlib
import logging
import os
import threading
from typing import Any

from bfre_sat.base.child_process import DEATHS, Child, Parent
from bfre_sat.base.deadline import Control, in_thread
from bfre_sat.base.errors import InputError

logger = logging.getLogger("bfre_sat")

CHILD = f"from {__name__} import compile_for_parent; compile_for_parent(%r)"

is_loaded = threading.Event()
_engine: Any = None
_compilation: threading.Event | None = None  # set once the child has ended, well or not
_failure = ""
# A fork waits for this, so that it copies no half-loaded LLVM and no end of the child's pipes.
_lock = threading.Lock()


def is_ready() -> bool:
    """Loads the code if a file has it, and otherwise starts compiling it."""
    global _compilation
    with _lock:
        if not is_loaded.is_set() and not is_compiling():
            from bfre_sat.methods.compiled import storage, targets

            if code := storage.read(targets.host_target()):
                _load(code)
            elif _compilation is None:
                logger.info("compiling the search, which takes about half a minute, once")
                try:
                    child = Child(CHILD % storage.source_digest())
                    _compilation = in_thread(lambda: _receive(child))[1]
                except OSError as error:
                    _compilation = threading.Event()
                    _compilation.set()
                    _fail(f"Python could not be started: {error.strerror}")
    return is_loaded.is_set()


def is_compiling() -> bool:
    return _compilation is not None and not _compilation.is_set()


def wait(control: Control | None = None) -> bool:
    """False if the time ends before the code is ready."""
    if is_ready():
        return True
    assert _compilation is not None
    has_ended = (control or Control.starting_now(None)).waits_for(_compilation)
    if has_ended and not is_loaded.is_set():
        raise InputError(f"the search could not be compiled: {_failure}")
    return is_loaded.is_set()


def address_of(symbol: str) -> int:
    wait()
    with _lock:
        address: int = _engine.get_function_address(symbol)
    if not address:
        raise TypeError(f"{symbol} was not compiled: a field's type is not that of precompile.py")
    return address


def compile_for_parent(digest: str) -> None:
    """The child's side. It replies with the code, and whether a file now has it."""
    from bfre_sat.methods.compiled import storage, targets

    parent, target = Parent(), targets.host_target()
    storage.require_source(digest)
    with storage.turn_to_compile(target):
        if not (code := storage.read(target)):
            from bfre_sat.methods.compiled.compiler import compile_for

            [code] = compile_for([target])
            storage.keep(target, code)
    with contextlib.suppress(OSError):  # The parent has gone.
        parent.reply((code, storage.read(target) is not None))


def _receive(child: Child) -> None:
    try:
        code, is_kept = child.receive()
        if not is_kept:
            logger.warning(
                "the compiled search could not be saved, so the next run will compile it again; "
                "set NUMBA_CACHE_DIR to a folder that has room and can be written to"
            )
        with _lock:
            _load(code)
    except Exception as error:
        _fail(child.cause_of_death() if isinstance(error, DEATHS) else repr(error))
    finally:
        child.close()


def _fail(cause: str) -> None:
    global _failure
    _failure = cause
    logger.warning("the search could not be compiled: %s", cause)


def _load(code: list[bytes]) -> None:
    global _engine
    import llvmlite.binding as llvm

    from bfre_sat.methods.compiled.targets import host_target

    _engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_target().machine())
    for object_file in code:
        _engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
    _engine.finalize_object()
    # A thread may still be in a kernel when the interpreter exits, so the code is never freed.
    _engine._dispose = lambda: None
    is_loaded.set()


def _after_fork() -> None:
    """The thread that waited for the compiler was not copied."""
    global _compilation
    _compilation = None
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_after_fork
    )
