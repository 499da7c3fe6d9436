"""The search as a checkpoint's entry: the best point, the open nodes and the closed ones' bound."""

import math
from fractions import Fraction
from typing import Any

from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.solver.side_constraints.node import Cut, Node
from bfre_sat.solver.side_constraints.search import Search


def saved(search: Search) -> dict[str, Any]:
    best, floor = search.incumbent.best, search.closed_bound
    return {
        "x": None if best is None else list(map(_text, best.x.fractions())),
        "open": [
            [[cut._replace(value=_text(cut.value)) for cut in node.cuts], _text(node.bound)]  # type: ignore[arg-type]
            for node in search.open_nodes
        ],
        "floor": None if floor == math.inf else _text(Fraction(floor)),
        "statistics": dict(search.statistics),
        "methods": sorted(search.methods),
    }


def resume(search: Search, entry: dict[str, Any], n: int) -> None:
    """A search that closed nodes with a wider gap begins again, from its best point.

    So does one whose entry has only a point. That was found under other rules for ties, and is
    passed over if it is no solution now.
    """
    has_search = "open" in entry
    if entry["x"] is not None:
        if len(entry["x"]) != n:
            raise ValueError
        x = Ratios.of(list(map(_fraction, entry["x"])))
        if not search.incumbent.take(search.incumbent.column(x)) and has_search:
            raise ValueError
    if not has_search:
        return
    nodes = [
        Node(
            tuple(
                Cut(range(n)[j], bool(at_most), _fraction(value), bool(is_strict))
                for j, at_most, value, is_strict in cuts
            ),
            _fraction(bound),
        )
        for cuts, bound in entry["open"]
    ]
    search.statistics.update({str(name): int(k) for name, k in entry["statistics"].items()})
    search.methods.update(map(str, entry["methods"]))
    floor = math.inf if entry["floor"] is None else _fraction(entry["floor"])
    if floor == math.inf or search.closes(floor):
        search.closed_bound = floor
        search.restart(nodes)


def _text(value: Fraction) -> str:
    """In hexadecimal, which Python reads at any length."""
    return f"{value.numerator:x}/{value.denominator:x}"


def _fraction(text: str) -> Fraction:
    numerator, denominator = text.split("/")
    return Fraction(int(numerator, 16), int(denominator, 16))
