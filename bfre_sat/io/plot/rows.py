"""Which variable meets which row, among those that could."""

from typing import Any

import numpy as np

from bfre_sat.io.plot.scene import (
    BLUE,
    GREY,
    MOST_NAMES,
    MOST_VECTOR_MARKS,
    ORANGE,
    RED,
    Scene,
    inches_for,
    name_axis,
)
from bfre_sat.results.records import row_records

SIDES = {"+": ("^", BLUE, "met through x"), "-": ("v", ORANGE, "met through 1 − x")}


def inches(scene: Scene) -> tuple[float, float]:
    labels = scene.problem.system.labels
    width, below = inches_for(scene.problem.n_variables, labels.variable)
    height, beside = inches_for(scene.problem.n_rows, labels.row_name)
    return max(3.2, width + 0.6) + beside, max(3.2, height + below + 1.3)


def draw(axes: Any, scene: Scene) -> None:
    system, clauses = scene.problem.system, scene.formula.clauses
    m, n = system.n_rows, system.n_variables
    is_named = max(m, n) <= MOST_NAMES
    size = 7 if is_named else max(1.5, min(6, 50 / max(m, n) ** 0.5))

    def mark(variables: Any, rows: Any, side: str, **style: Any) -> None:
        # In a cell's left or right half, so that neither side hides the other.
        across = np.add(variables, 1) + (-1 if side == "+" else 1) * min(0.2, 0.025 * n)
        style |= {"markersize": size, "rasterized": len(rows) > MOST_VECTOR_MARKS}
        if len(rows):
            axes.plot(across, np.add(rows, 1), SIDES[side][0], **style)

    literal_row = scene.formula.clause_row[clauses.literal_clause]
    label = "could meet it"
    for is_minus, side in enumerate(SIDES):
        own = clauses.literals & 1 == is_minus
        hollow = {"color": GREY, "fillstyle": "none", "markeredgewidth": size / 10, "label": label}
        mark(clauses.literal_variable[own], literal_row[own], side, **hollow)
        label = "_" if own.any() else label
    if scene.answer.exact_x is not None:
        records = row_records(system, scene.answer.exact_x)
        met = [(term, i) for i, record in enumerate(records) for term in record.met_by]
        for side, (_, colour, label) in SIDES.items():
            variables = [term.variable for term, _ in met if term.side == side]
            rows = [i for term, i in met if term.side == side]
            mark(variables, rows, side, color=colour, markeredgewidth=size / 10, label=label)
    stripes = (
        (np.setdiff1d(np.arange(m), scene.formula.clause_row), GREY, "needs no term"),
        (scene.formula.unreached_rows, RED, "nothing reaches it"),
    )
    for chosen, colour, label in stripes:
        if len(chosen):
            stripe = {"color": colour, "alpha": 0.3, "linewidth": 1.4 * size, "label": label}
            axes.hlines(chosen + 1, 0.5, n + 0.5, rasterized=m > MOST_VECTOR_MARKS, **stripe)

    axes.set(title="What meets each row", xlim=(0.5, n + 0.5), ylim=(m + 0.5, 0.5))
    for axis, count in ((axes.xaxis, n), (axes.yaxis, m)):
        if count <= MOST_NAMES:
            axis.set_ticks(np.arange(1, count) + 0.5, minor=True)
        axis.grid(which="minor" if count <= MOST_NAMES else "major")
    axes.tick_params(which="minor", length=0)
    name_axis(axes.xaxis, n, system.labels.variable, "variable")
    name_axis(axes.yaxis, m, system.labels.row_name, "row")
