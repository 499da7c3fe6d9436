"""Files that appear complete or not at all.

A file is written as a draft, which then takes its place. On Linux a draft has no name until it is
complete, so a killed process leaves nothing. Elsewhere a later process removes what was left.
"""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from bfre_sat.base.errors import InputError, quoted

DRAFT_NAME = ".bfre-sat-{}.partial"
# A draft that has not changed for this long has no writer any more.
ABANDONED_SECONDS = 3600
OPEN_FILES = "/proc/self/fd"


@contextmanager
def replacing(path: str | os.PathLike[str], encoding: str | None = None) -> Iterator[IO[Any]]:
    """A new file that takes the place of `path` if the block ends without an exception.

    It is binary unless there is an encoding, and line ends are written as they are given. A link
    is followed, and an earlier file's permissions are kept.

    Raises:
        InputError: if the file cannot be written. An earlier file is then untouched.
    """
    target = writable(path)
    _remove_abandoned_drafts(target.parent)
    draft = target.with_name(DRAFT_NAME.format(secrets.token_hex(6)))
    mode, newline = ("x", "") if encoding else ("xb", None)
    try:
        nameless = _nameless_file(target.parent)
        place = draft if nameless is None else Path(OPEN_FILES, str(nameless))
        opened = draft if nameless is None else nameless
        with open(opened, mode, encoding=encoding, newline=newline) as file:
            with suppress(OSError):
                shutil.copymode(target, place)
            yield file
            file.flush()
            os.fsync(file.fileno())
            if nameless is not None:
                _give_name(file, place, draft)
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _nameless_file(folder: Path) -> int | None:
    """A file descriptor, or None where the system or the folder's file system has no such files."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir(OPEN_FILES):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None


def _give_name(file: IO[Any], place: Path, name: Path) -> None:
    try:
        # Python follows the link only if it is given some descriptor, which it then does not use.
        os.link(place, name, src_dir_fd=file.fileno())
    except OSError:  # Some sandboxes allow no hard links.
        shutil.copy(place, name)


@lru_cache
def _remove_abandoned_drafts(folder: Path) -> None:
    """Once for each folder, since listing a large one takes longer than a write."""
    with suppress(OSError):
        for draft in folder.glob(DRAFT_NAME.format("[0-9a-f]" * 12)):
            with suppress(OSError):
                if time.time() - draft.lstat().st_mtime > ABANDONED_SECONDS:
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
