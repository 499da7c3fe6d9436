"""A page as a piece of HTML, for notebooks."""

from collections.abc import Iterable, Sequence
from html import escape

from bfre_sat.results.display.document import Block, Heading, Items, Line, Paragraph, Table
from bfre_sat.results.display.text import line_text

# These classes keep MathJax 2 and 3 from typesetting a name that has dollar signs.
OPENING = '<div class="bfre-sat tex2jax_ignore mathjax_ignore">'


def as_html(blocks: Iterable[Block]) -> str:
    return "\n".join([OPENING, *map(_block, blocks), "</div>"])


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"<h4>{_line([text])}</h4>"
        case Paragraph(line):
            return f"<p>{_line(line)}</p>"
        case Items(lines):
            return "\n".join(["<ul>", *(f"<li>{_line(line)}</li>" for line in lines), "</ul>"])
        case Table(rows):
            body = "\n".join(_row(row, "td") for row in rows[1:])
            return f"<table><thead>{_row(rows[0], 'th')}</thead><tbody>\n{body}\n</tbody></table>"


def _row(cells: Sequence[Line], tag: str) -> str:
    inner = "".join(f'<{tag} style="text-align:left">{_line(cell)}</{tag}>' for cell in cells)
    return f"<tr>{inner}</tr>"


def _line(line: Line) -> str:
    return escape(line_text(line))
