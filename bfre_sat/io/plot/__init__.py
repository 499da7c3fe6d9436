"""Pictures of an answer, one panel a file. They use no pyplot, so no window and no global state."""

from __future__ import annotations

import logging
import os
import warnings
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from bfre_sat.base.atomic_write import replacing, writable
from bfre_sat.base.errors import InputError, choice, quoted
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.base.optional_imports import require
from bfre_sat.formula import build_formula
from bfre_sat.io.answers.tables import require_answer
from bfre_sat.io.plot import bounds, gains, intervals, plane, rows
from bfre_sat.io.plot.scene import STYLE, Scene
from bfre_sat.model.nonlinear_objective import NonlinearObjective, objective_at
from bfre_sat.model.problem import Problem
from bfre_sat.results import Answer, Result
from bfre_sat.results.display.outline import outline
from bfre_sat.results.sensitivity import Sensitivity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PANELS = {"bounds": bounds, "rows": rows, "plane": plane}
SENSITIVITY_PANELS = {"gains": gains, "intervals": intervals}
# What release 0.1.0 called a panel.
FORMER_KINDS = {"ranges": "bounds"}
EXTENSIONS = (".png", ".svg", ".pdf")
DOTS_PER_INCH = 150


def plot(
    problem: Problem,
    answer: Answer | Sensitivity,
    path: str | os.PathLike[str] | None = None,
    *,
    kind: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the answer of `solve`, `check` or `sensitivity`, and return the matplotlib Figure.

    Args:
        path: if given, the picture is also written there, as .png, .svg or .pdf.
        kind: "bounds", "rows", or for two variables "plane". For a sensitivity, "gains" or
            "intervals". By default, all that apply.
        ax: your own matplotlib Axes, for one panel: `kind`, or by default the first.
    """
    if isinstance(answer, Sensitivity):
        found, answer = answer, answer.result
        require_answer(problem, answer)
        panels = _sensitivity_panels(problem, found, kind, path)
    else:
        require_answer(problem, answer)
        found, panels = None, [PANELS[name] for name in kinds_for(problem, kind, path)]
    from matplotlib import rc_context

    scene = Scene(problem, answer, build_formula(problem.system), found)
    with rc_context(STYLE):
        figure = _new_figure(scene, panels) if ax is None else _drawn_on(ax, scene, panels[0])
        if path is not None:
            _save(figure, path)
    return figure


def _new_figure(scene: Scene, panels: list[ModuleType]) -> Figure:
    from bfre_sat.io.plot.figure import Picture

    widths, heights = zip(*(panel.inches(scene) for panel in panels), strict=True)
    figure = Picture(figsize=(sum(widths), max(heights) + 0.3), layout="constrained")
    figure.suptitle(_headline(scene), fontweight="bold")
    areas = figure.subfigures(1, len(panels), width_ratios=widths, squeeze=False)[0]
    for panel, area in zip(panels, areas, strict=True):
        axes = area.add_subplot()
        panel.draw(axes, scene)
        _add_legend(axes, area, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _drawn_on(axes: Any, scene: Scene, panel: ModuleType) -> Figure:
    """The rest of the figure is the user's, so the headline and the legend stay with the axes."""
    from matplotlib.axes import Axes

    if not isinstance(axes, Axes):
        raise InputError(f"ax is {quoted(axes)}, but it must be one matplotlib Axes")
    panel.draw(axes, scene)
    axes.set_title(f"{_headline(scene)}\n{axes.get_title()}")
    _add_legend(axes, axes, loc="best")
    # The first may be a subfigure.
    return axes.figure.figure


def _add_legend(axes: Any, owner: Any, **placing: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        # A large problem's own marks are too small to tell apart.
        for key in owner.legend(**placing).get_lines():
            key.set(markersize=7, markeredgewidth=0.7)


def require_drawable(path: str | os.PathLike[str] | None) -> None:
    if path is not None:
        writable(path)
        choice(Path(path).suffix.lower(), f"the extension of {path}", EXTENSIONS)
    require("matplotlib", "a plot")


def _sensitivity_panels(
    problem: Problem, found: Sensitivity, kind: str | None, path: str | os.PathLike[str] | None
) -> list[ModuleType]:
    require_drawable(path)
    if found._outline != outline(problem):
        raise InputError(f"the sensitivity is of another problem, with {found._outline}")
    has_data = {"gains": found["rows"], "intervals": found["variables"]}
    if kind is None:
        return [SENSITIVITY_PANELS[name] for name in has_data if has_data[name]] or [gains]
    if not has_data[choice(kind, "kind", list(has_data))]:
        raise InputError(f"cannot draw {kind!r}: this sensitivity has none")
    return [SENSITIVITY_PANELS[kind]]


def kinds_for(problem: Problem, kind: str | None, path: str | os.PathLike[str] | None) -> list[str]:
    """The panels to draw. Whatever can be refused before solving is refused here."""
    require_drawable(path)
    obstacles = {
        "rows": None if problem.n_rows else "this problem has no rows",
        "plane": None if problem.n_variables == 2 else "it needs exactly two variables",
    }
    if kind is None:
        return [name for name in PANELS if not obstacles.get(name)]
    kind = choice(FORMER_KINDS.get(str(kind), kind), "kind", list(PANELS))
    if obstacle := obstacles.get(kind):
        raise InputError(f"cannot draw {kind!r}: {obstacle}")
    return [kind]


def _headline(scene: Scene) -> str:
    answer, problem = scene.answer, scene.problem
    if not isinstance(answer, Result):
        words = {True: "A solution", False: "No solution", None: "No solution found yet"}
        return words[answer.consistent]
    if answer.objective is None:
        return "No solution" if answer.status == "infeasible" else "No solution found yet"
    objective = problem.objective
    is_quadratic = not isinstance(objective, NonlinearObjective)
    if is_quadratic and objective.minimised.is_zero and not objective.constant:
        return "A solution; the problem has no objective"
    value = objective_at(objective, Ratios.of(answer.exact_x or ()))
    is_same = value and (float(value.middle), value.exact) == (
        answer.objective,
        answer.exact_objective,
    )
    if not is_same or answer._outline not in ("", None, outline(problem)):
        return "A solution, found for another objective"
    if answer.status == "optimal":
        return f"The {problem.objective.sense}imum is Z = {answer.objective:.8g}"
    bound = "" if answer.bound is None else f", with the bound {answer.bound:.8g}"
    return f"Best so far: Z = {answer.objective:.8g}{bound}"


def _save(figure: Figure, path: str | os.PathLike[str]) -> None:
    form = Path(path).suffix.lower().removeprefix(".")
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with warnings.catch_warnings(record=True) as caught, replacing(path) as file:
        warnings.simplefilter("always")
        figure.savefig(file, format=form, dpi=DOTS_PER_INCH, metadata=undated)
    others = [warning for warning in caught if "missing from font" not in str(warning.message)]
    if len(others) < len(caught) and form != "svg":
        logging.getLogger(__name__).info("the font lacks some letters of the names; SVG has them")
    for warning in others:
        warnings.warn(warning.message, stacklevel=3)
