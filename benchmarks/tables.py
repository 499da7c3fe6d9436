"""A race as Markdown."""

import math
import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from statistics import median

from benchmarks.guests import HIGHS, label
from benchmarks.journal import build_of
from benchmarks.race import Heat
from bfre_sat.comparison.records import PEERS, Rules, Run

LIBRARIES = ("numba", "numpy", "ortools", "python-sat")
# Our method cpsat stands for CP-SAT.
OUTSIDE = (*PEERS, HIGHS, "cpsat")


def report(heats: Sequence[Heat], solvers: Sequence[str], rules: Rules) -> str:
    groups: dict[str, list[Heat]] = {}
    for heat in heats:
        groups.setdefault(heat.instance.group, []).append(heat)
    ours, *others = map(label, solvers)
    ratios = [*others, "fastest outside"] if _outside(solvers) else others
    times = table(
        ["instances", ours, *others, *(f"{other} ÷ {ours}" for other in ratios)],
        ([name, *_times(group, solvers, rules.time_limit)] for name, group in groups.items()),
    )
    details = table(
        [ours, "proved", "slowest (s)", "median nodes", "peak MB", "worst value", "known answers"],
        ([name, *_details(group, solvers[0])] for name, group in groups.items()),
    )
    return "\n\n".join([times, details, _conditions(solvers, rules)])


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    cells = ((cell.replace("|", "\\|") for cell in line) for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _times(group: list[Heat], solvers: Sequence[str], limit: float) -> list[str]:
    medians = {name: _Median([heat.runs[name] for heat in group], limit) for name in solvers}
    ours, *others = medians.values()
    cells = [*map(str, medians.values()), *(other.divided_by(ours) for other in others)]
    if outside := _outside(solvers):
        name = min(outside, key=lambda name: medians[name].rank)
        ratio = medians[name].divided_by(ours)
        cells.append(f"{ratio} ({name})" if ratio and not medians[name].is_floor else ratio)
    return cells


def _outside(solvers: Sequence[str]) -> list[str]:
    return [name for name in solvers[1:] if name.partition(":")[0] in OUTSIDE]


class _Median:
    """Of the times to a proof. An unproved run counts as the limit, so this may be a floor."""

    def __init__(self, runs: list[Run], limit: float) -> None:
        self.runs = runs
        self.absence = next((run.status for run in runs if run.seconds is None), None)
        times = [(run.seconds or 0) if run.is_proved else math.inf for run in runs]
        self.is_floor = math.isinf(median(times))
        self.seconds = median(limit if math.isinf(time) else time for time in times)
        self.rank = (bool(self.absence), self.seconds, self.is_floor)

    def __str__(self) -> str:
        if self.absence:
            return self.absence
        proved = sum(run.is_proved for run in self.runs)
        count = f" ({proved}/{len(self.runs)})" if 0 < proved < len(self.runs) else ""
        return f"{'> ' * self.is_floor}{_figure(self.seconds)}{count}"

    def divided_by(self, other: "_Median") -> str:
        if self.absence or other.absence or (self.is_floor and other.is_floor) or not other.seconds:
            return ""
        relation = "> " if self.is_floor else "< " if other.is_floor else ""
        return relation + _figure(self.seconds / other.seconds)


def _details(group: list[Heat], solver: str) -> list[str]:
    runs = [heat.runs[solver] for heat in group]
    distances = [_distance(heat.runs[solver], heat.best) for heat in group if heat.best is not None]
    worst = max(distances, default=0)
    peak = max(run.megabytes or 0 for run in runs)
    return [
        f"{sum(run.is_proved for run in runs)}/{len(runs)}",
        _figure(max(run.seconds or 0 for run in runs)),
        f"{median(run.nodes or 0 for run in runs):,.0f}",
        f"{peak:.0f}" if peak else "",
        "" if not distances else "no point" if math.isinf(worst) else f"{worst:.4%}",
        str(sum(heat.instance.answer is not None for heat in group)),
    ]


def _distance(run: Run, best: float) -> float:
    return math.inf if run.value is None else abs(run.value - best) / (abs(best) or 1)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _conditions(solvers: Sequence[str], rules: Rules) -> str:
    builds = dict.fromkeys(map(build_of, solvers))
    versions = [*builds, *(f"{name} {metadata.version(name)}" for name in LIBRARIES)]
    return (
        f"Limit {rules.time_limit:g} s, gap {rules.gap:g}, threads {rules.threads}. "
        f"{', '.join(versions)}, Python {platform.python_version()}. "
        f"{_processor()}, {os.cpu_count()} logical cores, {platform.system()}."
    )


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return found[1] if found else platform.processor() or platform.machine()
