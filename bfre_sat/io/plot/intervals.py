"""How far each c_j can move, from its own value, while the point stays optimal."""

from typing import Any

import numpy as np

from bfre_sat.io.plot.scene import (
    BLUE,
    INK,
    MOST_NAMES,
    MOST_VECTOR_MARKS,
    ORANGE,
    SKY,
    Scene,
    inches_for,
    name_axis,
)

# Where an interval without an end is cut off, in units of the furthest finite end.
OPEN_END = 1.2


def inches(scene: Scene) -> tuple[float, float]:
    length, names = inches_for(scene.problem.n_variables, scene.problem.system.labels.variable)
    return 3.8 + names, max(3.2, length + 1.3)


def draw(axes: Any, scene: Scene) -> None:
    assert scene.sensitivity is not None
    records = scene.sensitivity["variables"]
    n = len(records)
    # What is not proved becomes NaN, which is not drawn.
    c, lower, upper = (
        np.array([one[key] for one in records], dtype=float) for key in ("c", "lower", "upper")
    )
    ends, place = np.column_stack([lower - c, upper - c]), np.arange(1, n + 1)
    edge = OPEN_END * (np.abs(ends[np.isfinite(ends)]).max(initial=0) or 1)
    thickness = 8 if n <= MOST_NAMES else max(0.3, 300 / n)
    as_pixels = {"rasterized": n > MOST_VECTOR_MARKS}

    def mark(across: Any, chosen: Any, marker: str, colour: str, label: str) -> None:
        if chosen.any():
            style = {"color": colour, "markersize": thickness, "label": label} | as_pixels
            axes.plot(np.broadcast_to(across, n)[chosen], place[chosen], marker, **style)

    axes.axvline(0, color=INK, linewidth=1)
    if not np.isnan(lower).all():
        bars = np.column_stack([ends.clip(-edge, edge), np.full(n, np.nan)]).ravel()
        bar = {"linewidth": thickness, "solid_capstyle": "butt", "label": "the point stays optimal"}
        axes.plot(bars, place.repeat(3), color=SKY, **bar, **as_pixels)
    for end in ends.T:
        mark(end, np.isfinite(end), "|", BLUE, "_")
    mark(-edge, np.isinf(lower), "<", BLUE, "no lower limit")
    mark(edge, np.isinf(upper), ">", BLUE, "no upper limit")
    mark(0, lower == upper, "d", BLUE, "only at this c")
    mark(0, np.isnan(lower), "x", ORANGE, "not proved")

    axes.set(title="How far each cost can move", xlabel="change in c")
    axes.set(xlim=(-1.06 * edge, 1.06 * edge), ylim=(n + 0.6, 0.4))
    axes.grid(axis="x")
    name_axis(axes.yaxis, n, scene.problem.system.labels.variable, "variable")
