"""What the pipeline did, as plain data. It is also the JSON output, so indices start at 0."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from bfre_sat.base.deadline import Control
from bfre_sat.base.errors import choice
from bfre_sat.formula import Formula, problem_formula
from bfre_sat.methods import METHODS
from bfre_sat.methods.dispatch import require_accepted
from bfre_sat.model.nonlinear_objective import require_quadratic
from bfre_sat.model.problem import Problem, refuse_side_constraints
from bfre_sat.presolve import Reduced
from bfre_sat.presolve.propagation import drop_settled
from bfre_sat.presolve.workspace import Monotone, Narrowing, Step, Workspace
from bfre_sat.results import Interrupted, Result
from bfre_sat.solver.schedule import Options
from bfre_sat.solver.solve import Pipeline, require_valid_options

Sets = list[list[int]]


@dataclass(frozen=True)
class Literal:
    variable: int
    relation: str  # ">=" in Q⁺, "<=" in Q⁻
    threshold: Fraction


@dataclass(frozen=True)
class Clause:
    row: int
    literals: list[Literal]


@dataclass(frozen=True)
class Event:
    rule: str
    finding: str  # "increasing", "decreasing", "on breakpoints" or "confined"
    variables: list[int]
    # For "confined": each variable's new bounds, the rows so met, and any row that is the reason.
    lower: tuple[Fraction, ...] = ()
    upper: tuple[Fraction, ...] = ()
    rows_met: tuple[int, ...] = ()
    because: tuple[int, ...] = ()


@dataclass(frozen=True)
class Remainder:
    variables: list[int]
    n_clauses: int


@dataclass(frozen=True)
class Record:
    """Monotonicity is that of Z, whatever the sense.

    If the solve stopped before it had the formula, the bounds and all the lists are empty.
    """

    sense: str
    lower: tuple[Fraction, ...]
    upper: tuple[Fraction, ...]
    i_plus: Sets  # for each variable, the rows where Q⁺ has a 1
    i_minus: Sets
    j_plus: Sets  # for each row, the variables where Q⁺ has a 1
    j_minus: Sets
    formula: list[Clause]
    consistent: bool | None
    steps: list[Event]
    parts: list[Remainder]
    result: Result


def record_of(problem: Problem, method: str, time_limit: float | None, presolve: bool) -> Record:
    """Raises `Interrupted` on Ctrl-C, with the Record so far as its `result`."""
    control = Control.starting_now(time_limit)
    refuse_side_constraints(problem, "the paper's Algorithm 4.1")
    require_quadratic(problem.objective, "the paper's Algorithm 4.1")
    require_valid_options(presolve)
    require_accepted(choice(method, "method", list(METHODS)), problem)
    pipeline = Pipeline(problem, Options(method, presolve=presolve), control)
    try:
        result = pipeline.run()
    except Interrupted as stopped:
        raise Interrupted(_record(problem, stopped.result, pipeline.reduced, control)) from None
    return _record(problem, result, pipeline.reduced, control)


def _record(problem: Problem, result: Result, reduced: Reduced | None, control: Control) -> Record:
    try:
        formula = problem_formula(problem, control)
    except TimeoutError:
        return Record(problem.objective.sense, (), (), [], [], [], [], [], None, [], [], result)
    steps, parts = (reduced.steps, reduced.parts) if reduced else (_settled(formula, control), [])
    clauses = _clauses(formula)
    i_plus, j_plus = _index_sets(problem, clauses, ">=")
    i_minus, j_minus = _index_sets(problem, clauses, "<=")
    return Record(
        problem.objective.sense,
        formula.lower.fractions(),
        formula.upper.fractions(),
        i_plus,
        i_minus,
        j_plus,
        j_minus,
        clauses,
        None if result.status == "unknown" else result.status != "infeasible",
        [_event(step, formula, problem.objective.sign) for step in steps],
        [Remainder(part.variables.tolist(), part.clauses.n_clauses) for part in parts],
        result,
    )


def _settled(formula: Formula, control: Control) -> list[Step]:
    """Lemma 2.1 is shown even where presolve is not reached."""
    work = Workspace(formula, control)
    if not len(formula.crossed):
        drop_settled(work, formula.system.n_rows)
    return work.steps


def _clauses(formula: Formula) -> list[Clause]:
    clauses, points = formula.clauses, formula.points.fractions()
    literals = [
        Literal(j, "<=" if literal & 1 else ">=", points[literal >> 1])
        for j, literal in zip(
            clauses.literal_variable.tolist(), clauses.literals.tolist(), strict=True
        )
    ]
    spans = zip(formula.clause_row.tolist(), pairwise(clauses.clause_start.tolist()), strict=True)
    return [
        Clause(row, sorted(literals[begin:end], key=lambda literal: literal.relation == "<="))
        for row, (begin, end) in spans
    ]


def _index_sets(problem: Problem, clauses: list[Clause], relation: str) -> tuple[Sets, Sets]:
    of_variables: Sets = [[] for _ in range(problem.n_variables)]
    of_rows: Sets = [[] for _ in range(problem.n_rows)]
    for clause in clauses:
        for literal in clause.literals:
            if literal.relation == relation:
                of_variables[literal.variable].append(clause.row)
                of_rows[clause.row].append(literal.variable)
    return of_variables, of_rows


def _event(step: Step, formula: Formula, sign: int) -> Event:
    event = Event(step.rule, "on breakpoints", step.variables.tolist())
    if isinstance(step, Monotone):
        return replace(
            event, finding="increasing" if step.increasing == (sign > 0) else "decreasing"
        )
    if isinstance(step, Narrowing):
        return replace(
            event,
            finding="confined",
            lower=formula.points[step.low].fractions(),
            upper=formula.points[step.high].fractions(),
            rows_met=tuple(step.rows_met.tolist()),
            because=tuple(step.because.tolist()),
        )
    return event
