"""Files that appear complete or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from bfre_sat.base.errors import InputError, quoted


@contextmanager
def replacing(path: str | os.PathLike[str], encoding: str | None = None) -> Iterator[IO[Any]]:
    """A new file that takes the place of `path` if the block ends without an exception.

    It is binary unless there is an encoding, and line ends are written as they are given. A link
    is followed, and an earlier file's permissions are kept.

    Raises:
        InputError: if the file cannot be written. An earlier file is then untouched.
    """
    target = writable(path)
    draft = target.with_name(f".bfre-sat-{secrets.token_hex(6)}.partial")
    mode, newline = ("x", "") if encoding else ("xb", None)
    try:
        with open(draft, mode, encoding=encoding, newline=newline) as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def writable(path: object) -> Path:
    """Where `path` leads. Call it before long work, so that a mistyped name loses nothing."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"path is {quoted(path)}, but it must be the name of a file")
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise _refusal(path, "it is a folder")
    if not os.path.isdir(target.parent):
        raise _refusal(path, "its folder does not exist")
    if os.path.exists(path) and not os.path.isfile(target):
        raise _refusal(path, "it is not a regular file")
    if not all(
        os.access(place, os.W_OK) for place in (target.parent, target) if os.path.exists(place)
    ):
        raise _refusal(path, "permission denied")
    return target


def _refusal(path: object, cause: str) -> InputError:
    return InputError(f"{path}: cannot write the file: {cause}")
