"""Each variable's bounds, with its value. A row may still rule out values between them."""

from typing import Any

import numpy as np

from bfre_sat.io.plot.scene import (
    BLUE,
    INK,
    MOST_NAMES,
    MOST_VECTOR_MARKS,
    RED,
    SKY,
    Scene,
    inches_for,
    name_axis,
)


def inches(scene: Scene) -> tuple[float, float]:
    length, names = inches_for(scene.problem.n_variables, scene.problem.system.labels.variable)
    return 3.4 + names, max(3.2, length + 1.3)


def draw(axes: Any, scene: Scene) -> None:
    n = scene.problem.n_variables
    lower, upper = scene.formula.lower.floats, scene.formula.upper.floats
    place = np.arange(1, n + 1)
    is_crossed = np.isin(place - 1, scene.formula.crossed)
    thickness = 8 if n <= MOST_NAMES else max(0.3, 300 / n)
    as_pixels = {"rasterized": n > MOST_VECTOR_MARKS}

    kinds = ((~is_crossed, SKY, BLUE, "bounds"), (is_crossed, RED, RED, "bounds that cross"))
    for chosen, fill, edge, label in kinds:
        if chosen.any():
            # One line with gaps draws far faster than a line for each variable.
            ends = np.column_stack([lower, upper, np.full(n, np.nan)])[chosen].ravel()
            heights = place[chosen].repeat(3)
            bar = {"linewidth": thickness, "solid_capstyle": "butt", "label": label}
            axes.plot(ends, heights, color=fill, **bar, **as_pixels)
            axes.plot(ends, heights, "|", color=edge, markersize=thickness, **as_pixels)
    if scene.answer.x is not None:
        dot = {"color": INK, "markersize": min(5.6, max(1, 40 / n**0.5)), "markeredgewidth": 0}
        axes.plot(scene.answer.x, place, "o", label=scene.point_name, **dot, **as_pixels)

    axes.set(title="Where each variable stands", xlabel="value")
    axes.set(xlim=(-0.03, 1.03), ylim=(n + 0.6, 0.4))
    axes.grid(axis="x")
    name_axis(axes.yaxis, n, scene.problem.system.labels.variable, "variable")
