"""A CNF that states the system, and CaDiCaL's DRAT proof that it has no model.

The rows' bounds are clauses of the CNF like any other, so the checker verifies a plain cause too.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from bfre_encoders.thresholds import Cnf
from bfre_sat.analysis.diagnosis import drat_child
from bfre_sat.base.atomic_write import replacing
from bfre_sat.base.child_process import DEATHS, Child
from bfre_sat.base.deadline import Control, in_thread
from bfre_sat.base.errors import InputError, quoted
from bfre_sat.formula.row_selectors import RowwiseFormula
from bfre_sat.formula.sat import TIME_ENDED
from bfre_sat.model.labels import Labels, fraction_text
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.solver.check import supervised

CNF_NAME, PROOF_NAME = "system.cnf", "system.drat"


def write_proof(
    problem: Problem, folder: str | os.PathLike[str], *, time_limit: float | None = None
) -> tuple[Path, Path] | None:
    """Write system.cnf and system.drat, and return their paths; None if there is a solution.

    The folder is made if need be, and files of those names in it are replaced.

    Raises:
        TimeoutError: if the time ends first. Nothing is written then.
    """
    refuse_side_constraints(problem, "a DRAT proof")
    return supervised(partial(_proof, proof_folder(folder)), problem, time_limit)


def proof_folder(folder: object) -> Path:
    """Refuses, before any search, a place that cannot become a folder."""
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError(f"the proof's folder is {quoted(folder)}, but it must be a path")
    path = Path(folder)
    nearest = next(filter(os.path.exists, (path, *path.parents)), None)
    if nearest is not None and not nearest.is_dir():
        raise InputError(f"{path}: cannot write the proof: {nearest} is not a folder")
    return path


def _proof(folder: Path, problem: Problem, control: Control) -> tuple[Path, Path] | None:
    formula = RowwiseFormula.of(problem.system, control)
    cnf = formula.clauses.order_encoding()
    if (steps := _refutation(cnf, control)) is None:
        return None
    # CaDiCaL leaves out the empty clause when unit propagation alone gives it.
    if "0" not in steps:
        steps.append("0")
    _write(folder, {CNF_NAME: _dimacs(formula, cnf, problem.system.labels), PROOF_NAME: steps})
    return folder / CNF_NAME, folder / PROOF_NAME


def _refutation(cnf: Cnf, control: Control) -> list[str] | None:
    with closing(Child(f"from {drat_child.__name__} import serve; serve()")) as child:

        def exchange() -> list[str] | None:
            for clauses in cnf.streams():
                child.ask(list(clauses))
            steps: list[str] | None = child.ask(None)
            return steps

        reply, done = in_thread(exchange)
        if not control.waits_for(done):
            raise TimeoutError(TIME_ENDED)
        try:
            return reply.result()
        except DEATHS:
            raise RuntimeError(f"CaDiCaL gave no answer: {child.cause_of_death()}") from None


def _dimacs(formula: RowwiseFormula, cnf: Cnf, labels: Labels) -> Iterator[str]:
    points = formula.clauses.boolean_points
    meanings = zip(
        formula.clauses.owner[points].tolist(), formula.points[points].fractions(), strict=True
    )
    yield "c Each variable ranges over its thresholds and its bounds. The Booleans mean:"
    for boolean, (j, threshold) in enumerate(meanings, start=1):
        yield f"c {boolean}: {labels.variable(j)} >= {fraction_text(threshold)}"
    yield f"p cnf {cnf.n_booleans} {len(cnf)}"
    for clause in cnf:
        yield " ".join(map(str, [*clause, 0]))


def _write(folder: Path, files: dict[str, Iterable[str]]) -> None:
    """Earlier files stay until both new ones are complete."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write the proof: {error.strerror}") from None
    with ExitStack() as drafts:
        for name, lines in files.items():
            file = drafts.enter_context(replacing(folder / name, "utf-8"))
            file.writelines(f"{line}\n" for line in lines)
            file.flush()
