"""What the users of a `concurrent.futures.Executor` share, since any of them may break down."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import TypeVar

T = TypeVar("T")
# An executor does not say that it has lost its workers. An answer that is this late suggests it.
SILENCE_SECONDS = 10.0


def submitted(executor: Executor, work: Callable[..., T], *arguments: object) -> Future[T]:
    """`executor.submit`, except that an error in submitting becomes the future's own."""
    try:
        return executor.submit(work, *arguments)
    except Exception as error:
        future: Future[T] = Future()
        future.set_exception(error)
        return future
