"""For two variables: the solution set over the objective's contours."""

from typing import Any

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.analysis.solution_set.cover import boxes
from bfre_sat.io.plot.scene import BLUE, GREY, INK, SKY, Scene, short
from bfre_sat.model.objective import Objective
from bfre_sat.results import Box

SAMPLES = 201


def inches(scene: Scene) -> tuple[float, float]:
    return 3.7, 3.9


def draw(axes: Any, scene: Scene) -> None:
    grid = np.meshgrid(*[np.linspace(0, 1, SAMPLES)] * 2)
    z = objective_values(scene.problem.objective, np.array(grid))
    title = "The solution set"
    # Rounding would draw noise where the constant swamps the rest.
    if np.ptp(z) > max(1e-12 * np.abs(z).max(), 1e-200):
        lines = axes.contour(
            *grid, z, 12, colors=GREY, linewidths=0.6, linestyles="solid", zorder=2
        )
        axes.clabel(lines, fontsize=7, fmt="%.6g", colors="#555555")
        title += ", and the contours of Z"
    for k, box in enumerate(boxes(scene.problem)):
        _draw_box(axes, box, "_" if k else "solutions")
    if scene.answer.x is not None:
        dot = {"color": INK, "markeredgecolor": "white", "markersize": 8, "zorder": 5}
        axes.plot(*scene.answer.x, "o", label=scene.point_name, **dot)

    axes.set(title=title, xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
    for j, axis in enumerate((axes.xaxis, axes.yaxis)):
        axis.set_label_text(short(scene.problem.system.labels.variable(j)), parse_math=False)


def objective_values(objective: Objective, x: Floats) -> Floats:
    """Z at many points. The first axis of `x` runs over the variables."""
    form = objective.minimised
    value = np.tensordot(form.linear.floats, x, 1)
    value += np.tensordot(form.hessian.floats, x[form.row] * x[form.col], 1) / 2
    return float(objective.constant) + objective.sign * value


def _draw_box(axes: Any, box: Box, label: str) -> None:
    """Equations often leave only segments and points, which must not vanish."""
    (left, bottom), (right, top) = (map(float, corner) for corner in (box.lower, box.upper))
    if min(right - left, top - bottom) > 0.01:
        axes.fill([left, right, right, left], [bottom, bottom, top, top], color=SKY, label=label)
    else:
        stroke = {"color": BLUE, "linewidth": 3, "marker": "o", "markersize": 4, "zorder": 3}
        if max(right - left, top - bottom) < 0.01:
            stroke |= {"markersize": 11, "linewidth": 0}
        axes.plot([left, right], [bottom, top], label=label, **stroke)
