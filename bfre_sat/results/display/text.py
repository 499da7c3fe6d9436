"""A page as text for a terminal, or as Markdown."""

import re
import unicodedata
from collections.abc import Iterable

from bfre_sat.results.display.document import Block, Heading, Items, Line, Math, Paragraph, Table

_MARKDOWN_MARKS = re.compile(r"[\\`*_\[\]<>|&~$#!@]|^[-+]")
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?=\s)")


def as_text(blocks: Iterable[Block], indent: str = "  ") -> str:
    return "\n\n".join(_text_block(block, indent) for block in blocks)


def as_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_markdown_block, blocks))


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def line_text(line: Line) -> str:
    return "".join(span.text if isinstance(span, Math) else printable(span) for span in line)


def _text_block(block: Block, indent: str) -> str:
    match block:
        case Heading(text):
            return f"{text}\n{'-' * len(text)}"
        case Paragraph(line):
            return line_text(line)
        case Items(lines):
            return "\n".join(indent + line_text(line) for line in lines)
        case Table(rows):
            cells = [list(map(line_text, row)) for row in rows]
            widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
            return "\n".join(indent + "  ".join(map(padded, row, widths)).rstrip() for row in cells)


def padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def _width(text: str) -> int:
    spacing = (char for char in text if not unicodedata.combining(char))
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in spacing)


def _markdown(line: Line) -> str:
    escaped = _MARKDOWN_MARKS.sub(r"\\\g<0>", line_text(line).strip())
    return _LIST_NUMBER.sub(r"\1\\\2", escaped)


def _markdown_block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {text}"
        case Paragraph(line):
            return _markdown(line)
        case Items(lines):
            return "\n".join(f"- {_markdown(line)}" for line in lines)
        case Table(rows):
            header, *body = (list(map(_markdown, row)) for row in rows)
            return "\n".join(
                f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body)
            )
