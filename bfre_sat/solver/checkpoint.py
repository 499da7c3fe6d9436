"""A search saved to a file. The format is described in docs/parallel.md."""

from __future__ import annotations

import hashlib
import json
import logging
import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from bfre_encoders.arrays import Array, Floats
from bfre_sat.base.atomic_write import replacing, writable
from bfre_sat.base.deadline import Control
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.formula import Formula, build_formula
from bfre_sat.formula.opening import FLAT_MOVE
from bfre_sat.formula.sat import decide
from bfre_sat.methods.interface import Frontier, Outcome, Subproblem
from bfre_sat.model.labels import NUMBERED
from bfre_sat.model.problem import Problem, taken_literally
from bfre_sat.presolve import Placement, Reduced, reduce
from bfre_sat.presolve.part import Part, Point

logger = logging.getLogger("bfre_sat")

FORMAT, VERSION = "bfre-sat checkpoint", 1
# These states are numbered otherwise, so they have a key that earlier releases pass over.
SUBDIVIDED = "subdivided_search"
# Saves come this often, unless they would take more than this share of the time.
INTERVAL_SECONDS, LARGEST_SHARE = 2.0, 0.02


class Checkpoint:
    """Opening reads and checks the file. One that is refused is never written to.

    A save that fails later raises nothing, since the search and its answer matter more.

    Earlier releases searched fewer solutions of computed data. An entry's name covers the set that
    was searched, so such an entry is never resumed, and gives only its point.
    """

    def __init__(self, path: str | os.PathLike[str], problem: Problem) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint is {quoted(path)}, but it must be the name of a file")
        self._path, self._problem = Path(path), problem_fingerprint(problem)
        self._literal = taken_literally(problem)
        self._parts = self._read()
        writable(path)
        self._last_failure: str | None = None
        self._due = time.perf_counter() + INTERVAL_SECONDS
        self._names: list[str] = []

    @property
    def is_due(self) -> bool:
        return time.perf_counter() >= self._due

    def restore(
        self, parts: Sequence[Part], fresh: Sequence[Outcome], share: float | None
    ) -> list[Outcome]:
        """Each part's saved outcome, or its fresh one.

        `share` is what a later pass may leave open, and None in the first.
        """
        self._names = [part_fingerprint(part, share) for part in parts]
        with self._refusing_damage():
            outcomes = [
                _outcome(self._parts[name], part) if name in self._parts else outcome
                for name, part, outcome in zip(self._names, parts, fresh, strict=True)
            ]
        self.save(outcomes)
        return outcomes

    def outdated_solution(self, now: Reduced) -> Placement | None:
        """The best point of an earlier release's parts, as a solution of today's formula.

        The file does not say which variables a part has, so those parts are worked out again.
        """
        if not self._parts or now.formula.system is self._literal.system:
            return None
        if all(part_fingerprint(part, None) in self._parts for part in now.parts):
            return None
        literal, control = build_formula(self._literal.system), Control.starting_now(None)
        if decide(literal, control)[1] is None:
            return None
        solutions = []
        for presolve in (True, False):
            reduced = reduce(self._literal, literal, control, presolve)
            names = [part_fingerprint(part, None) for part in reduced.parts]
            if self._parts.keys() >= set(names):
                with self._refusing_damage():
                    saved = list(map(_outcome, map(self._parts.__getitem__, names), reduced.parts))
                solutions.append(reduced.restore([outcome.point for outcome in saved]).x)
        value_of = self._literal.objective.minimised.value
        solutions.sort(key=lambda x: value_of(Ratios.of(list(map(Fraction, x.tolist())))))
        return next(filter(None, (solution_near(now.formula, x) for x in solutions)), None)

    def resume(self, name: str, read: Callable[[Any], None]) -> None:
        """`restore`, for the entry of a search that has no parts.

        If there is none of that name, `read` gets each other entry, with nothing but its point.
        """
        with self._refusing_damage():
            if name in self._parts:
                read(self._parts[name])
            else:
                for entry in self._parts.values():
                    read({"x": entry["x"]})

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError):
            raise self._refusal("it is damaged: its search does not fit the problem") from None

    def save_entry(self, name: str, entry: dict[str, Any]) -> None:
        self._parts[name] = entry
        self.save([])

    def save(self, outcomes: Sequence[Outcome]) -> None:
        """A failure is logged, but not again while its cause lasts."""
        try:
            self._write(outcomes)
            self._last_failure = None
        except InputError as error:
            if str(error) != self._last_failure:
                logger.warning("the checkpoint was not saved: %s", error)
            self._last_failure = str(error)

    def _write(self, outcomes: Sequence[Outcome]) -> None:
        began = time.perf_counter()
        self._due = began + INTERVAL_SECONDS
        # Parts from a run with other options are kept for when those options return.
        self._parts |= zip(self._names, map(_plain, outcomes), strict=True)
        content = {
            "format": FORMAT,
            "version": VERSION,
            "problem": self._problem,
            "parts": self._parts,
        }
        with replacing(self._path) as file:
            file.write(_text(content | {"checksum": _digest(_text(content))}))
        self._due = max(self._due, began + (time.perf_counter() - began) / LARGEST_SHARE)

    def _read(self) -> dict[str, Any]:
        try:
            content = json.loads(self._path.read_bytes())
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise self._refusal(f"it cannot be read: {error.strerror}") from None
        except (ValueError, RecursionError):
            raise self._refusal("it is damaged, or is not a checkpoint") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise self._refusal("it is not a checkpoint")
        if content.get("version") != VERSION:
            version = quoted(content.get("version"))
            raise self._refusal(
                f"its format version is {version}, and this release reads {VERSION}"
            )
        checksum, parts = content.pop("checksum", None), content.get("parts")
        if checksum != _digest(_text(content)) or not isinstance(parts, dict):
            raise self._refusal("it is damaged: the checksum does not match")
        if content.get("problem") not in (self._problem, problem_fingerprint(self._literal)):
            raise self._refusal("it belongs to another problem")
        return parts

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"cannot resume from {self._path}: {reason}. The file is left as it is")


def solution_near(formula: Formula, x: Floats) -> Placement | None:
    """x, with each variable moved onto a breakpoint that is a tie away; None if no solution."""
    clauses, points = formula.clauses, formula.points.floats
    distance = np.abs(points - x[clauses.owner])
    nearest = np.lexsort((distance, clauses.owner))[clauses.first]
    is_between = distance[nearest] > FLAT_MOVE
    below = np.maximum(nearest - (is_between & (x < points[nearest])), clauses.first)
    above = np.minimum(nearest + (is_between & (x > points[nearest])), clauses.last)
    if not clauses.clauses_met(below + above, below + above).all():
        return None
    return Placement(below, above, np.where(below < above, x, points[below]))


def problem_fingerprint(problem: Problem) -> str:
    """Covers all that decides the answer, and so not the names."""
    system, objective = problem.system, problem.objective
    matrices = (system.plus, system.minus, objective.q)
    numbers = [system.b, objective.c, *(matrix.values for matrix in matrices)]
    if system.bounds is not None:
        numbers += [system.bounds.lower, system.bounds.upper]
    fractions = [system.tolerance, objective.constant]
    arrays = [
        system.relation,
        *(index for matrix in matrices for index in (matrix.row, matrix.col)),
    ]
    for values in numbers:
        special = sorted(values.special)
        arrays += [values.floats, np.array(special, dtype=np.int64)]
        fractions += [Fraction(values.special[k]) for k in special]
    words = [system.composition, objective.sense, str(system.computed)]
    words += [f"{value.numerator:x}/{value.denominator:x}" for value in fractions]
    words += [f"{one.text(NUMBERED)};" for one in problem.side_constraints]
    return _digest(" ".join(words).encode(), *map(_bytes, arrays))


def part_fingerprint(part: Part, share: float | None) -> str:
    """The first pass has the problem's own Q. A later one may have any, and is kept apart."""
    clauses = part.clauses
    arrays: list[Array] = [part.variables, part.points, part.breakpoints_only, part.c]
    arrays += [clauses.point_start, clauses.clause_start, clauses.literals]
    if share is not None:
        arrays += [part.q_row, part.q_col, part.q_value, np.array([share])]
    return _digest(*map(_bytes, arrays))


def _bytes(array: Array) -> bytes:
    # Adding zero turns −0.0 into 0.0.
    wide = array.astype("<f8") + 0.0 if array.dtype.kind == "f" else array.astype("<i8")
    return len(array).to_bytes(8, "little") + wide.tobytes()


def _digest(*pieces: bytes) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()


def _text(content: dict[str, Any]) -> bytes:
    return json.dumps(content, sort_keys=True, separators=(",", ":")).encode()


def _plain(outcome: Outcome) -> dict[str, Any]:
    def finite(bound: float) -> float | None:
        return bound if bound > -math.inf else None

    searches: dict[str, Any] = {"search": None}
    if (frontier := outcome.frontier) is not None:
        subproblems = [[ranges.tolist(), finite(bound)] for ranges, bound in frontier.subproblems]
        key = SUBDIVIDED if frontier.is_subdivided else "search"
        searches[key] = {"open": subproblems, "floor": finite(frontier.pruned_dual_bound)}
    return {
        "method": outcome.method,
        "state": outcome.point.state.tolist(),
        "x": outcome.point.x.tolist(),
        "bound": finite(outcome.bound),
        "tolerance": outcome.tolerance,
        "statistics": {name: int(count) for name, count in outcome.statistics.items()},
        **searches,
    }


def _outcome(saved: dict[str, Any], part: Part) -> Outcome:
    """The kernels check no index, so all that is read is checked here."""

    def bound(value: float | None) -> float:
        return -math.inf if value is None else float(value)

    def subproblem(rows: list[list[int]], least: float | None) -> Subproblem:
        ranges = np.array(rows, dtype=np.int64).reshape(-1, 3)
        if len(ranges) > part.n or not ((ranges[:, 0] >= 0) & (ranges[:, 0] < part.n)).all():
            raise ValueError
        return Subproblem(ranges, bound(least))

    state = np.array(saved["state"], dtype=np.int64).reshape(part.n)
    point = Point(state, np.array(saved["x"], dtype=np.float64).reshape(part.n))
    in_range = (2 * part.clauses.first <= state) & (state <= 2 * part.clauses.last)
    if not (in_range.all() and np.isfinite(point.x).all() and part.is_solution(point)):
        raise ValueError
    frontier = None
    if (search := saved.get(SUBDIVIDED, saved["search"])) is not None:
        subproblems = [subproblem(*pair) for pair in search["open"]]
        frontier = Frontier(subproblems, bound(search["floor"]), SUBDIVIDED in saved)
    counts = {str(name): int(count) for name, count in dict(saved["statistics"]).items()}
    tolerance = float(saved["tolerance"])
    return Outcome(str(saved["method"]), point, bound(saved["bound"]), counts, tolerance, frontier)
