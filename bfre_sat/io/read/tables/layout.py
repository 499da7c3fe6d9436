"""Finds the parts of a problem in a grid. Every cell ends in a part or in a note."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile

from bfre_sat.io.read.prose import CHOICES, is_formula
from bfre_sat.io.read.side_names import LIMITS, SIDE, SYSTEMS, side_called, suggests_side
from bfre_sat.io.read.tables import equations, headings
from bfre_sat.io.read.tables.captions import TABLES, Caption, caption_of, side_table_headed
from bfre_sat.io.read.tables.grid import Grid, Row
from bfre_sat.io.read.tables.notes import is_comment, is_relation, is_sentence
from bfre_sat.io.read.tables.numerals import has_numbers, is_meant_as_number
from bfre_sat.io.read.tables.regions import NEAR_ROWS, regions_of
from bfre_sat.io.read.tables.settings import holds_relations
from bfre_sat.io.read.vocabulary import (
    NUMERIC,
    argument_called,
    fallback_called,
    folded,
    key_called,
)

LISTS = ("relation", "row_names", "variable_names")
VAGUE = ("objective", "min", "max", "minimum", "maximum")
LIKE_SETTINGS = ("options", "parameters", "setup", "config")


@dataclass(eq=False)
class Part:
    """`key` is an argument of `Problem`, or "equations". Unless firm, it may be a remark."""

    key: str
    place: str
    rows: list[Row]
    is_firm: bool = True
    title: str = ""

    @property
    def is_table(self) -> bool:
        return self.key in (*TABLES, "equations")


@dataclass
class Layout:
    name: str
    place: str
    rows: list[Row]
    is_main: bool  # whether it plainly holds a part of the problem, and is no mere extra sheet
    has_settings: bool  # whether its name suggests settings
    parts: list[Part] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)

    def placed(self, message: object) -> str:
        return f"{self.place}: {message}" if self.place else str(message)


def layout_of(grid: Grid) -> Layout:
    """A grid's name says what it holds. Without one, its header or its captions do."""
    key, name = key_called(grid.name) or side_called(grid.name), folded(grid.name)
    start, has_data = equations.header_position(grid.rows), any(map(has_numbers, grid.rows))
    is_main = start is not None or name == "settings" or argument_called(name) is not None
    is_main |= key == "relation" and holds_relations(row.first_text for row in grid.rows)
    has_settings = key is not None or name in LIKE_SETTINGS
    layout = Layout(grid.name, grid.place, grid.rows, is_main, has_settings)
    if start is not None:
        _add_equations(layout, grid.rows, start)
    elif key in (*SIDE, *LIMITS):
        # The name serves as a caption above the first row.
        _add_captioned(layout, [Row(0, [grid.name]), *grid.rows])
    elif key == "c" and any(
        side_table_headed(top, k) for top in grid.rows[:1] for k in top.filled()
    ):
        _add_captioned(layout, grid.rows)
    elif key in TABLES and (has_data or argument_called(grid.name)):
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
    return row.replacing(None, caption.value) if caption and is_own else row


def _add_equations(layout: Layout, rows: list[Row], start: int) -> None:
    table, (beside, above, below) = equations.separated(rows, start)
    layout.parts.append(Part("equations", layout.place, table))
    _add_captioned(layout, beside)
    first = len(layout.parts)
    for around in (above, below):
        _add_captioned(layout, around)
    # Costs that stand in line with the variables' columns belong to those variables.
    signed = {k: headings.signed(table[0].text(k)) for k in table[0].filled()}
    names = {k: pair[0] for k, pair in signed.items() if pair and pair[1] == "+"}
    header = Row(table[0].number, [names.get(k, "") for k in range(max(names, default=-1) + 1)])
    for part in layout.parts[first:]:
        is_across = part.key in ("Q", *SYSTEMS) or (part.key == "c" and len(part.rows) == 1)
        columns = {k for row in part.rows for k in row.filled()}
        is_bare = all(is_meant_as_number(row[k]) for row in part.rows for k in row.filled())
        if is_across and is_bare and columns <= names.keys():
            part.rows.insert(0, header)


def _add_captioned(layout: Layout, rows: Sequence[Row]) -> None:
    regions, unclaimed = regions_of(rows)
    layout.notes += unclaimed
    for region in regions:
        caption, origin, content = region.caption, region.origin, region.rows
        is_exact = argument_called(origin.first_text.rstrip(":=")) is not None
        # One number after "Cost" is a remark.
        least = 2 if fallback_called(origin.first_text.rstrip(":=")) else 1
        if caption.key in SIDE:
            layout.parts.append(Part(caption.key, layout.place, content, title=origin.first_text))
        elif caption.key in TABLES and _has_numbers(content, least):
            _add_sense(layout, caption.sense, origin)
            _add_table(layout, caption.key, content, origin)
        elif not content and caption.sense:
            _add_lone_sense(layout, caption, origin)
        elif caption.key in TABLES or not content:
            layout.notes += region.whole_rows
        else:
            is_firm = is_exact and content[0].number == origin.number
            _add_statement(layout, caption, origin, content, is_firm)


def _has_numbers(rows: Sequence[Row], least: int) -> bool:
    numbers = (cell for row in rows for cell in row.cells if is_meant_as_number(cell))
    return len(list(islice(numbers, least))) == least


def _add_sense(layout: Layout, sense: str, origin: Row) -> None:
    if sense:
        layout.parts.append(Part("sense", layout.place, [origin.replacing(None, sense)]))


def _add_lone_sense(layout: Layout, caption: Caption, origin: Row) -> None:
    """With no objective beside it, "Maximise" is an order, but "Maximum" is a title."""
    if folded(origin.first_text).endswith("imum"):
        layout.notes.append(origin)
    else:
        _add_sense(layout, caption.sense, origin)


def _add_statement(
    layout: Layout, caption: Caption, origin: Row, rows: list[Row], is_firm: bool
) -> None:
    """A setting, a list or an objective. `origin` is the caption's cell."""
    key, (first, *rest) = caption.key, rows
    cells, is_beside = [first.only(k) for k in first.filled()], first.number == origin.number
    is_text = is_formula(first.first_text) or bool(caption.value and not _has_numbers([first], 2))
    if key == "objective" and not is_text and _has_numbers(rows[:NEAR_ROWS], 2):
        _add_sense(layout, caption.sense, origin)
        return _add_table(layout, "c", rows, origin)
    if first.number > origin.number + 1 and not is_text:
        _add_lone_sense(layout, caption, origin)
        return layout.notes.extend(rows)
    switch = CHOICES["exact"].get(folded(first.first_text))
    if is_beside and switch is not None and folded(origin.first_text).endswith(("ise", "ize")):
        _add_sense(layout, "max" if switch == (caption.sense == "max") else "min", origin)
        return layout.notes.extend(rest)
    if key in LISTS and not is_beside and len(cells) == 1:
        run = takewhile(lambda i: rows[i].number == first.number + i, range(len(rows)))
        cells = [rows[i] for i in run]
        rest = rows[len(cells) :]
    elif key not in LISTS and cells[1:]:
        if is_firm:
            raise origin.fault(None, f"it must be followed by one value, and has {len(cells)}")
        # No value has commas, so a value that goes on in other cells is not cut short.
        whole = ", ".join(first.text(k) for k in first.filled())
        first = first.only(first.filled()[0]).replacing(None, whole)
        cells = [first]
    # "Max Planck" and "max, 0.9" set no sense, so it counts only if the objective does.
    if caption.sense and caption.value:
        cells = [origin.replacing(None, origin.first_text + first.first_text[len(caption.value) :])]
    elif caption.sense and (is_beside or is_text):
        cells = [cells[0].replacing(None, f"{caption.sense}: {first.first_text}")]
    elif caption.sense:
        _add_lone_sense(layout, caption, origin)
    layout.parts.append(Part(key, layout.place, cells, is_firm or len(cells) > 1))
    layout.notes += rest


def _add_table(layout: Layout, key: str, rows: list[Row], origin: Row | None = None) -> None:
    """Numbers, with perhaps a header. Titles above them and remarks below are looked at apart."""
    data = [i for i, row in enumerate(rows) if has_numbers(row) and not is_comment(row)]
    joined = takewhile(lambda i: _goes_on(key, rows[i - 1], rows[i], i - 1 == data[0]), data[1:])
    data = [*data[:1], *joined]
    start, end = (data[0], data[-1] + 1) if data else (0, 0)
    while data and end < len(rows) and rows[end].number <= rows[end - 1].number + 1:
        if (
            is_comment(rows[end])
            or is_sentence(rows[end])
            or _is_setting(rows[end])
            or not _goes_on(key, rows[end - 1], rows[end], end - 1 == start)
        ):
            break
        end += 1
    above, kept = rows[:start], [row for row in rows[start:end] if not is_comment(row)]
    remarks = [row for row in rows[start:end] if is_comment(row)]
    if above and not _is_setting(above[-1]) and not has_numbers(above[-1]):
        kept.insert(0, above[-1])
        above = above[:-1] if len(above[-1].filled()) > 1 else above
    title = origin.first_text if origin else key
    # "Cost" and "max" head numbers of many kinds.
    is_firm = not (fallback_called(title) or folded(title) in VAGUE)
    place = [layout.place, f"the block at {origin.cell()}" if origin else ""]
    layout.parts.append(Part(key, ", ".join(filter(None, place)), kept, is_firm))
    layout.notes += remarks
    for around in (above, rows[end:]):
        _add_captioned(layout, around)


def _goes_on(key: str, last: Row, row: Row, may_be_header: bool) -> bool:
    """A labelled row that stands apart from bare numbers, or is named as bounds, is not theirs."""
    is_apart = row.number > last.number + 1 or suggests_side(row.first_text)
    is_foreign = headings.is_text(row.first_text) and is_meant_as_number(last.first_text)
    return not (is_relation(row) or (is_apart and is_foreign and (key == "c" or not may_be_header)))


def _is_setting(row: Row) -> bool:
    caption, texts = caption_of(row.first_text), [row.text(k) for k in row.filled()]
    choices = CHOICES.get(caption.key, ()) if caption else ()
    return len(texts) <= 2 and (any(map(is_formula, texts)) or folded(texts[-1]) in choices)
