"""CSV and its kin.

The separator is the one that yields the most numbers and known headings. `csv.Sniffer` goes by
regularity alone, and takes decimal commas for separators.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, pairwise
from pathlib import Path

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.comparisons import has_inequality, has_interval
from bfre_sat.io.read.file_bytes import within
from bfre_sat.io.read.fills import with_fills_written_out
from bfre_sat.io.read.prose import is_formula
from bfre_sat.io.read.side_names import LIMITS, side_called
from bfre_sat.io.read.tables import headings, matrix_text
from bfre_sat.io.read.tables.captions import TABLES, caption_of
from bfre_sat.io.read.tables.grid import Grid, Row, require_cells, trimmed
from bfre_sat.io.read.tables.notes import COMMENT_MARKS
from bfre_sat.io.read.tables.numerals import decimal_marks, is_number
from bfre_sat.io.read.vocabulary import argument_called, key_called
from bfre_sat.model.expressions.relations import SIGNS

# The first wins a tie, as between the two readings of 0,5;0,3.
SEPARATORS = "\t;|,"
SAMPLED_LINES, SAMPLED_CHARACTERS = 200, 200_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*(?=\s*$)", re.MULTILINE)
_HEADING = re.compile(r"[^,;|\t]+[+-]|[<>]?=")
_UNSPLIT = re.compile(r"\S {0,3}[;\t|]\W{0,3}\d")
# What a tall bracket becomes in a paste from a PDF.
_BRACKET_PIECES = re.compile(
    r"[\x01-\x08\x0b\x0c\x0e-\x1f\u239b-\u23ad\uf8eb-\uf8fe\xa0\u2002-\u2008]"
)
_ONLY_NUMBERS = re.compile(r"(?![-+] )[-+.\deE ]*")
_CAPTIONED = re.compile(r"([^=:]{1,24}[=:])\s*(\S.*)")
_TITLE = re.compile(
    r"(?:example|problem|table|figure|page|section) \d[\d.]*(?:$|[:.]? [^\W\d])|\w+: \D",
    re.IGNORECASE,
)
_ONE_NUMBER = re.compile(r"[^,]*|[^\w,;]*+\d[\d .'\xa0\u202f]*+,\d+([eE][+-]?\d+)?[^\w,;]*")


def grids(text: str, name: str = "", place: str = "", separator: str = "") -> list[Grid]:
    """The text's table, and before it each matrix that is written out in brackets."""
    if "```" in text:
        text = _FENCE.sub("", text)
    matrices, text = matrix_text.extracted(with_fills_written_out(text), name, place)
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], declared[1]
    separator = separator or _separator(text)
    require_cells(text.count("\n") + (separator != " " and text.count(separator)))
    table, number = Grid("settings" if matrices else name, place), 0
    try:
        for number, cells in _records(io.StringIO(text, newline=""), separator):
            table.add(number, map(trimmed, cells), is_line=True)
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = f"{error}; check its quotation marks"
        raise InputError(f"row {number + 1} is not valid CSV: {cause}") from None
    return [*matrices, table]


def grids_of_folder(texts: dict[Path, str], names: dict[Path, str]) -> list[Grid]:
    """A lone column of decimal commas looks like two columns, so the other files decide."""

    def read(path: Path, separator: str = "") -> list[Grid]:
        with within(path.name):
            return grids(texts[path], names[path], path.name, separator)

    found = {}
    for path in texts:
        try:
            found[path] = read(path)
        except InputError:
            if path.suffix.lower() not in (".txt", ".md", ".rst") or argument_called(names[path]):
                raise
            # Prose need not be valid CSV.
            lines = enumerate(map(trimmed, texts[path].splitlines()), 1)
            found[path] = [Grid("", path.name, [Row(k, [line]) for k, line in lines if line])]
    if "," in decimal_marks(row for some in found.values() for grid in some for row in grid.rows):
        for path in found:
            key = key_called(names[path]) or side_called(names[path])
            if key in ("b", "c", "constant", "tolerance", *LIMITS, "b_ub", "b_lb", "b_eq") and all(
                map(_ONE_NUMBER.fullmatch, texts[path].splitlines())
            ):
                found[path] = read(path, ";" if "," in texts[path] else "")
    return [grid for some in found.values() for grid in some]


def _records(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        return _spaced_records(lines)
    return enumerate(_split(lines, separator), 1)


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _spaced_records(lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """Spaces part numbers and names, but not the words of a title or the terms of an objective."""
    tidied = (_BRACKET_PIECES.sub(" ", line).strip() for line in lines)
    for number, (line, following) in enumerate(pairwise(chain(tidied, [""])), 1):
        if _ONLY_NUMBERS.fullmatch(line):
            yield number, line.split()
        elif line.startswith(COMMENT_MARKS):
            # numpy.savetxt writes the header as a comment.
            words = line.split()[1:]
            is_header = len(words) == len(following.split()) and not any(map(is_number, words))
            is_header &= line.startswith("# ") and not following.startswith(COMMENT_MARKS)
            yield number, words if is_header else [line]
        elif (parted := _CAPTIONED.fullmatch(line)) and _heads_numbers(
            parted[1], parted[2].split()
        ):
            yield from ((number, [parted[1]]), (number, parted[2].split()))
        elif _is_phrase(line):
            yield number, [line]
        else:
            yield number, next(_split([line], " "))


def _heads_numbers(text: str, words: list[str]) -> bool:
    caption = caption_of(text)
    return bool(caption and caption.key in (*TABLES, "objective")) and all(map(is_number, words))


def _is_phrase(line: str) -> bool:
    words = line.split()
    # Rows of data have numbers and a sign alone, after a label at most.
    is_data = all(is_number(word) or word in SIGNS for word in words[1:])
    if not is_data and (has_inequality(line) or has_interval(line)):
        return not any(map(headings.signed, words[:2]))
    if not line[:1].isalpha() and not is_formula(line):
        return False
    caption = caption_of(line)
    if words[1:2] == ["="] and words[2:] and not is_number(words[2]):
        return True
    if headings.signed(words[-1]) or any(map(headings.signed, words[:2])):
        return bool(caption)
    is_stated = caption is not None and (not caption.sense or ":" in line or "=" in line)
    is_sentence = len(words) > 4 and line.endswith(".") and len(re.findall(r" \.?\d", line)) < 2
    return is_stated or is_sentence or is_formula(line) or bool(_TITLE.match(line))


def _separator(text: str) -> str:
    sample = io.StringIO(text[:SAMPLED_CHARACTERS], newline="")
    lines = list(islice(filter(str.strip, sample), SAMPLED_LINES))
    scores = {separator: _score(lines, separator) for separator in SEPARATORS}
    used = {separator for separator in SEPARATORS if any(separator in line for line in lines)}
    best = max(SEPARATORS, key=lambda separator: (scores[separator], separator in used))
    # Names hold spaces, so a space is the last resort.
    is_unused = not scores[best] or best not in used
    return " " if is_unused and _score(lines, " ") > 2 * scores[best] else best


def _score(lines: list[str], separator: str) -> int:
    score = 0
    with suppress(csv.Error):
        for _, cells in _records(lines, separator):
            known = sum(_is_known(cell.strip()) for cell in cells)
            # As in tea;1,234.5 when it is split at the comma.
            missed = sum(bool(_UNSPLIT.search(cell)) for cell in cells)
            score += max(known - missed, 0)
    return score


def _is_known(cell: str) -> bool:
    return is_number(cell) or bool(
        _HEADING.fullmatch(cell) or argument_called(cell) or side_called(cell)
    )
