"""Points, boxes and continua as text for people."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from bfre_sat.model.labels import Labels, exact_text, number_text
from bfre_sat.results import Box, Equation, Optimum
from bfre_sat.results.display.point_tables import MOST_VARIABLES_SHOWN
from bfre_sat.results.display.text import padded, printable


def point_text(x: Sequence[Fraction], labels: Labels) -> str:
    return _by_variable(len(x), lambda j: number_text(x[j]), labels)


def box_text(box: Box | Optimum, labels: Labels) -> str:
    return _by_variable(len(box.lower), lambda j: _interval(box, j), labels)


def ranges_text(ranges: Box, bounds: Box, labels: Labels) -> str:
    def text_of(j: int) -> str:
        if (ranges.lower[j], ranges.upper[j]) == (bounds.lower[j], bounds.upper[j]):
            return _interval(ranges, j)
        return f"{_interval(ranges, j)}; its bounds allow {_interval(bounds, j)}"

    return _by_variable(len(ranges.lower), text_of, labels)


def optimum_text(optimum: Optimum, labels: Labels) -> str:
    lines = [box_text(optimum, labels)]
    lines += [f"{'with':<10} {_equation(equation, labels)}" for equation in optimum.equations]
    if optimum.dimension:
        lines.insert(0, f"a continuum of dimension {optimum.dimension}")
    return "\n".join(lines)


def _by_variable(n: int, text_of: Callable[[int], str], labels: Labels) -> str:
    shown = min(n, MOST_VARIABLES_SHOWN)
    names = [printable(labels.variable(j)) for j in range(shown)]
    width = max(10, *map(len, names))
    lines = [f"{padded(name, width)} {text_of(j)}" for j, name in enumerate(names)]
    if n > shown:
        lines.append(f"and {n - shown:,} more; --json prints them all")
    return "\n".join(lines)


def _interval(box: Box | Optimum, j: int) -> str:
    low, high = box.lower[j], box.upper[j]
    return number_text(low) if low == high else f"{number_text(low)} to {number_text(high)}"


def _equation(equation: Equation, labels: Labels) -> str:
    text = ""
    for j, a in zip(equation.variables, equation.coefficients, strict=True):
        factor = "" if abs(a) == 1 else f"{exact_text(abs(a))} "
        text += f" {'-' if a < 0 else '+'} {factor}{labels.variable(j)}"
    return f"{text.removeprefix(' + ')} = {exact_text(equation.value)}"
