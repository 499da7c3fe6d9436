"""Keeps NumPy's BLAS on one thread, so that `workers` alone says how many cores a solve uses."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_lifted: list[tuple[Any, int]] = []  # each library, and its threads without the limit
_holders = 0


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the process's, so overlapping solves share it and the last one lifts it."""
    global _holders
    with _lock:
        if not _holders:
            _lifted[:] = [(library, library.num_threads) for library in _libraries()]
            for library, _ in _lifted:
                library.set_num_threads(1)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                for library, threads in _lifted:
                    library.set_num_threads(threads)
