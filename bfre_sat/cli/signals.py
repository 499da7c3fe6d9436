"""Turns Ctrl-C, SIGTERM and SIGHUP into a KeyboardInterrupt, at a moment when that is safe."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_stack
from types import FrameType

STOP_SIGNALS = [one for one in signal.Signals if one.name in ("SIGINT", "SIGTERM", "SIGHUP")]
# A second interrupt abandons the answer. But `timeout` and job launchers send each signal twice.
ECHO_SECONDS = 1.0
RETRY_SECONDS = 0.02
# Windows has no timer, so there nothing is postponed.
CAN_POSTPONE = hasattr(signal, "setitimer")

_last_signal = -math.inf
_is_undisturbed = False


@contextmanager
def interrupting() -> Iterator[None]:
    """Handle the signals within the block. One that the shell ignores, as nohup does, stays so."""
    handled = [number for number in STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    if CAN_POSTPONE:
        signal.signal(signal.SIGALRM, _interrupt_when_safe)
    for number in handled:
        signal.signal(number, _on_signal)
    try:
        yield
    finally:
        _retry_after(0)
        for number in handled:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def undisturbed() -> Iterator[None]:
    """A first signal waits until the block has ended. A second one does not."""
    global _is_undisturbed
    before, _is_undisturbed = _is_undisturbed, True
    try:
        yield
    finally:
        _is_undisturbed = before


def _on_signal(number: int, frame: FrameType | None) -> None:
    global _last_signal
    earlier, now = _last_signal, time.monotonic()
    if now - earlier < ECHO_SECONDS:
        return
    _last_signal = now
    if earlier == -math.inf:
        _interrupt_when_safe(number, frame)
    else:
        _retry_after(0)
        raise KeyboardInterrupt


def _interrupt_when_safe(number: int, frame: FrameType | None) -> None:
    """An import that is interrupted may fail with any error, or leave its module broken."""
    files = (caller.f_code.co_filename for caller, _ in walk_stack(frame))
    if not CAN_POSTPONE or not (_is_undisturbed or "<frozen importlib._bootstrap>" in files):
        raise KeyboardInterrupt
    _retry_after(RETRY_SECONDS)


def _retry_after(seconds: float) -> None:
    """Zero cancels the retry."""
    if CAN_POSTPONE:
        signal.setitimer(signal.ITIMER_REAL, seconds)
