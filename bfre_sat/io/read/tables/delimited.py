"""CSV and its kin.

The separator is the one that yields the most numbers and known headings. `csv.Sniffer` goes by
regularity alone, and takes decimal commas for separators.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from bfre_sat.base.errors import InputError
from bfre_sat.io.read.file_bytes import within
from bfre_sat.io.read.tables.grid import Grid, require_cells, trimmed
from bfre_sat.io.read.tables.numerals import decimal_marks, is_number
from bfre_sat.io.read.vocabulary import argument_called

# The first wins a tie, as between the two readings of 0,5;0,3.
SEPARATORS = "\t;|,"
SAMPLED_LINES, SAMPLED_CHARACTERS = 200, 200_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*(?=\s*$)", re.MULTILINE)
_HEADING = re.compile(r"[^,;|\t]+[+-]|[<>]?=")
_UNSPLIT = re.compile(r"\S {0,3}[;\t|]\W{0,3}\d")
_ONE_NUMBER = re.compile(r"[^,]*|[^\w,;]*+\d[\d .'\xa0\u202f]*+,\d+([eE][+-]?\d+)?[^\w,;]*")


def grid(text: str, name: str = "", place: str = "", separator: str = "") -> Grid:
    if "```" in text:
        text = _FENCE.sub("", text)
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], declared[1]
    separator = separator or _separator(text)
    require_cells(text.count("\n") + (separator != " " and text.count(separator)))
    table, number = Grid(name, place), 0
    try:
        for number, cells in enumerate(_records(io.StringIO(text, newline=""), separator), 1):
            table.add(number, map(trimmed, cells))
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = f"{error}; check its quotation marks"
        raise InputError(f"row {number + 1} is not valid CSV: {cause}") from None
    return table


def grids_of_folder(texts: dict[Path, str]) -> list[Grid]:
    """A lone column of decimal commas looks like two columns, so the other files decide."""

    def read(path: Path, separator: str = "") -> Grid:
        with within(path.name):
            return grid(texts[path], path.stem, path.name, separator)

    grids = {}
    for path in texts:
        # Prose need not be valid CSV.
        is_prose = path.suffix.lower() == ".txt" and not argument_called(path.stem)
        with suppress(*[InputError] * is_prose):
            grids[path] = read(path)
    if "," in decimal_marks(grids.values()):
        for path in grids:
            if argument_called(path.stem) in ("b", "c", "constant", "tolerance") and all(
                map(_ONE_NUMBER.fullmatch, texts[path].splitlines())
            ):
                grids[path] = read(path, ";" if "," in texts[path] else "")
    return list(grids.values())


def _records(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip().removeprefix("# ") if _is_heading(line) else line for line in lines)
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _is_heading(line: str) -> bool:
    """numpy.savetxt writes the header as a comment."""
    return line.startswith("# ") and not any(map(is_number, line.split()))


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
        for cells in _records(lines, separator):
            known = sum(_is_known(cell.strip()) for cell in cells)
            # As in tea;1,234.5 when it is split at the comma.
            missed = sum(bool(_UNSPLIT.search(cell)) for cell in cells)
            score += max(known - missed, 0)
    return score


def _is_known(cell: str) -> bool:
    return is_number(cell) or bool(_HEADING.fullmatch(cell) or argument_called(cell))
