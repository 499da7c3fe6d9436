"""A page before it has a style. A plain string is always text, and every style escapes it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    """Our own notation. Nothing of the user's goes in here."""

    text: str
    latex: str


Line = Sequence[str | Math]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    line: Line


@dataclass(frozen=True)
class Items:
    lines: Sequence[Line]


@dataclass(frozen=True)
class Table:
    """The first row is the header. Cells are short, as they cannot wrap."""

    rows: Sequence[Sequence[Line]]


Block = Heading | Paragraph | Items | Table


def joined(lines: Iterable[Line], separator: str | Math = ", ") -> list[str | Math]:
    return [span for line in lines for span in (separator, *line)][1:]
