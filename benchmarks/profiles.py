"""Dolan and Moré's performance profile: the share proved within a factor of the fastest solver."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.guests import label
from benchmarks.race import Heat

SHORTEST_SECONDS = 1e-6


def factors(heats: Sequence[Heat], solvers: Sequence[str]) -> dict[str, list[float]]:
    """For each solver, its time over the best time on each instance that it proved, ascending."""
    found: dict[str, list[float]] = {solver: [] for solver in solvers}
    for heat in heats:
        proved = (solver for solver in solvers if heat.runs[solver].is_proved)
        times = {name: max(heat.runs[name].seconds or 0, SHORTEST_SECONDS) for name in proved}
        for solver, seconds in times.items():
            found[solver].append(seconds / min(times.values()))
    return {solver: sorted(ratios) for solver, ratios in found.items()}


def draw(heats: Sequence[Heat], solvers: Sequence[str], path: Path) -> None:
    from matplotlib.figure import Figure

    curves = factors(heats, solvers)
    right = 2 * max((ratio for ratios in curves.values() for ratio in ratios), default=1)
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for k, (solver, ratios) in enumerate(curves.items()):
        shares = [count / len(heats) for count in range(len(ratios) + 1)]
        style = ("-", "--", "-.", ":")[k % 4]
        axes.step(
            [1, *ratios, right], [*shares, shares[-1]], style, where="post", label=label(solver)
        )
    axes.set(xscale="log", xlim=(1, right), ylim=(0, 1.02))
    axes.set_xlabel("time, as a multiple of the fastest solver's")
    axes.set_ylabel(f"share of {len(heats)} instances proved")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=150)
