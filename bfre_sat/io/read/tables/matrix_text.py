r"""Matrices written out in text: [1 2; 3 4], [[1, 2], [3, 4]], or LaTeX's \begin{bmatrix}."""

import re
from collections.abc import Iterator

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.scalars import MINUS_SIGNS
from bfre_sat.io.read.side_names import LIMITS, SYSTEM_PARTS, side_called
from bfre_sat.io.read.tables.grid import Grid, require_cells
from bfre_sat.io.read.vocabulary import NUMERIC, key_called

Rows = Iterator[tuple[int, list[str]]]

# How many characters before and after a matrix are looked at.
NEAR = 200

_MATRIX = re.compile(
    rf"""(?: \[(?=[\s\[(]{{0,200}}+(?:[-+.\d{MINUS_SIGNS}]|[Ii]nf\b|None\b))
        (?P<plain>(?:[^\[\]]++|\[[^\[\]]*+\])*+)\]
      | \((?P<tuple>[-+.,;/\d\s{MINUS_SIGNS}]++)\)
      | (?:\\left\s*[\[(]\s*)?
        \\begin\{{(?:array\}}\s*\{{[^{{}}]*|(?:[bBp]|small)?matrix\*?)\}}(?:\[[rlc]\])?
        (?P<latex>(?:[^\\]++|\\(?!end\{{|begin\{{).)*+)\\end\{{\w+\*?\}}(?:\s*\\right\s*[\])])? )
      (?P<transposed>\.?['′ᵀ]|T\b|\s*\^[\s{{]*(?:\\\w+[\s{{]*)?(?:[Tt]\b|\\top|\\intercal)\}}*)?""",
    re.VERBOSE | re.DOTALL,
)
# What sets mathematics apart or spaces it, and says nothing itself.
_MARKUP = re.compile(
    r"\$|\\[\[\](),;! \\]|\\q?quad|\\(?:begin|end)\{(?:equation|align|gather|document)\w*\*?\}|&"
)
_LABEL = re.compile(
    r"([^\r\n=:;,]{1,40}?)(\^[{ ]*[Tt]\}?|[ᵀ'′])?\s*(?::?=|:)\s*(?:(?:np\.)?array\()?\Z"
)
_FRACTION = re.compile(r"\\[dt]?frac\s*(?:\{\s*(\d+)\s*\}|(\d))\s*(?:\{\s*(\d+)\s*\}|(\d))")
_FILLER = re.compile(r'[ \t;,.)"]*')
# After a matrix may come a comment or the next name, but no arithmetic.
_END = re.compile(_FILLER.pattern + r"+(?:$|[%#]|[A-Za-z\\][^=*/]{0,30}=)")
_LATEX = re.compile(r"\\(?:begin\{|(?:min|max|[lg]eqslant)(?![A-Za-z]))")
_LAST_WORD = re.compile(r"(?:where|and|with|let|.*\b(?:matrix|vector))\s+(.+)", re.IGNORECASE)
_LINE = re.compile(r"[\r\n]")
_ROW_END = re.compile(r";|\]|\r\n?|\n")


def extracted(text: str, name: str, place: str) -> tuple[list[Grid], str]:
    """A grid for each matrix, and the text with blanks in their places.

    A matrix counts if a name is set equal to it, or if it begins a line in a file that has a name.
    """
    grids, kept, at, line = [], [], 0, 1
    unmarked = _unmarked if _LATEX.search(text) else str
    for matrix in _MATRIX.finditer(text) if any(mark in text for mark in "[(\\") else ():
        near = unmarked(text[max(at, matrix.start() - NEAR) : matrix.start()])
        after = _LINE.split(unmarked(text[matrix.end() : matrix.end() + NEAR]))[0]
        label, own_line = _LABEL.search(near), _LINE.split(near)[-1].strip()
        title, is_whole = label[1].strip(' \t"') if label else "", _END.match(after)
        if not _is_numeric(title) and (last := _LAST_WORD.fullmatch(title)):
            title = last[1]
        # In "bounds = (0,2; 0,7)" the commas may be decimal, so that is left to the table.
        is_bounds = side_called(title) == "bounds" and ("." in matrix[0] or "," not in matrix[0])
        if not (is_bounds and is_whole) and not _is_numeric(title):
            is_alone = "=" in label[0] and not title.startswith("x") if label else not own_line
            if not (is_whole and is_alone and _is_numeric(title := name)):
                continue
        if own_line.startswith(("%", "#")):
            continue
        line += text.count("\n", at, matrix.start())
        if not is_whole:
            raise InputError(f"line {line}: {quoted(after)} follows a matrix; give it plainly")
        where = place if title == name else f"{place}, matrix {quoted(title)}".removeprefix(", ")
        grids.append(_grid(matrix, line, Grid(title, where), bool(label and label[2])))
        before, caption = unmarked(text[at : matrix.start()]), label[0] if label else ""
        kept += [before.removesuffix(caption), "\n" * (caption + matrix[0]).count("\n")]
        at = next(_FILLER.finditer(text, matrix.end())).end()
        line += matrix[0].count("\n")
    return grids, "".join([*kept, unmarked(text[at:])])


def _is_numeric(name: str) -> bool:
    return key_called(name) in NUMERIC or side_called(name) in (*LIMITS, *SYSTEM_PARTS)


def bracketed_rows(inside: str) -> Rows:
    """Each row's cells, and how many lines after the opening bracket it stands."""
    require_cells(sum(map(inside.count, ",;\n")))
    # Inner brackets end the rows, so a long one may wrap.
    ends, line, at = re.compile(r"\]") if "[" in inside else _ROW_END, 0, 0
    for end in (*(found.end() for found in ends.finditer(inside)), len(inside)):
        if cells := re.findall(r"[^\s,;\[\]]+", inside[at:end]):
            yield line, cells
        line, at = line + inside.count("\n", at, end), end


def _latex_rows(inside: str) -> Rows:
    line = 0
    for row in re.sub(r"(?<!\\)%.*|\\hline", "", inside).split("\\\\"):
        plain = _FRACTION.sub(lambda part: "/".join(filter(None, part.groups())), row)
        plain = re.sub(r"^\[\w+\]|\\phantom\{.*?\}|\\[,;! ]|[{}$~]|\\(?=%)", "", plain)
        if plain.strip():
            cells = [re.sub(r"^-\s+", "-", cell.strip()) for cell in plain.split("&")]
            yield line + row[: len(row) - len(row.lstrip())].count("\n"), cells
        line += row.count("\n")


def _grid(matrix: re.Match[str], first_line: int, grid: Grid, names_transpose: bool) -> Grid:
    if matrix["latex"] is None:
        inside = re.sub(r"(?<!\d)[%#].*", "", matrix["plain"] or matrix["tuple"])
        if inside.lstrip().startswith("("):
            inside = inside.replace("(", "[").replace(")", "]")
        rows = list(bracketed_rows(re.sub(r"\.\.\.[ \t\r]*\n", " ", inside)))
    else:
        rows = list(_latex_rows(matrix["latex"]))
    for offset, cells in rows:
        if len(cells) != len(rows[0][1]):
            raise InputError(
                f"line {first_line + offset}: a row has {len(cells)} entries, but the first has "
                f"{len(rows[0][1])}"
            )
    if bool(matrix["transposed"]) != names_transpose:
        rows = [(0, list(column)) for column in zip(*(cells for _, cells in rows), strict=True)]
    for number, (_, cells) in enumerate(rows, 1):
        grid.add(number, cells)
    return grid


def _unmarked(latex: str) -> str:
    latex = re.sub(r"\\(?:text\w*|mbox|mathrm)\{\s*(s\.t\.|subject to):?\s*\}", r"\1 ", latex)
    return re.sub(r"\\(?=min|max)|(?<=\\[lg]eq)slant", "", _MARKUP.sub(" ", latex))
