"""One command's clock and its answer, gathered both as text and as JSON.

Once there is an answer, each further step runs within `Report.keeping_the_answer`, and the command
ends with `Report.status`.
"""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

from bfre_sat.base.deadline import Control
from bfre_sat.cli import exit_status
from bfre_sat.cli.messages import say, say_mishap
from bfre_sat.cli.progress_line import awaited, live_line
from bfre_sat.cli.signals import undisturbed
from bfre_sat.formula import build_formula
from bfre_sat.io.answers.to_json import as_json, fields_of
from bfre_sat.model.labels import NUMBERED, Labels, number_text
from bfre_sat.model.problem import Problem
from bfre_sat.model.side_constraints import constraint_names
from bfre_sat.results import Answer, Interrupted
from bfre_sat.results.display.document import Block
from bfre_sat.results.display.outline import outline
from bfre_sat.results.display.point_tables import point_tables
from bfre_sat.results.display.summary import Facts, answer_facts, page
from bfre_sat.results.sensitivity import Sensitivity
from bfre_sat.results.snapshot import ProblemSnapshot

T = TypeVar("T")
REMEDIES = (
    "check --why names the rows at fault, check --repair says what to change, "
    "and --tolerance auto allows the least error"
)
CONSTRAINED_REMEDY = "check --why names the rows and the constraints at fault"
ENDINGS = {
    exit_status.ANSWERED: "stopped at --limit, so there may be more",
    exit_status.STOPPED_AT_LIMIT: "stopped at the time limit, so there may be more",
    exit_status.INTERRUPTED: "interrupted, so there may be more",
}


def names_of(problem: Problem) -> dict[str, list[str]]:
    """The keys that JSON gains when the problem has names."""
    names = {}
    if problem.system.labels != NUMBERED:
        names = {"variable_names": problem.variable_names, "row_names": problem.row_names}
    if of_constraints := constraint_names(problem.side_constraints):
        names["constraint_names"] = of_constraints
    return {key: list(some) for key, some in names.items()}


class Report:
    def __init__(
        self,
        problem: Problem,
        time_limit: float | None,
        is_json: bool,
        warnings: Sequence[str] = (),
    ) -> None:
        """`warnings` are those from reading the problem. The JSON keeps them."""
        self.problem, self.is_json = problem, is_json
        self.control = Control.starting_now(time_limit)
        self.facts: Facts = {}
        self.data: dict[str, Any] = {"warnings": list(warnings)} if warnings else {}
        self.is_interrupted = False
        self._failure_status: int | None = None

    @property
    def labels(self) -> Labels:
        return self.problem.system.labels

    @property
    def time_left(self) -> float | None:
        """None is no limit. After Ctrl-C no time is left, so each later step ends at once."""
        if self.is_interrupted:
            return 0
        return self.control.remaining if math.isfinite(self.control.deadline) else None

    @property
    def why_stopped(self) -> str:
        """Words for a step that did not finish."""
        if self.is_interrupted:
            return "interrupted"
        return "stopped early" if self.time_left is None else "stopped at the time limit"

    def status(self, of_answer: int) -> int:
        """The exit status. A failed step outranks Ctrl-C, and that outranks the answer's own."""
        otherwise = exit_status.INTERRUPTED if self.is_interrupted else of_answer
        return self._failure_status or otherwise

    @contextmanager
    def keeping_the_answer(self) -> Iterator[None]:
        """Whatever goes wrong in the block is said and noted, and the command goes on."""
        try:
            yield
        except KeyboardInterrupt as interruption:
            say_mishap(interruption)
            self.is_interrupted = True
        except Exception as error:
            self._failure_status = max(say_mishap(error), self._failure_status or 0)

    def found_by(self, search: Callable[[], T]) -> T:
        """What the search returns, or what it had found when Ctrl-C was pressed."""
        try:
            return search()
        except Interrupted as interruption:
            self.is_interrupted = True
            found: T = interruption.result
            return found

    def lead_with(self, answer: Answer) -> None:
        self.facts, self.data = answer_facts(answer) | self.facts, fields_of(answer) | self.data

    def suggest_remedies(self) -> None:
        self.facts["next"] = CONSTRAINED_REMEDY if self.problem.side_constraints else REMEDIES

    def add_least_tolerance(self, time_limit: float | None) -> Fraction | None:
        """None if the search was stopped first."""
        from bfre_sat.analysis.diagnosis.tolerance import ToleranceTimeout, min_tolerance

        try:
            with live_line("finding the least tolerance"):
                least = min_tolerance(self.problem, time_limit=time_limit)
        except (ToleranceTimeout, Interrupted) as error:
            stopped = error.result if isinstance(error, Interrupted) else error
            self.is_interrupted |= stopped is not error
            span = f"from {number_text(stopped.lower)} to {number_text(stopped.upper)}"
            self.facts["tolerance"] = f"the least is {span} ({self.why_stopped})"
            self.data |= {"min_tolerance": None, "bracket": [stopped.lower, stopped.upper]}
            return None
        self.facts["tolerance"] = f"{number_text(least)}, the least that gives a solution"
        self.data["min_tolerance"] = least
        return least

    def use_least_tolerance(self) -> bool:
        if (least := self.add_least_tolerance(self.time_left)) is not None:
            self.problem = self.problem.with_tolerance(least)
            self.data["tolerance"] = self.data.pop("min_tolerance")
        elif self.is_interrupted:
            self.print()
            raise KeyboardInterrupt
        return least is not None

    def say_tolerance(self) -> None:
        """For a command with an output of its own: what `--tolerance auto` chose."""
        if chosen := self.facts.get("tolerance"):
            say(f"tolerance {chosen}")

    def draw(self, answer: Answer | Sensitivity, path: str, kind: str | None = None) -> None:
        from bfre_sat.io.plot import plot

        with self.keeping_the_answer(), live_line("drawing"):
            try:
                build_formula(self.problem.system, Control.starting_now(self.time_left))
            except TimeoutError:
                self.facts["picture"] = f"none, as the bounds are not known ({self.why_stopped})"
            else:
                plot(self.problem, answer, path, kind=kind)
                self.facts["picture"] = path

    @undisturbed()
    def deliver(self, answer: Answer, output: str | None) -> None:
        """Write and print. If either fails the other is still done."""
        if output is not None:
            with self.keeping_the_answer():
                from bfre_sat.io.answers.write import write_with

                write_with(self.problem, answer, output, self.data)
        self.print(answer.exact_x)

    def print(self, x: Sequence[Fraction] | None = None) -> None:
        self.print_with(() if x is None or self.is_json else self._tables_of(x))

    def _tables_of(self, x: Sequence[Fraction]) -> Iterable[Block]:
        snapshot = ProblemSnapshot.with_rows(self.problem)
        return point_tables(snapshot, x, "solve --output writes them all")

    @undisturbed()
    def print_with(self, tables: Iterable[Block]) -> None:
        if self.is_json:
            print(as_json(self.data | names_of(self.problem)), flush=True)
        else:
            print(page({"problem": outline(self.problem)} | self.facts, tables), flush=True)

    def print_listing(
        self,
        key: str,
        noun: str,
        items: Iterator[T],
        text_of: Callable[[T, Labels], str],
        limit: int | None,
        known: Sequence[Fraction] | None = None,
    ) -> int:
        """Print each item as it comes, and return the exit status. The JSON is always closed.

        The point that is `known` already is shown if the search stops before its first item.
        """
        if self.is_json:
            sys.stdout.write(
                as_json(self.data | names_of(self.problem) | {key: []}).removesuffix("]}")
            )
        else:
            self.print_with(())
            print()
        count, code = 0, exit_status.ANSWERED
        try:
            for item in awaited(islice(items, limit), f"looking for the next {noun}"):
                if self.is_json:
                    text = f"{', ' if count else ''}{as_json(item)}"
                else:
                    text = f"{noun} {count + 1}\n{text_of(item, self.labels)}\n\n"
                count += 1
                print(text, end="", flush=True)
        except TimeoutError:
            code = exit_status.STOPPED_AT_LIMIT
        except KeyboardInterrupt:
            code = exit_status.INTERRUPTED
        is_complete = code == exit_status.ANSWERED and count != limit
        if self.is_json:
            print(f'], "complete": {as_json(is_complete)}}}')
        elif not is_complete:
            print(f"{count:,} listed; {ENDINGS[code]}")
            if known is not None and not count:
                print(f"\n{page({}, self._tables_of(known)).strip()}")
        else:
            print(f"{count:,} in all" if count else f"the system is inconsistent; {REMEDIES}")
        return self.status(exit_status.INCONSISTENT if is_complete and not count else code)
