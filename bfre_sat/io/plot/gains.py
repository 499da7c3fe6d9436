"""What each row costs: the optimum without it, beside the problem's own."""

from typing import Any

from bfre_sat.io.plot.scene import BLUE, GREY, INK, ORANGE, RED, SKY, Scene, inches_for, name_axis
from bfre_sat.results.display.sensitivity import NO_VALUE, by_importance
from bfre_sat.results.sensitivity import UNPROVED

MOST_ROWS = 40


def _shown(scene: Scene) -> list[dict[str, Any]]:
    assert scene.sensitivity is not None
    return by_importance(scene.sensitivity["rows"])[:MOST_ROWS]


def inches(scene: Scene) -> tuple[float, float]:
    rows = _shown(scene)
    length, names = inches_for(len(rows), lambda k: rows[k]["name"]) if rows else (0, 0)
    return 3.8 + names, max(3.2, length + 1.3)


def draw(axes: Any, scene: Scene) -> None:
    assert scene.sensitivity is not None
    rows, own = _shown(scene), scene.sensitivity.result.objective
    placed = list(enumerate(rows, start=1))
    if own is not None:
        axes.axvline(own, color=INK, linewidth=1, label=f"with every row ({scene.point_name})")
    if proved := [(k, row["without"]) for k, row in placed if row["without"] is not None]:
        places, values = zip(*proved, strict=True)
        if own is not None:
            axes.hlines(places, own, values, color=SKY, linewidth=8)
        axes.plot(values, places, "o", color=BLUE, label="without the row")
    unproved = [(k, row) for k, row in placed if row["status"] in UNPROVED]
    if found := [(k, row["best"]) for k, row in unproved if row["best"] is not None]:
        places, values = zip(*found, strict=True)
        axes.plot(values, places, "o", color=ORANGE, fillstyle="none", label="best so far")
    for k, row in placed:
        if row["without"] is None:
            note = NO_VALUE.get(row["status"], "not proved")
            colour = RED if row["status"] == "refused" else GREY
            across = axes.get_yaxis_transform()
            axes.text(0.5, k, note, color=colour, ha="center", va="center", transform=across)

    total = scene.problem.n_rows
    share = f": {len(rows)} of {total:,}" if total > len(rows) else ""
    axes.set(title=f"What each row costs{share}", xlabel="optimum", ylim=(len(rows) + 0.6, 0.4))
    axes.grid(axis="x")
    axes.locator_params(axis="x", nbins=5)
    if rows:
        name_axis(axes.yaxis, len(rows), lambda k: rows[k]["name"], "row")
