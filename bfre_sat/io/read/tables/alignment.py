"""Puts the rows, and the variables, of separate tables in one order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.file_bytes import Warn
from bfre_sat.io.read.side_names import SYSTEMS
from bfre_sat.io.read.tables import headings
from bfre_sat.io.read.tables.blocks import Block
from bfre_sat.io.read.tables.grid import require_cells
from bfre_sat.io.read.tables.misreadings import upright, without_summaries
from bfre_sat.io.read.vocabulary import MATRICES

LOST = "a row or a column that is wholly empty is lost, so write a 0 in it"
# For each list of names, the arguments and their axes that run along it.
AXES = {
    "row_names": (("row_names", 0), ("a_plus", 0), ("a_minus", 0), ("b", 0), ("relation", 0)),
    "variable_names": (
        ("variable_names", 0),
        ("a_plus", 1),
        ("a_minus", 1),
        ("c", 0),
        ("Q", 0),
        ("Q", 1),
        *((matrix, 1) for matrix in SYSTEMS),
    ),
    **{f"{matrix} row_names": ((matrix, 0), (side, 0)) for matrix, (side, _) in SYSTEMS.items()},
}


def aligned(blocks: dict[str, Block], warn: Warn) -> dict[str, Any]:
    """Tables that have names are matched by name, and the others by position."""
    blocks, names = upright(blocks, warn), {}
    if q := blocks.get("Q"):
        if q.shape[0] != q.shape[1]:
            size = f"{q.shape[0]} by {q.shape[1]}"
            raise InputError(f"{q.place}: Q is {size}, but it must be square; {LOST}")
        blocks["Q"] = replace(q, names=(q.names[0] or q.names[1], q.names[1] or q.names[0]))
    _fit_sizes(blocks, warn)
    for key, axes in AXES.items():
        present = [(argument, axis) for argument, axis in axes if argument in blocks]
        if not present:
            continue
        if present[0][0] == "a_plus":
            _sort_numbered(blocks, present, warn)
        if found := _align(blocks, present, key.removesuffix("_names")):
            names[key] = found
    return without_summaries({key: block.values for key, block in blocks.items()} | names, warn)


def _fit_sizes(blocks: dict[str, Block], warn: Warn) -> None:
    """Two ways in which a table's own cells do not show its size, while the other tables do."""
    plus = blocks["a_plus"]
    for key, size in zip(("b", "c"), plus.shape, strict=True):
        vector = blocks.get(key)
        is_longer = vector and vector.is_at_corner and len(vector.values) == size + 1
        if vector and is_longer and plus.names[1] and vector.values[0] == 0:
            warn(f"{vector.place}: the first 0 is read as a heading, as pandas writes it")
            blocks[key] = replace(vector, values=vector.values[1:])
    across = {key: blocks[key] for key, _ in AXES["variable_names"] if key in blocks}
    if all(block.has_open_edges and not block.is_at_corner for block in across.values()):
        raise InputError(f"{plus.described}: its first column is in doubt; give it a header")
    n = max(block.shape[-1] for block in across.values())
    for key, block in across.items():
        if block.has_open_edges and block.is_at_corner and key in MATRICES and block.shape[1] < n:
            require_cells(n * (n if key == "Q" else block.shape[0]))
            rows = block.values + [[]] * (n - block.shape[0] if key == "Q" else 0)
            warn(f"{block.place}: the empty columns after column {block.shape[1]} are read as 0")
            blocks[key] = replace(block, values=[row + [0.0] * (n - len(row)) for row in rows])


def _sort_numbered(blocks: dict[str, Block], axes: list[tuple[str, int]], warn: Warn) -> None:
    """Labels such as 4, 1, 3, 2 give places in A+, if that has numbers too or has no labels."""
    own = blocks["a_plus"].names[dict(axes)["a_plus"]]
    ranks = range(blocks["a_plus"].shape[dict(axes)["a_plus"]]) if not own else headings.ranks(own)
    for key, axis in axes if ranks else ():
        block = blocks[key]
        names = block.names[axis] or ()
        found = headings.ranks(names)
        if not ranks or not found or len(found) != len(ranks) or found == sorted(found):
            continue
        if own and None not in headings.positions(own, names):
            continue
        if not own:
            warn(f"{block.place} is numbered out of order, and is read in the order of its numbers")
        where = {rank: k for k, rank in enumerate(found)}
        order = [where[rank] for rank in ranks]
        renamed = list(block.names)
        renamed[axis] = own or [names[k] for k in order]
        blocks[key] = replace(_reordered(block, axis, order), names=tuple(renamed))


def _align(blocks: dict[str, Block], axes: list[tuple[str, int]], what: str) -> Sequence[str]:
    first, size = blocks[axes[0][0]].described, blocks[axes[0][0]].shape[axes[0][1]]
    for key, axis in axes:
        if (own := blocks[key].shape[axis]) != size:
            raise InputError(
                f"the number of {what}s is {own} in {blocks[key].described}, but {size} in {first}"
                f"; {LOST}"
            )
    named = {(key, axis): names for key, axis in axes if (names := blocks[key].names[axis])}
    if not named:
        return ()
    leader = min(named, key=lambda one: _plainness(named[one]))
    wanted = headings.in_standard_form(named[leader]) if what == "variable" else named[leader]
    unnamed, moved = [one for one in axes if one not in named], []
    for (key, axis), names in named.items():
        found = headings.positions(wanted, names)
        order = [k for k in found if k is not None]
        if headings.is_numbering(names) and (not order or _is_offset(wanted, names)):
            unnamed.append((key, axis))
        elif len(order) < size:
            raise InputError(
                f"{blocks[key].place} has no {what} {quoted(wanted[found.index(None)])}, "
                f"but {blocks[leader[0]].place} has; the names must agree"
            )
        elif order != sorted(order):
            blocks[key] = _reordered(blocks[key], axis, order)
            moved.append(key)
    if moved and unnamed:
        raise InputError(
            f"{blocks[moved[0]].place} has its {what}s in another order, so the order in "
            f"{blocks[unnamed[0][0]].place} is in doubt; name the {what}s there too"
        )
    return () if headings.is_count(wanted) else wanted


def _plainness(names: Sequence[str]) -> tuple[bool, bool]:
    """The least plain names lead. Among bare numbers, those in order do."""
    is_bare = all(map(str.isdigit, names))
    return is_bare, headings.is_numbering(names) != is_bare


def _is_offset(wanted: Sequence[str], numbering: Sequence[str]) -> bool:
    """Whether one counts from 0 and the other from 1."""
    return headings.is_count(wanted) and wanted[0] != numbering[0]


def _reordered(block: Block, axis: int, order: list[int]) -> Block:
    if axis == 0:
        return replace(block, values=[block.values[k] for k in order])
    return replace(block, values=[[row[k] for k in order] for row in block.values])
