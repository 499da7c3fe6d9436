"""Dask distributed, for the commands' --scheduler."""

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.optional_imports import require

CONNECT_SECONDS, CLOSE_SECONDS = 10, 2
# Dask gives the second a level of its own.
DASK_LOGGERS = ("distributed", "distributed.client")


@contextmanager
def scheduler_executor(address: str | None) -> Iterator[Executor | None]:
    """An executor on the scheduler's cluster; None for no address."""
    if address is None:
        yield None
        return
    distributed = require("distributed", "--scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None
    # Dask logs a lost scheduler with tracebacks. Those who use the executor say it in one line.
    levels = {one: one.level for one in map(logging.getLogger, DASK_LOGGERS)}
    for dask_logger in levels:
        dask_logger.setLevel(logging.CRITICAL)
    try:
        yield client.get_executor(pure=False)
    finally:
        with suppress(OSError):
            client.close(timeout=CLOSE_SECONDS)
        for dask_logger, level in levels.items():
            dask_logger.setLevel(level)


def task_is_cancelled() -> bool:
    """Whether nobody waits for the running task any more. Only a Dask worker can tell."""
    try:
        worker = sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return False
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"
