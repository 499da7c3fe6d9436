"""Certificates of optimality. `solve` finds the point, and the exact search writes the proof.

That search starts from the problem as the checker reads it, and takes only the point from `solve`.
If the point is not the best, it finds a better one.
"""

import math
import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO

from flint import fmpq

from bfre_sat.analysis.diagnosis.conflict import conflict_of
from bfre_sat.analysis.exact_search.lines import exactly
from bfre_sat.analysis.prove.parts import Parts
from bfre_sat.analysis.prove.transcript import Transcript, encoded
from bfre_sat.base.atomic_write import replacing, writable
from bfre_sat.base.blas_threads import one_blas_thread
from bfre_sat.base.deadline import Control, non_negative
from bfre_sat.base.errors import CertificationError, InputError
from bfre_sat.base.exact.linear_algebra import loaded_flint
from bfre_sat.base.exact.ratios import Ratios
from bfre_sat.checker import FORMAT, VERSION
from bfre_sat.checker.statement import ZERO, Reading, fraction, rational, value_at
from bfre_sat.formula import build_formula
from bfre_sat.model.problem import Problem, require_problem
from bfre_sat.results import Interrupted, Result
from bfre_sat.results.display.outline import outline
from bfre_sat.results.optimality import SMALLEST_GAP, promised_distance
from bfre_sat.solver.certify import Findings, Solution, certified_result, result_without_point
from bfre_sat.solver.solve import solve

USUAL_GAP = 1e-9
# Of the time that is left.
SHARE_FOR_SOLVE, SHARE_FOR_A_CONFLICT = 0.5, 0.25


def prove(
    problem: Problem, path: str | os.PathLike[str], *, time_limit: float | None = None
) -> Result:
    """Solve, and write a certificate for `verify`. The file appears complete or not at all.

    The result's status and bound are what the certificate proves. At the time limit that is the
    weaker bound reached so far.

    Raises:
        InputError: before solving, if no certificate can cover the problem or go to the path. If
            the file cannot be written after all, the error's `result` is the answer of `solve`.
        Interrupted: on Ctrl-C, once the certificate of the bound so far is written.
    """
    prover = Prover(problem, path, Control.starting_now(time_limit))
    try:
        found = solve(problem, time_limit=prover.time_for_solve)
    except Interrupted as interruption:
        return prover.run(interruption.result, is_interrupted=True)
    return prover.run(found)


class Prover:
    """Made before the solve, so that it can refuse a problem or a path early."""

    def __init__(
        self,
        problem: Problem,
        path: str | os.PathLike[str],
        control: Control,
        gap: float = USUAL_GAP,
    ) -> None:
        require_problem(problem)
        self._problem, self._path, self._control = problem, path, control
        self._gap = max(non_negative(gap, "gap"), SMALLEST_GAP)
        self._folder = writable(path).parent
        loaded_flint()
        self._reading = Reading(problem)

    @property
    def time_for_solve(self) -> float | None:
        seconds = SHARE_FOR_SOLVE * self._control.remaining
        return seconds if math.isfinite(seconds) else None

    def run(self, found: Result, is_interrupted: bool = False) -> Result:
        if is_interrupted:
            self._control.stop.set()
        try:
            result = self._control.supervise(lambda: self._proved(found))
        except InputError as error:
            error.result = found
            raise
        if self._control.stop.is_set():
            raise Interrupted(result)
        return result

    def _proved(self, found: Result) -> Result:
        loaded_flint()
        problem, control, reading = self._problem, self._control, self._reading
        given = None if found.exact_x is None else list(map(rational, found.exact_x))
        parts = Parts(reading.statement(), given, control)
        if parts.searches and found.status == "infeasible":
            conflict = conflict_of(
                problem, control.within(SHARE_FOR_A_CONFLICT * control.remaining)
            )
            parts.searches[0].preferred_rows = set(conflict.rows)
        # Certificates cover only rational t-norms, whose formula is quick to build.
        size = problem.objective.minimised.size(build_formula(problem.system).upper.floats)
        distance = self._distance_to_reach(found, size)
        slack = exactly(distance / 2)
        # The exact optimum of computed data would use up the rows' allowance for rounding.
        wants_equality = not problem.system.computed and self._gap <= USUAL_GAP

        with self._spool() as spool:
            transcript = Transcript(spool)
            with one_blas_thread():
                parts.search(transcript, slack, wants_equality)
            bound, opening = parts.conclusion()
            x = self._chosen(given, parts.point, bound, ZERO if wants_equality else 2 * slack)
            header = {
                "format": FORMAT,
                "version": VERSION,
                **({"computed": True} if problem.system.computed else {}),
                "point": None if x is None else list(map(str, x)),
                "bound": None if bound is None else str(reading.sign * bound),
            }
            result = self._result(found, x, bound, size, distance, parts.nodes)
            with replacing(self._path) as file:
                file.write(encoded([header, *opening]))
                for search in parts.searches:
                    file.writelines(transcript.proof(search.root))
        return result

    @contextmanager
    def _spool(self) -> Iterator[IO[bytes]]:
        """Beside the certificate, where there must be room. It has no name to leave behind."""
        try:
            with tempfile.TemporaryFile(dir=self._folder) as spool:
                yield spool
        except OSError as error:
            raise InputError(f"{self._path}: cannot write the file: {error.strerror}") from None

    def _distance_to_reach(self, found: Result, size: float) -> float:
        """What "optimal" promises, or near the solve's own if rounding kept it from that."""
        promised = promised_distance(min(self._gap, 1), size, found.objective or 0)
        reached = (found.gap or 0) * size if found.status == "optimal" else 0
        return (
            promised
            if reached <= promised
            else max(promised, min(10 * reached, SMALLEST_GAP * size))
        )

    def _chosen(
        self, given: list[fmpq] | None, own: list[fmpq] | None, bound: fmpq | None, slack: fmpq
    ) -> list[fmpq] | None:
        """The given point, unless it is over `slack` from the bound and the search's is better."""
        if given is None:
            return own
        if bound is None or not self._reading.is_solved_by(given):
            raise CertificationError("the checker and the solver disagree about a solution")
        if own is None:
            return given
        value, own_value = (value_at(self._reading.terms, dict(enumerate(x))) for x in (given, own))
        return given if value <= max(own_value, bound + slack) else own

    def _result(
        self,
        found: Result,
        x: list[fmpq] | None,
        bound: fmpq | None,
        size: float,
        distance: float,
        nodes: int,
    ) -> Result:
        problem, objective, control = self._problem, self._problem.objective, self._control
        formula = build_formula(problem.system)
        if bound is None:
            return result_without_point(problem, formula, False, control)
        if x is None:
            outward = objective.sign * math.nextafter(float(bound), -math.inf)
            unknown = result_without_point(problem, formula, None, control)
            return replace(unknown, bound=outward)._shown_with(_outline=outline(problem))
        point = Ratios.of(list(map(fraction, x)))
        findings = Findings(
            Solution(point, objective.minimised.value(point)),
            fraction(bound) - objective.sign * objective.constant,
            size,
            rounding_floor=distance if found.status == "optimal" else 0,
            methods=set(found.method.split("+")),
            statistics=Counter({**found.statistics, "proof_nodes": nodes}),
        )
        return certified_result(problem, formula, findings, self._gap, control)
