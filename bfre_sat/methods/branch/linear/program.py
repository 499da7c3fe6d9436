"""A node of a separable part as a linear program over the Booleans of its order encoding."""

import numpy as np

from bfre_encoders.arrays import Array, Floats, Ints
from bfre_sat.methods.branch.incumbent import offer
from bfre_sat.methods.branch.linear.rows import Rows
from bfre_sat.methods.branch.node import Node, restrict
from bfre_sat.methods.branch.scaled_qp import ScaledPart, is_met
from bfre_sat.methods.compiled.kernels import kernel
from bfre_sat.methods.compiled.structs import Struct
from bfre_sat.methods.separable import Choices

FALSE, TRUE = -1, -2


class Booleans(Struct):
    """Boolean b says that its variable's state is past below[b], and so at least above[b]."""

    base: float  # the value when all are false
    weight: Floats
    variable: Ints
    below: Ints
    above: Ints
    position: Floats  # of the state above[b]
    clause_start: Ints
    literals: Ints  # as in DIMACS


class Program(Struct):
    """Minimise offset + cost·z on [0, 1], with Σ coefficient·z ≥ rhs in each row."""

    size: int
    boolean: Ints  # of each column
    local: Ints  # each Boolean's column, or FALSE or TRUE
    offset: float
    cost: Floats
    mean_cost: float
    n_rows: int
    source: Ints  # of each row, in `Rows`
    start: Array  # unsigned, as `column` is, which spares a test for negative indices
    column: Array
    coefficient: Floats
    rhs: Floats
    square_norm: Floats  # of each row
    sweep_work: int  # of one pass over the rows and the columns


def new_booleans(scaled: ScaledPart) -> Booleans:
    choices = Choices.of(scaled.part)
    model, raised = scaled.model, choices.clauses.boolean_points
    cnf = choices.clauses.order_encoding()
    variable, above = choices.clauses.owner[raised], choices.state[raised]
    lower, upper = model.points[above >> 1], model.points[(above + 1) >> 1]
    curvature, vertex = model.diagonal[variable], lower.copy()
    np.divide(-model.c[variable], curvature, out=vertex, where=(lower < upper) & (curvature > 0))
    return Booleans(
        base=scaled.from_part(choices.base),
        weight=choices.weights / scaled.unit,
        variable=variable,
        below=choices.state[raised - 1],
        above=above,
        position=np.clip(vertex, lower, upper),
        clause_start=cnf.start,
        literals=cnf.literals,
    )


def new_program(booleans: Booleans, rows: Rows) -> Program:
    n, m, entries = len(booleans.weight), len(rows.rhs), len(rows.boolean)
    return Program(
        size=0,
        boolean=np.zeros(n, dtype=np.int64),
        local=np.zeros(n, dtype=np.int64),
        offset=0.0,
        cost=np.zeros(n),
        mean_cost=1.0,
        n_rows=0,
        source=np.zeros(m, dtype=np.int64),
        start=np.zeros(m + 1, dtype=np.uint32),
        column=np.zeros(entries, dtype=np.uint32),
        coefficient=np.zeros(entries),
        square_norm=np.zeros(m),
        rhs=np.zeros(m),
        sweep_work=0,
    )


@kernel
def build(program: Program, booleans: Booleans, rows: Rows, node: Node) -> bool:
    """False if a row can no longer hold."""
    _build_columns(program, booleans, node)
    count = 0
    for row in range(rows.count):
        end, rhs, least, most = np.int64(program.start[count]), rows.rhs[row], 0.0, 0.0
        for k in range(rows.start[row], rows.start[row + 1]):
            a, coefficient = program.local[rows.boolean[k]], rows.coefficient[k]
            rhs -= coefficient * (a == TRUE)
            if a >= 0:
                program.column[end], program.coefficient[end] = a, coefficient
                least, most = least + min(coefficient, 0.0), most + max(coefficient, 0.0)
                end += 1
        if most < rhs:
            return False
        if least < rhs:
            program.source[count], program.rhs[count] = row, rhs
            program.square_norm[count] = 0
            for k in range(program.start[count], end):
                program.square_norm[count] += program.coefficient[k] ** 2
            count += 1
            program.start[count] = end
    program.n_rows, program.sweep_work = count, program.size + 2 * int(program.start[count])
    node.work += 3 * rows.start[rows.count]
    return True


@kernel
def _build_columns(program: Program, booleans: Booleans, node: Node) -> None:
    """A range of states that holds none of the choices is widened to the choices around it."""
    size, offset, costs = 0, booleans.base, 0.0
    for b in range(len(booleans.weight)):
        j = booleans.variable[b]
        must, may = booleans.below[b] < node.low[j], booleans.above[b] <= node.high[j]
        if must == may:
            program.local[b] = TRUE if must else FALSE
            offset += booleans.weight[b] * must
        else:
            program.local[b], program.boolean[size] = size, b
            program.cost[size] = booleans.weight[b]
            size, costs = size + 1, costs + abs(booleans.weight[b])
    program.size, program.offset = size, offset
    program.mean_cost = max(costs / max(size, 1), 1e-12)


@kernel
def fix(booleans: Booleans, node: Node, b: int, value: bool) -> bool:
    j = booleans.variable[b]
    low, high = (booleans.above[b], node.high[j]) if value else (node.low[j], booleans.below[b])
    return restrict(node, j, low, high, node.breakpoints_only[j])


@kernel
def offer_truth(booleans: Booleans, truth: Floats, node: Node) -> None:
    """Offer the rounded Booleans, if they meet every clause."""
    model = node.model
    for j in range(model.n):
        node.state[j], node.relaxed[j] = 2 * model.point_start[j], -1
    for b in range(len(booleans.weight)):
        if truth[b] > 0.5:
            j = booleans.variable[b]
            node.state[j], node.relaxed[j] = booleans.above[b], booleans.position[b]
    for clause in range(len(model.clause_start) - 1):
        if not is_met(model, clause, node.state):
            return
    offer(node.best, model, node.state, node.relaxed)
