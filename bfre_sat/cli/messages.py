"""What the command says on standard error: one line for each warning or mishap."""

import errno
import logging
import sys
import traceback
from contextlib import suppress

from bfre_sat.base.errors import InputError
from bfre_sat.cli import exit_status
from bfre_sat.cli.progress_line import is_terminal, overwriting

# A named file that cannot be written is an InputError, so these come from standard output.
OUTPUT_ERRORS = ("ENOSPC", "EDQUOT", "EFBIG", "EIO", "EBADF")


def say(text: str) -> None:
    """On a terminal it replaces the progress line. A full or closed stream costs only the text."""
    _write(f"{overwriting('') if is_terminal() else ''}bfre-sat: {text}\n")


def say_mishap(error: Exception | KeyboardInterrupt) -> int:
    """Say what went wrong, and return the exit status for it."""
    if isinstance(error, KeyboardInterrupt):
        say("interrupted")
        return exit_status.INTERRUPTED
    if isinstance(error, BrokenPipeError):
        return exit_status.BROKEN_PIPE
    if isinstance(error, InputError):
        say(f"error: {error}")
        return exit_status.BAD_INPUT
    if isinstance(error, OSError) and errno.errorcode.get(error.errno or 0) in OUTPUT_ERRORS:
        say(f"error: cannot write the output: {error.strerror}")
        return exit_status.BAD_INPUT
    if isinstance(error, MemoryError):
        say("error: there is not enough memory for this problem")
        return exit_status.BAD_INPUT
    _write("".join(traceback.format_exception(error)))
    say("internal error; please report it with the input")
    return exit_status.INTERNAL_ERROR


def show_notices() -> None:
    """A pipe or a file gets only warnings, such as that a checkpoint was not saved."""
    logger = logging.getLogger("bfre_sat")
    logger.addHandler(_Notices())
    logger.setLevel(logging.INFO if is_terminal() else logging.WARNING)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _write(text: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            sys.stderr.write(text)
