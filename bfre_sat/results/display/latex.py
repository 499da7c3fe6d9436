"""A page as a LaTeX document that a minimal pdflatex compiles, whatever the labels hold."""

import unicodedata
from collections.abc import Iterable

from bfre_sat.results.display.document import Block, Heading, Items, Line, Math, Paragraph, Table
from bfre_sat.results.display.text import printable

PREAMBLE = r"""\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\renewcommand{\labelitemi}{$\bullet$}
\begin{document}
\raggedright"""
ESCAPES = {char: f"\\{char}" for char in "#%&_"} | {
    "{": r"$\{$",
    "}": r"$\}$",
    "$": r"{\char36}",
    "\\": r"$\backslash$",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': "''",
    "`": "{`}",
    "-": "-{}",
    # After \item or \\ these would begin an argument.
    "[": "{[}",
    "*": "{*}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def as_latex(blocks: Iterable[Block]) -> str:
    return "\n\n".join([PREAMBLE, *map(_block, blocks), r"\end{document}"])


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return rf"\subsection*{{{_line([text])}}}"
        case Paragraph(line):
            return _line(line)
        case Items(lines):
            items = (rf"\item {_line(line)}" for line in lines)
            return "\n".join([r"\begin{itemize}\itemsep0pt\parskip0pt", *items, r"\end{itemize}"])
        case Table(rows):
            header, *body = (" & ".join(map(_line, row)) + r" \\" for row in rows)
            begin = rf"\begin{{longtable}}[l]{{l|{'l' * (len(rows[0]) - 1)}}}"
            return "\n".join([begin, header, r"\hline\endhead", *body, r"\end{longtable}"])


def _line(line: Line) -> str:
    return "".join(
        f"${span.latex}$" if isinstance(span, Math) else _escaped(span) for span in line
    ).replace("$$", " ")


def _escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", printable(text))))


def _character(char: str) -> str:
    """What the basic fonts lack is given by its code point."""
    if char in ESCAPES or char.isascii():
        return ESCAPES.get(char, char)
    pieces = unicodedata.normalize("NFD", char)
    base, marks = pieces[0], pieces[1:]
    if base.isascii() and base.isalpha() and marks in ACCENTS:
        return f"\\{ACCENTS[marks]}{{{base}}}"
    return f"(U+{ord(char):04X})"
