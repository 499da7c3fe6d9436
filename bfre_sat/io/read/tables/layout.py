"""Finds the parts of a problem in a grid. Every cell ends in a part or in a note."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile

from bfre_sat.io.read.prose import CHOICES, is_formula
from bfre_sat.io.read.tables import equations, headings
from bfre_sat.io.read.tables.captions import Caption, caption_of
from bfre_sat.io.read.tables.grid import Grid, Row
from bfre_sat.io.read.tables.notes import is_comment, is_sentence
from bfre_sat.io.read.tables.numerals import has_numbers, is_meant_as_number
from bfre_sat.io.read.tables.regions import NEAR_ROWS, regions_of
from bfre_sat.io.read.vocabulary import NUMERIC, argument_called, fallback_called, folded

LISTS = ("relation", "row_names", "variable_names")


@dataclass
class Part:
    """`key` is an argument of `Problem`, or "equations". Unless firm, it may be a remark."""

    key: str
    place: str
    rows: list[Row]
    is_firm: bool = True

    @property
    def is_table(self) -> bool:
        return self.key in (*NUMERIC, "equations")


@dataclass
class Layout:
    place: str
    parts: list[Part] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)


def layout_of(grid: Grid) -> Layout:
    """A grid's name says what it holds. Without one, its header or its captions do."""
    layout, key = Layout(grid.place), argument_called(grid.name) or fallback_called(grid.name)
    has_data = any(map(has_numbers, grid.rows))
    if (start := equations.header_position(grid.rows)) is not None:
        _add_equations(layout, grid.rows, start)
    elif key in NUMERIC and (has_data or argument_called(grid.name)):
        _add_table(layout, key, [_uncaptioned(row, key) for row in grid.rows[:2]] + grid.rows[2:])
    elif key in LISTS:
        cells = [row.only(k) for row in grid.rows for k in row.filled()]
        is_headed = cells and argument_called(cells[0].first_text) == key
        layout.parts.append(Part(key, grid.place, cells[1:] if is_headed else cells))
    elif key and grid.rows and _is_bare(grid.rows):
        caption = Caption("objective" if key in NUMERIC else key)
        rows = [row for row in grid.rows if not is_comment(row)] or grid.rows
        is_firm = len(rows) == 1 and argument_called(grid.name) is not None
        _add_statement(layout, caption, rows[0].only(rows[0].filled()[0]), rows, is_firm)
    else:
        _add_captioned(layout, grid.rows)
    return layout


def _is_bare(rows: list[Row]) -> bool:
    """Whether a table holds just what its name says. A lone "min" is a value, and no caption."""
    captions = [caption for row in rows if (caption := caption_of(row.first_text))]
    return not captions or (len(rows) == len(rows[0].filled()) == 1 and captions[0].is_doubtful)


def _uncaptioned(row: Row, key: str) -> Row:
    """As in c = 4,3,-1, where the first number shares its cell with the table's name."""
    caption = caption_of(row.first_text)
    is_own = caption is not None and caption.key == key and caption.value
    return row.replacing(row.filled()[0], caption.value) if caption and is_own else row


def _add_equations(layout: Layout, rows: list[Row], start: int) -> None:
    table, below, beside = equations.separated(rows[start:])
    layout.parts.append(Part("equations", layout.place, table))
    for around in (rows[:start], beside):
        _add_captioned(layout, around)
    first = len(layout.parts)
    _add_captioned(layout, below)
    # Costs that stand under the variables' columns belong to those variables.
    signed = {k: headings.signed(table[0].text(k)) for k in table[0].filled()}
    names = {k: pair[0] for k, pair in signed.items() if pair and pair[1] == "+"}
    header = Row(table[0].number, [names.get(k, "") for k in range(max(names, default=-1) + 1)])
    for part in layout.parts[first:]:
        is_bare = part.key in ("c", "Q") and has_numbers(part.rows[0])
        if is_bare and all(names.keys() >= set(row.filled()) for row in part.rows):
            part.rows.insert(0, header)


def _add_captioned(layout: Layout, rows: Sequence[Row]) -> None:
    regions, unclaimed = regions_of(rows)
    layout.notes += unclaimed
    for region in regions:
        caption, origin, content = region.caption, region.origin, region.rows
        is_exact = argument_called(origin.first_text.rstrip(":=")) is not None
        # One number after "Cost" is a remark.
        least = 2 if fallback_called(origin.first_text.rstrip(":=")) else 1
        if caption.key in NUMERIC and _has_numbers(content, least):
            _add_sense(layout, caption, origin)
            _add_table(layout, caption.key, content, origin)
        elif caption.key in NUMERIC or not content:
            _add_sense(layout, caption, origin)
            layout.notes += [] if caption.sense and not content else region.whole_rows
        else:
            is_firm = is_exact and content[0].number == origin.number
            _add_statement(layout, caption, origin, content, is_firm)


def _has_numbers(rows: Sequence[Row], least: int) -> bool:
    numbers = (cell for row in rows for cell in row.cells if is_meant_as_number(cell))
    return len(list(islice(numbers, least))) == least


def _add_sense(layout: Layout, caption: Caption, origin: Row) -> None:
    if caption.sense:
        cell = origin.replacing(origin.filled()[0], caption.sense)
        layout.parts.append(Part("sense", layout.place, [cell]))


def _add_statement(
    layout: Layout, caption: Caption, origin: Row, rows: list[Row], is_firm: bool
) -> None:
    """A setting, a list or an objective. `origin` is the caption's cell."""
    key, (first, *rest) = caption.key, rows
    cells = [first.only(k) for k in first.filled()]
    is_text = bool(caption.value) or is_formula(first.first_text)
    if key == "objective" and not is_text and _has_numbers(rows[:NEAR_ROWS], 2):
        _add_sense(layout, caption, origin)
        return _add_table(layout, "c", rows, origin)
    if first.number > origin.number + 1 and not is_text:
        _add_sense(layout, caption, origin)
        return layout.notes.extend(rows)
    if key in LISTS and first.number > origin.number and len(cells) == 1:
        run = takewhile(lambda i: rows[i].number == first.number + i, range(len(rows)))
        cells = [rows[i] for i in run]
        rest = rows[len(cells) :]
    elif key not in LISTS and cells[1:]:
        if is_firm:
            raise origin.fault(None, f"it must be followed by one value, and has {len(cells)}")
        cells, rest = cells[:1], [first.between(first.filled()[1]), *rest]
    if caption.sense and caption.value:
        # "Max Planck" has no sense, so this one counts only with its objective.
        cells = [origin]
    else:
        _add_sense(layout, caption, origin)
    layout.parts.append(Part(key, layout.place, cells, is_firm or len(cells) > 1))
    layout.notes += rest


def _add_table(layout: Layout, key: str, rows: list[Row], origin: Row | None = None) -> None:
    """Numbers, with perhaps a header. Titles above them and remarks below are looked at apart."""
    data = [i for i, row in enumerate(rows) if has_numbers(row) and not is_comment(row)]
    start, end = (data[0], data[-1] + 1) if data else (0, 0)
    while data and end < len(rows) and rows[end].number <= rows[end - 1].number + 1:
        if is_comment(rows[end]) or is_sentence(rows[end]) or _is_setting(rows[end]):
            break
        end += 1
    above, kept = rows[:start], [row for row in rows[start:end] if not is_comment(row)]
    remarks = [row for row in rows[start:end] if is_comment(row)]
    if above and not _is_setting(above[-1]) and not has_numbers(above[-1]):
        kept.insert(0, above[-1])
        above = above[:-1] if len(above[-1].filled()) > 1 else above
    place = [layout.place, f"the block at {origin.cell()}" if origin else ""]
    layout.parts.append(Part(key, ", ".join(filter(None, place)), kept))
    layout.notes += remarks
    for around in (above, rows[end:]):
        _add_captioned(layout, around)


def _is_setting(row: Row) -> bool:
    caption, texts = caption_of(row.first_text), [row.text(k) for k in row.filled()]
    choices = CHOICES.get(caption.key, ()) if caption else ()
    return any(map(is_formula, texts)) or (len(texts) == 2 and folded(texts[1]) in choices)
