"""The problem as a file for another solver, and that solver's answer as x."""

import hashlib
import os
import re
import textwrap
import warnings
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from pathlib import Path

from bfre_sat.base.atomic_write import replacing
from bfre_sat.base.errors import InputError, choice, quoted
from bfre_sat.formula import Formula, build_formula, problem_formula
from bfre_sat.formula.infeasibility import plain_cause
from bfre_sat.io.export.boolean import CnfEncoding, WcnfEncoding
from bfre_sat.io.export.full_model import MODELS
from bfre_sat.io.export.interface import Encoding
from bfre_sat.io.export.mixed_integer import LpEncoding, MpsEncoding
from bfre_sat.io.export.read_values import is_from_cbc
from bfre_sat.io.read.file_bytes import file_content, within
from bfre_sat.io.read.text_encoding import decoded
from bfre_sat.model.labels import NUMBERED
from bfre_sat.model.nonlinear_objective import require_quadratic
from bfre_sat.model.problem import (
    Problem,
    refuse_side_constraints,
    require_problem,
    taken_literally,
)
from bfre_sat.solver.certify import checked_solution

BOOLEAN = {".cnf": CnfEncoding, ".wcnf": WcnfEncoding}
MIXED_INTEGER = {".lp": LpEncoding, ".mps": MpsEncoding}
# LP and MPS readers have short line buffers.
COMMENT_WIDTH = 96
# The sections of an MPS file that CBC reads without complaint, and then gets wrong.
BEYOND_CBC = {
    "QUADOBJ": "CBC gives wrong answers for quadratic objectives; use SCIP or Gurobi",
    "OBJSENSE": "CBC takes this file of an earlier release for a minimum; export it again",
}
_STAMP = re.compile(r"bfre-sat (\w+) encoding, checksum (\w+)")


def export(problem: Problem, path: str | os.PathLike[str], *, model: str | None = None) -> None:
    """Write the problem, without presolve, in the format that the extension names.

    ".cnf" holds consistency alone, ".wcnf" needs a diagonal Q, and ".lp" and ".mps" take anything.
    Only those two hold side constraints. An MPS file states a maximum as the minimum of −Z.

    Args:
        model: for LP and MPS, "tightened" (the default) or "paper".

    Raises:
        InputError: if the format cannot hold the problem, or the file cannot be written.
    """
    require_problem(problem)
    require_quadratic(problem.objective, "an export")
    formula, target = problem_formula(problem, is_rough=True), _path(path, "path")
    encoding = _encoding(problem, formula, target, model)
    comments = (
        f"{encoding.comment_mark} {line}"
        for comment in _comments(problem, formula, encoding)
        for line in textwrap.wrap(comment.encode("unicode_escape").decode(), COMMENT_WIDTH)
    )
    # A solver would take half a file for the whole problem, so it appears complete or not at all.
    with replacing(path, "ascii") as file:
        file.writelines(f"{line}\n" for line in chain(comments, encoding.lines()))


def decode(
    problem: Problem, path: str | os.PathLike[str], solution: str | os.PathLike[str]
) -> tuple[Fraction, ...] | None:
    """The x of another solver's answer to the file that `export` wrote at `path`.

    Values that the solver rounded for print are made exact where they lie on a bound or a limit.
    The point is checked against the rows, exactly; whether it is best is the other solver's claim.
    None means that the solver reports no solution.

    Args:
        solution: a SAT or MaxSAT solver's output, or the solution file of CBC, GLPK, Gurobi,
            HiGHS, PuLP or SCIP, or any file with a column's name and its value on each line.

    Raises:
        InputError: if the export is of another problem, or the answer does not solve it.
    """
    require_problem(problem)
    require_quadratic(problem.objective, "decoding an export")
    exported = _text_of(source := _path(path, "path"))
    encoding = _encoding_of(exported, source, problem)
    answer = _text_of(_path(solution, "solution"))
    with within(str(solution)):
        x = encoding.decode(answer)
    for section, doubt in BEYOND_CBC.items():
        if is_from_cbc(answer) and f"\n{section}\n" in exported:
            if x is None and section == "QUADOBJ":
                raise InputError(f"{solution} says that there is no solution, but {doubt}")
            warnings.warn(f"{solution}: {doubt}", stacklevel=2)
    if x is None:
        return None
    checked_solution(problem, x)
    return x.fractions()


def _encoding_of(exported: str, source: Path, problem: Problem) -> Encoding:
    """The encoding that the exported file holds, which must be of this problem."""
    stamp = _STAMP.search(exported)
    if stamp is None:
        raise InputError(f"{source}: the comment that bfre-sat's export begins with is missing")
    for formula in _formulas_ever_exported(problem):
        encoding = _encoding(problem, formula, source, stamp[1] if stamp[1] in MODELS else None)
        if stamp[0] == _stamp(problem, formula, encoding):
            return encoding
    raise InputError(f"{source} was exported from another problem, or with other options")


def _formulas_ever_exported(problem: Problem) -> Iterator[Formula]:
    yield problem_formula(problem, is_rough=True)
    # Earlier releases opened no ties, and took long decimals in bounds and constraints literally.
    yield build_formula(problem.system)
    yield build_formula(taken_literally(problem).system)


def _text_of(path: Path) -> str:
    with within(str(path)):
        try:
            content = file_content(path)
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}") from None
        # All that counts in these files is ASCII, so a doubt about the code page is harmless.
        return "\n".join(decoded(content, None, warn=lambda _: None).splitlines())


def _path(path: object, name: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} is {quoted(path)}, but it must be the name of a file")
    return Path(path)


def _encoding(problem: Problem, formula: Formula, path: Path, model: str | None) -> Encoding:
    extension = choice(path.suffix.lower(), f"the extension of {path}", [*BOOLEAN, *MIXED_INTEGER])
    if extension in MIXED_INTEGER:
        name = "tightened" if model is None else choice(model, "model", list(MODELS))
        return MIXED_INTEGER[extension](problem, formula, name)
    if model is not None:
        raise InputError(f"model is {quoted(model)}, but only .lp and .mps have a choice of model")
    refuse_side_constraints(problem, f"a {extension} file, unlike .lp and .mps,")
    return BOOLEAN[extension](problem, formula)


def _comments(problem: Problem, formula: Formula, encoding: Encoding) -> Iterator[str]:
    yield _stamp(problem, formula, encoding)
    yield "To turn a solver's answer into x: bfre-sat decode PROBLEM THIS_FILE ANSWER"
    if cause := plain_cause(formula):
        yield f"The system is inconsistent: {cause}."
    yield from encoding.comments()


def _stamp(problem: Problem, formula: Formula, encoding: Encoding) -> str:
    """Changes with anything that the meaning of an answer depends on."""
    clauses, quadratic = formula.clauses, problem.objective.minimised
    indices = (clauses.point_start, clauses.clause_start, clauses.literals, formula.crossed)
    numbers = (formula.points.floats, quadratic.linear.floats, quadratic.hessian.floats)
    digest = hashlib.sha256()
    for array in (*indices, quadratic.row, quadratic.col, *numbers):
        digest.update(f"{len(array)}:".encode() + (array + 0.0).astype("<f8").tobytes())
    for constraint in problem.stated_constraints:
        digest.update(f"{constraint.text(NUMBERED)};".encode())
    return f"bfre-sat {encoding.name} encoding, checksum {digest.hexdigest()[:16]}"
