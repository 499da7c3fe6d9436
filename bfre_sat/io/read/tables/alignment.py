"""Puts the rows, and the variables, of separate tables in one order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.tables import headings
from bfre_sat.io.read.tables.blocks import Block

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
    ),
}


def aligned(blocks: dict[str, Block]) -> dict[str, Any]:
    """Tables that have names are matched by name, and the others by position."""
    blocks, names = dict(blocks), {}
    if q := blocks.get("Q"):
        down, across = q.names
        if q.shape[0] != q.shape[1]:
            raise InputError(f"{q.place}: Q is {q.shape[0]} by {q.shape[1]}, but it must be square")
        blocks["Q"] = replace(q, names=(down or across, across or down))
    for key, axes in AXES.items():
        present = [(argument, axis) for argument, axis in axes if argument in blocks]
        if found := _align(blocks, present, key.removesuffix("_names")):
            names[key] = found
    return {key: block.values for key, block in blocks.items()} | names


def _align(blocks: dict[str, Block], axes: list[tuple[str, int]], what: str) -> Sequence[str]:
    first, size = blocks[axes[0][0]].described, blocks[axes[0][0]].shape[axes[0][1]]
    for key, axis in axes:
        if (own := blocks[key].shape[axis]) != size:
            raise InputError(
                f"the number of {what}s is {own} in {blocks[key].described}, but {size} in {first}"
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
