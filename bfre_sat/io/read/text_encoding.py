"""Bytes to text.

A file does not say which code page it is in, but digits and separators are the same in all of
them. So the numbers are always read, and a warning shows what became of the other characters.
"""

import codecs
import locale
import re
from contextlib import suppress

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import Warn

# UTF-32's mark begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Which of the first four bytes are zero, in wide text that has no mark and begins in ASCII.
ZEROS = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
ADVICE = "save it as UTF-8, or give its encoding, as in --encoding cp1251"

_RUN = re.compile(rb"[\x80-\xff]+")
# In Western words accents stand among plain letters, and five bytes are unused.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]*?(?:[\xc0-\xff][\x80-\xff]{2}|[\x81\x8d\x8f\x90\x9d]|[\x81-\x9f]\\)"
    rb"|(?<![A-Za-z0-9])[\x80-\xff]{2,}+(?![A-Za-z0-9])"
)
# In East Asian code pages a character's second byte may be that of a backslash.
_FOREIGN = re.compile(rb"[\x80-\xff]\\?")
_FIRST_WORD = re.compile(r'[^,;"\t\r\n]{0,20}(?:[^\x00-\x7f]|%[89A-F][0-9A-F])[^,;"\t\r\n]{0,20}')


def require_encoding(encoding: object) -> None:
    try:
        if encoding is not None:
            "0".encode(encoding)  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"encoding is {quoted(encoding)}, but it must be a name such as cp1251"
        ) from None


def decoded(content: bytes, encoding: str | None, warn: Warn) -> str:
    """A byte-order mark counts for more than `encoding`."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    known = marked or encoding or ZEROS.get("".join(str(int(not byte)) for byte in content[:4]))
    try:
        text = content.decode(known or "utf-8")
    except UnicodeError as error:
        if known not in (None, "utf-8") or (encoding and not marked):
            start = getattr(error, "start", 0)
            raise InputError(f"not text in {known} (at byte {start}); {ADVICE}") from None
        if b"\0" in content:
            raise InputError("the file is not text, nor in another format that is read") from None
        text = _from_code_page(content, warn)
    return text.lstrip("\ufeff")


def _from_code_page(content: bytes, warn: Warn) -> str:
    text, how = _guessed(content)
    word = next(_FIRST_WORD.finditer(text))
    line = text.count("\n", 0, word.start()) + 1
    warn(
        f"the text is not UTF-8 and {how}, so line {line} has {quoted(word[0])}; "
        f"if names look wrong, {ADVICE}"
    )
    return text


def _guessed(content: bytes) -> tuple[str, str]:
    if (own := locale.getencoding()).startswith("cp") and own not in ("cp1252", "cp65001"):
        with suppress(UnicodeError):
            return content.decode(own), f"is read in this computer's code page ({own})"
    strays = (run for run in _RUN.finditer(content) if not _is_utf8(run[0]))
    if any(_NOT_WESTERN.match(content, run.start()) for run in strays):
        coded = _FOREIGN.sub(lambda found: b"%" + found[0].hex("%").upper().encode(), content)
        return coded.decode(), "keeps its bytes as codes"
    mended = _RUN.sub(lambda run: _as_utf8(run[0]), content)
    return mended.decode(), "is read as Western European (cp1252)"


def _is_utf8(run: bytes) -> bool:
    return run.decode(errors="ignore").encode() == run


def _as_utf8(run: bytes) -> bytes:
    return run if _is_utf8(run) else run.decode("cp1252").encode()
