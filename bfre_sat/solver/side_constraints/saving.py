"""The search as a checkpoint's entry: the best point, the open nodes and the closed ones' bound."""

import math
from fractions import Fraction
from typing import Any

from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula
from bfre_sat.solver.checkpoint import solution_near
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


def resume(search: Search, entry: dict[str, Any], formula: Formula) -> None:
    """A search that closed nodes with a wider gap begins again, from its best point.

    So does one whose entry has only a point, which was found under other rules for ties.
    """
    n, has_search, incumbent = formula.system.n_variables, "open" in entry, search.incumbent
    if entry["x"] is not None:
        if len(entry["x"]) != n:
            raise ValueError
        x = Ratios.of(list(map(_fraction, entry["x"])))
        if not incumbent.take(incumbent.column(x)):
            if has_search:
                raise ValueError
            incumbent.descend_from(incumbent.column(_on_ties(formula, x)), incumbent.multipliers)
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


def _on_ties(formula: Formula, x: Ratios) -> Ratios:
    """x, with each variable that ties with a breakpoint moved onto it."""
    if (near := solution_near(formula, x.floats)) is None:
        return x
    ends = zip(near.below == near.above, formula.points[near.below].fractions(), strict=True)
    return Ratios.of(
        [end if is_tied else own for (is_tied, end), own in zip(ends, x.fractions(), strict=True)]
    )


def _text(value: Fraction) -> str:
    """In hexadecimal, which Python reads at any length."""
    return f"{value.numerator:x}/{value.denominator:x}"


def _fraction(text: str) -> Fraction:
    numerator, denominator = text.split("/")
    return Fraction(int(numerator, 16), int(denominator, 16))
