"""Turns the kernels into machine code: one object file for each entry and target.

The work is done in child processes, which share the cores and keep numba out of the caller's.
"""

import contextlib
import os
import queue
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from bfre_sat.base.child_process import DEATHS, Child
from bfre_sat.methods.branch.precompile import sample_calls
from bfre_sat.methods.compiled.storage import source_digest
from bfre_sat.methods.compiled.targets import Target

# The user's settings for numba are not meant for these kernels.
WORKER = f"""
import os
for name in [name for name in os.environ if name.startswith("NUMBA_")]:
    del os.environ[name]
from {__name__}.worker import serve
serve(%r)
"""
# Each worker translates the shared kernels again, so more would gain little.
MOST_WORKERS = 4


def compile_for(targets: Sequence[Target]) -> list[list[bytes]]:
    """Each target's object files. The targets agree on whether to check bounds."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = min(cores or 1, MOST_WORKERS)
    source = WORKER % source_digest()
    idle: queue.SimpleQueue[Child] = queue.SimpleQueue()

    def compile_call(index: int) -> list[bytes]:
        worker = idle.get()
        try:
            objects: list[bytes] = worker.ask((index, targets))
            return objects
        except DEATHS:
            raise RuntimeError(worker.cause_of_death()) from None
        finally:
            idle.put(worker)

    with ThreadPoolExecutor(count) as threads, contextlib.ExitStack() as workers:
        for _ in range(count):
            idle.put(workers.enter_context(contextlib.closing(Child(source))))
        by_call = list(threads.map(compile_call, range(len(sample_calls()))))
    return [list(objects) for objects in zip(*by_call, strict=True)]
