"""A file's bytes, within limits that are checked before the memory is taken."""

import io
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from bfre_sat.base.errors import InputError, quoted

MOST_BYTES = 2 * 10**9
CHUNK = 1 << 24

Warn = Callable[[str], None]


def file_content(path: Path) -> bytes:
    size = path.stat().st_size
    require_size(size, "the file")
    with path.open("rb") as file:
        # A named pipe has no size.
        return file.read() if size else _to_the_end(file)


def piped_content() -> bytes:
    if sys.stdin is None:
        raise InputError("it is closed")
    if isinstance(sys.stdin, io.StringIO):
        return sys.stdin.read().encode(errors="replace")
    return _to_the_end(sys.stdin.buffer)


def require_size(size: int, what: str) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{what} is larger than the limit of {MOST_BYTES:,} bytes")


def opened_archive(content: bytes) -> zipfile.ZipFile:
    with damage_reported("archive"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never unpacks more than a member claims.
    require_size(sum(member.file_size for member in archive.infolist()), "unpacked, the file")
    return archive


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """A damaged file raises whatever its decompressor or its library's parser happens to."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind}: {quoted(error)}") from None


@contextmanager
def within(place: str) -> Iterator[None]:
    """Messages begin with `place`, such as a sheet's name, if there is one."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def warning_within(place: str, warn: Warn) -> Warn:
    return (lambda message: warn(f"{place}: {message}")) if place else warn


def _to_the_end(stream: BinaryIO) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(CHUNK):
        require_size(content.tell() + len(chunk), "the input")
        content.write(chunk)
    return content.getvalue()
