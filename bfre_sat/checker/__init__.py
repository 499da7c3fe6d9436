"""The checker of certificates. docs/certificates.md has the format, and why each rule is sound.

It reads a `Problem`'s numbers and works out all else itself, in rationals. Nothing here uses the
formula, presolve or a method.
"""

import json
import os
from dataclasses import dataclass, field
from fractions import Fraction
from typing import IO, Any

from flint import fmpq

from bfre_sat.base.errors import InputError, InvalidCertificate, quoted
from bfre_sat.base.pickles import PickledByName
from bfre_sat.checker.fields import Refusal, items, numbers, require
from bfre_sat.checker.proof import RULES, Proof
from bfre_sat.checker.statement import Reading, fraction, value_at
from bfre_sat.model.problem import Problem, require_problem, taken_literally

FORMAT, VERSION = "bfre-sat certificate", 1


@dataclass(frozen=True, kw_only=True)
class Verification(PickledByName):
    """The answer of `verify`: what a certificate that holds has proved.

    Attributes:
        exact_x, exact_objective: a solution and its value, or None if the certificate has none.
        exact_bound: no solution has a better value. It is None if there is no solution at all.
        lines: how many were checked.
        literal: whether the proof is only for the numbers taken literally, although long decimals
            in the bounds make the problem computed. Earlier releases wrote such certificates.
    """

    exact_x: tuple[Fraction, ...] | None
    exact_objective: Fraction | None
    exact_bound: Fraction | None
    lines: int
    literal: bool = field(default=False, metadata={"is_seldom_used": True})


def verify(problem: Problem, path: str | os.PathLike[str]) -> Verification:
    """Check a certificate of `prove` against the problem's numbers, in exact arithmetic.

    Raises:
        InvalidCertificate: with the `line` and the `rule` that fail.
        InputError: if the file cannot be read, or no certificate can cover the problem.
    """
    require_problem(problem)
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"path is {quoted(path)}, but it must be the name of a file")
    reading = Reading(problem)
    try:
        with open(path, "rb") as file:
            return _checked(file, problem, reading)
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror or error}") from None


def _checked(file: IO[bytes], problem: Problem, reading: Reading) -> Verification:
    statement, sign, is_literal = reading.statement(), reading.sign, False
    n, most_bits = len(statement.points), statement.most_bits
    limit = min(2**20 + 64 * len(statement.clauses) + 2 * n * most_bits, 2**28)
    count, rule, proof = 0, "header", None
    try:
        while not (proof and proof.is_complete) and (text := file.readline(limit + 1)):
            count, rule = count + 1, "format" if count else "header"
            require(len(text) <= limit, f"it is longer than the {limit:,} bytes that are allowed")
            line = _parsed(text)
            if proof is None:
                x, bound = _header(line, n, most_bits)
                if is_literal := _is_of_literal_numbers(line, problem):
                    reading = Reading(taken_literally(problem))
                    statement = reading.statement()
                require(x is None or reading.is_solved_by(x), "the point is not a solution")
                proof = Proof(statement, None if bound is None else sign * bound)
            else:
                rule = line[0] if isinstance(line, list) and line and line[0] in RULES else rule
                proof.take(line)
        rule = "end"
        require(proof and proof.is_complete, "the file ends before the proof does")
        require(len(rest := file.read(limit)) < limit and not rest.strip(), "more lines follow it")
    except (TypeError, ValueError, LookupError, RecursionError):
        raise InvalidCertificate(count, rule, "its fields are not those of the rule") from None
    except Refusal as error:
        raise InvalidCertificate(count, rule, str(error)) from None
    value = None if x is None else sign * value_at(reading.terms, dict(enumerate(x)))
    return Verification(
        exact_x=None if x is None else tuple(map(fraction, x)),
        exact_objective=None if value is None else fraction(value),
        exact_bound=None if bound is None else fraction(bound),
        lines=count,
        literal=is_literal,
    )


def _is_of_literal_numbers(header: dict[str, Any], problem: Problem) -> bool:
    """Earlier releases let only the rows mark a problem as computed, and wrote no such key."""
    is_unmarked = problem.system.computed and "computed" not in header
    return is_unmarked and not taken_literally(problem).system.computed


def _parsed(text: bytes) -> Any:
    try:
        return json.loads(text.decode("utf-8-sig"), object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        raise Refusal("it is not a line of JSON in UTF-8") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Otherwise a person could read one bound, while another is checked."""
    require(len(fields := dict(pairs)) == len(pairs), "it has the same key twice")
    return fields


def _header(line: Any, n: int, most_bits: int) -> tuple[list[fmpq] | None, fmpq | None]:
    require(isinstance(line, dict) and line.get("format") == FORMAT, "this is not a certificate")
    version = line.get("version")
    is_known = type(version) is int and version == VERSION
    require(is_known, f"its version is {quoted(version)}, but only {VERSION} is known")
    point, bound = line["point"], line["bound"]
    require(point is None or len(point) == n, f"the point must have the problem's {n} variables")
    x = None if point is None else numbers(items(point), most_bits)
    return x, None if bound is None else numbers([bound], most_bits)[0]
