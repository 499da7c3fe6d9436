"""What the panels share: their data, their colours and their axes of names."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bfre_sat.formula import Formula
from bfre_sat.model.problem import Problem
from bfre_sat.results import Answer, Result
from bfre_sat.results.display.text import printable
from bfre_sat.results.sensitivity import Sensitivity

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, RED = "#0072B2", "#9CCFEE", "#E69F00", "#D55E00"
GREY, INK = "#9A9A9A", "#1A1A1A"
STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#EAEAEA",
    # Users' names are never typeset as mathematics, and stay text in SVG.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "bfre-sat",
}
MOST_NAMES = 50
LONGEST_NAME = 24
INCHES_PER_NAME = 0.2
# So many fit side by side under the narrowest panel.
LETTERS_ACROSS = 32
# More marks than this are drawn as pixels, to keep an SVG small.
MOST_VECTOR_MARKS = 5000


@dataclass(frozen=True)
class Scene:
    problem: Problem
    answer: Answer
    formula: Formula
    sensitivity: Sensitivity | None = None

    @property
    def point_name(self) -> str:
        if not isinstance(self.answer, Result):
            return "a solution"
        return "optimum" if self.answer.status == "optimal" else "best point so far"


def short(name: str) -> str:
    """Long names often differ only at their end, so the middle goes."""
    name, half = printable(name), LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def inches_for(count: int, name_of: Callable[[int], str]) -> tuple[float, float]:
    """The length of an axis of names, and the room that the names take beside it."""
    if count > MOST_NAMES:
        return 6, 0.5
    return count * INCHES_PER_NAME, 0.08 * max(len(short(name_of(k))) for k in range(count))


def name_axis(axis: Any, count: int, name_of: Callable[[int], str], noun: str) -> None:
    """Item k sits at k + 1, so that numbers can stand in for names that are too many."""
    if count > MOST_NAMES:
        axis.set_label_text(f"{noun} number")
        return
    names = [short(name_of(k)) for k in range(count)]
    is_crowded = axis.axis_name == "x" and max(map(len, names)) > max(2, LETTERS_ACROSS // count)
    turned = {"rotation": 90} if is_crowded else {}
    axis.set_ticks(range(1, count + 1), names, parse_math=False, **turned)
    axis.set_label_text(noun)
