"""For two variables: the solution set over the objective's contours."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bfre_encoders.arrays import Floats
from bfre_sat.analysis.solution_set.cover import boxes
from bfre_sat.io.plot.scene import BLUE, GREY, INK, RED, SKY, Scene, short
from bfre_sat.model.expressions.rough_values import rough_values
from bfre_sat.model.nonlinear_objective import NonlinearObjective
from bfre_sat.model.objective import Objective
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.results import Box

SAMPLES = 201


def inches(scene: Scene) -> tuple[float, float]:
    return 3.7, 3.9


def draw(axes: Any, scene: Scene) -> None:
    grid = np.meshgrid(*[np.linspace(0, 1, SAMPLES)] * 2)
    z = objective_values(scene.problem.objective, np.array(grid))
    title = "The solution set"
    # Rounding would draw noise where the constant swamps the rest.
    known = z[np.isfinite(z)]
    if len(known) and np.ptp(known) > max(1e-12 * np.abs(known).max(), 1e-200):
        lines = axes.contour(
            *grid, z, 12, colors=GREY, linewidths=0.6, linestyles="solid", zorder=2
        )
        axes.clabel(lines, fontsize=7, fmt="%.6g", colors="#555555")
        title += ", and the contours of Z"
    constraints = scene.problem.side_constraints
    name = "solutions of the rows" if constraints else "solutions"
    for k, box in enumerate(boxes(scene.problem.replace(constraints=None))):
        _draw_box(axes, box, "_" if k else name)
    _draw_constraints(axes, constraints, np.array(grid))
    if scene.answer.x is not None:
        dot = {"color": INK, "markeredgecolor": "white", "markersize": 8, "zorder": 5}
        axes.plot(*scene.answer.x, "o", label=scene.point_name, **dot)

    axes.set(title=title, xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
    for j, axis in enumerate((axes.xaxis, axes.yaxis)):
        axis.set_label_text(short(scene.problem.system.labels.variable(j)), parse_math=False)


def objective_values(objective: Objective, x: Floats) -> Floats:
    """Z at many points. The first axis of `x` runs over the variables."""
    if isinstance(objective, NonlinearObjective):
        return rough_values(objective.function, x)
    form = objective.minimised
    value = np.tensordot(form.linear.floats, x, 1)
    value += np.tensordot(form.hessian.floats, x[form.row] * x[form.col], 1) / 2
    return float(objective.constant) + objective.sign * value


def _draw_constraints(axes: Any, constraints: Sequence[SideConstraint], x: Floats) -> None:
    """Each limit is a line, and what it rules out is veiled."""
    for one in constraints:
        level = np.tensordot(
            np.array(one.coefficients, dtype=np.float64), x[list(one.variables)], 1
        )
        for limit, sign in ((one.lower, -1), (one.upper, 1)):
            if limit is not None and (excess := sign * (level - float(limit))).max() > 0:
                axes.contourf(*x, excess, [0, excess.max()], colors="white", alpha=0.7, zorder=4)
                axes.contour(*x, excess, [0], colors=RED, linewidths=1.2, zorder=4)
    if constraints:
        axes.plot([], [], color=RED, linewidth=1.2, label="side constraints")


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
