"""Bytes to text.

A file does not say which code page it is in, but digits and separators are the same in all of
them. So the numbers are always read, and a warning shows what became of the other characters.
"""

import codecs
import re

from bfre_sat.errors import InputError, quoted
from bfre_sat.reading.content import Warn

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

_STRAY = re.compile("[\udc80-\udcff]")
# In Western words accents stand among plain letters, and five bytes are unused.
_NOT_WESTERN = re.compile(
    "[\udcc0-\udcff][\udc80-\udcff]{2}"
    "|(?<![A-Za-z0-9])[\udc80-\udcff]{2}(?![A-Za-z0-9])"
    "|[\udc81\udc8d\udc8f\udc90\udc9d]"
)
_WORD = re.compile(r'[^,;"\t\r\n]*')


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
    text = content.decode("utf-8", "surrogateescape")
    is_western = not _NOT_WESTERN.search(text)
    table = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") if is_western else f"%{byte:X}"
        for byte in range(0x80, 0x100)
    }
    first = next(_STRAY.finditer(text)).start()
    before = _WORD.findall(text[max(first - 20, 0) : first][::-1])[0][::-1]
    word = (before + _WORD.findall(text[first : first + 20])[0]).translate(table)
    how = "is read as Western European (cp1252)" if is_western else "keeps its bytes as codes"
    line = text.count("\n", 0, first) + 1
    warn(
        f"the text is not UTF-8 and {how}, so line {line} has {quoted(word)}; "
        f"if names look wrong, {ADVICE}"
    )
    return text.translate(table)
