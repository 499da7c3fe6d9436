"""A program in CPLEX's LP format and in free MPS, line by line.

The files use only what CBC, GLPK, PuLP, HiGHS, SCIP and Gurobi all read alike. So an MPS file
always minimises: CBC ignores the section OBJSENSE, and GLPK refuses it. OR-Tools' own MPS export
would not do, since it drops a quadratic objective without a word.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from bfre_encoders.program import Program, Triplets

LINE_WIDTH = 100
CONSTANT = "Constant"
MPS_RELATIONS = {"=": "E", "<=": "L", ">=": "G"}


class Named(NamedTuple):
    """A program with names for its columns and rows. Its integers must be binaries."""

    program: Program
    columns: Sequence[str]
    rows: Sequence[str]
    maximise: bool  # the program's objective is −Z, and Z is to be maximised

    @property
    def stated(self) -> Program:
        """The program with Z as its objective."""
        return self.program.scaled(-1) if self.maximise else self.program


def _portable(named: Named) -> Named:
    return _with_constant_column(_with_a_row(_without_split_equations(named)))


def _without_split_equations(named: Named) -> Named:
    """Write u + v ≤ 1 as u + v ≤ 1.5 where u + v ≥ 1 is a row too. For binaries it is the same.

    CBC 2.10 would join the two rows and substitute for u, and can then lose the optimum.
    """
    program = named.program
    pairs = {
        i: frozenset(columns)
        for i, (columns, values) in enumerate(program.a.by_row(len(named.rows)))
        if list(values) == [1, 1] and program.is_integer[columns].all()
    }
    covered = {pair for i, pair in pairs.items() if program.row_lower[i] == 1}
    upper = program.row_upper.copy()
    for i, pair in pairs.items():
        if pair in covered and (program.row_lower[i], upper[i]) == (-np.inf, 1):
            upper[i] = 1.5
    return named._replace(program=replace(program, row_upper=upper))


def _with_constant_column(named: Named) -> Named:
    """Make the objective's constant the cost of a last column, which is fixed at 1.

    Readers refuse a bare constant, or disagree about its sign.
    """
    program = named.program
    if not program.constant:
        return named
    program = replace(
        program,
        lower=np.append(program.lower, 1),
        upper=np.append(program.upper, 1),
        is_integer=np.append(program.is_integer, False),
        c=np.append(program.c, program.constant),
        constant=0.0,
    )
    return named._replace(program=program, columns=[*named.columns, CONSTANT])


def _with_a_row(named: Named) -> Named:
    """Give a program without rows one that repeats a bound, since GLPK needs at least one."""
    if named.rows:
        return named
    first = np.zeros(1, dtype=np.int64)
    program = replace(
        named.program,
        a=Triplets(first, first, np.ones(1)),
        row_lower=named.program.lower[:1],
        row_upper=np.full(1, np.inf),
    )
    return named._replace(program=program, rows=["always"])


def lp_lines(named: Named) -> Iterator[str]:
    named = _portable(named)
    program, names = named.stated, named.columns
    yield "Maximize" if named.maximise else "Minimize"
    yield from _wrapped(_lp_objective(program, names))
    yield "Subject To"
    for name, (columns, values, relation, side) in zip(named.rows, program.rows(), strict=True):
        terms = [_term(value, names[j]) for j, value in zip(columns, values, strict=True)]
        left = terms or [f"0 {names[0]}"]
        yield from _wrapped([f"{name}:", *left, f"{relation} {_number(side)}"])
    yield "Bounds"
    for name, lower, upper, is_integer in zip(
        names, program.lower, program.upper, program.is_integer, strict=True
    ):
        if lower == upper:
            yield f" {name} = {_number(lower)}"
        elif not is_integer:
            yield f" {_number(lower)} <= {name} <= {_number(upper)}"
    if program.is_integer.any():
        yield "Binaries"
        yield from _wrapped(name for j, name in enumerate(names) if program.is_integer[j])
    yield "End"


def _lp_objective(program: Program, names: Sequence[str]) -> Iterator[str]:
    yield "Z:"
    # Zeros too, so that every reader meets every column, and in order.
    yield from map(_term, program.c.tolist(), names)
    if len(program.q.value):
        yield "+ ["
        for i, j, value in program.monomials.items():
            yield _term(2 * value, f"{names[i]} ^2" if i == j else f"{names[i]} * {names[j]}")
        yield "] / 2"


def mps_lines(named: Named) -> Iterator[str]:
    program, names, rows, maximise = _portable(named)
    objective = "minusZ" if maximise else "Z"
    yield from ("NAME          bfre", "ROWS", f" N  {objective}")
    sides = [(relation, side) for _, _, relation, side in program.rows()]
    for name, (relation, _) in zip(rows, sides, strict=True):
        yield f" {MPS_RELATIONS[relation]}  {name}"
    yield "COLUMNS"
    yield from _mps_columns(program, names, rows, objective)
    yield "RHS"
    for name, (_, side) in zip(rows, sides, strict=True):
        yield _mps_entry("rhs", name, side)
    yield "BOUNDS"
    for name, lower, upper in zip(names, program.lower, program.upper, strict=True):
        yield _mps_entry("bnd", name, lower, "LO")
        yield _mps_entry("bnd", name, upper, "UP")
    if len(program.q.value):
        yield "QUADOBJ"
        for i, j, value in program.q.kept(program.q.row <= program.q.col).items():
            yield _mps_entry(names[i], names[j], value)
    yield "ENDATA"


def _mps_columns(
    program: Program, names: Sequence[str], rows: Sequence[str], objective: str
) -> Iterator[str]:
    entries = Triplets(program.a.col, program.a.row, program.a.value).by_row(len(names))
    for is_integer, run in groupby(enumerate(entries), lambda item: program.is_integer[item[0]]):
        if is_integer:
            yield "    MARKER    'MARKER'                 'INTORG'"
        for j, (indices, values) in run:
            yield _mps_entry(names[j], objective, program.c[j])
            for i, value in zip(indices, values, strict=True):
                yield _mps_entry(names[j], rows[i], value)
        if is_integer:
            yield "    MARKER    'MARKER'                 'INTEND'"


def _mps_entry(first: str, second: str, value: float, kind: str = "") -> str:
    """In the fixed format's columns where the names fit, for readers that guess the format."""
    return f" {kind:2} {first:8}  {second:8}  {_number(value)}"


def _number(value: float) -> str:
    # Fifteen digits drop the noise of 0.7 − 0.6, and adding zero drops the sign of −0.
    return f"{value + 0.0:.15g}"


def _term(value: float, name: str) -> str:
    return f"{'-' if value < 0 else '+'} {_number(abs(value))} {name}"


def _wrapped(pieces: Iterable[str]) -> Iterator[str]:
    line = ""
    for piece in pieces:
        if len(line) + len(piece) >= LINE_WIDTH:
            yield line
            line = "  "
        line += f" {piece}"
    yield line
