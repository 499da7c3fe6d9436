"""Bounds and side constraints as people lay them out, each with what it means. Model-written.

The variables are x1, x2 and x3. In a layout, | ends a line of CSV.
"""

from fractions import Fraction

from bfre_sat import Problem

ROWS = {
    "a_plus": [[0.8, 0.5, 0.4], [0.3, 0.9, 0.6]],
    "a_minus": [[0.1, 0.2, 0.1], [0.2, 0.1, 0.3]],
    "b": [0.4, 0.45],
    "c": [1, 2, 3],
}
TABLE = (
    "objective,x1 + 2*x2 + 3*x3|eq,x1+,x2+,x3+,x1-,x2-,x3-,b|"
    "R1,0.8,0.5,0.4,0.1,0.2,0.1,0.4|R2,0.3,0.9,0.6,0.2,0.1,0.3,0.45"
)
BLOCKS = "A+|0.8,0.5,0.4|0.3,0.9,0.6||A-|0.1,0.2,0.1|0.2,0.1,0.3||b,0.4,0.45||c,1,2,3"

ALL = "0.2 <= x1 <= 0.7; 0.2 <= x2 <= 0.7; 0.2 <= x3 <= 0.7"
LOW = "x1 >= 0.2; x2 >= 0.2; x3 >= 0.2"
HIGH = "x1 <= 0.7; x2 <= 0.7; x3 <= 0.7"
EACH = "0.1 <= x1 <= 0.6; 0.2 <= x2 <= 0.7; 0.3 <= x3 <= 0.8"
THIRD = "0.2 <= x3 <= 0.7"
SUM = "x1 + x2 <= 0.8"
TWO = "x1 + x2 <= 0.8; 2*x2 - x3 >= 0.1"

# What may stand beside or below the caption of the bounds.
BOUNDS = {
    ALL: [
        "0.2,0.7",
        '"(0.2, 0.7)"',
        '"[0.2, 0.7]"',
        "[0.2, 0.7]",
        "(0.2; 0.7)",
        '"]0.2, 0.7["',
        '"[0.2, 0.7)"',
        "[0.2 0.7]",
        "0.2 to 0.7",
        "0.2 - 0.7",
        "0.2..0.7",
        "between 0.2 and 0.7",
        "20%,70%",
        "1/5,7/10",
        "0.2 <= x <= 0.7",
        "0.2 ≤ xj ≤ 0.7 for all j",
        '"0.2 <= x_j <= 0.7, j = 1,...,3"',
        '"x in [0.2, 0.7]"',
        '"x ∈ [0.2, 0.7]^3"',
        '"0.2 <= xj <= 0.7, j = 1,2,3"',
        "all,0.2,0.7",
        "lower,upper|0.2,0.7",
        "lower,0.2|upper,0.7",
        "min,0.2|max,0.7",
        "lb = 0.2|ub = 0.7",
        "lb,0.2,ub,0.7",
    ],
    LOW: ['"x1, x2, x3 >= 0.2"', "x1, x2, x3 >= 0.2", "x >= 0.2", "lb,0.2,0.2,0.2", "0.2,∞"],
    HIGH: ["ub,0.7,0.7,0.7", "x1 <= 0.7,x2 <= 0.7,x3 <= 0.7", "x1 <= 0.7; x2 <= 0.7; x3 <= 0.7"],
    EACH: [
        "0.1,0.6|0.2,0.7|0.3,0.8",
        "0.1,0.2,0.3|0.6,0.7,0.8",
        "x1,0.1,0.6|x2,0.2,0.7|x3,0.3,0.8",
        "x3,0.3,0.8|x1,0.1,0.6|x2,0.2,0.7",
        "variable,lower,upper|x1,0.1,0.6|x2,0.2,0.7|x3,0.3,0.8",
        "variable,upper,lower|x1,0.6,0.1|x2,0.7,0.2|x3,0.8,0.3",
        ",lb,ub|x1,0.1,0.6|x2,0.2,0.7|x3,0.3,0.8",
        "name,min,max|x1,0.1,0.6|x2,0.2,0.7|x3,0.3,0.8",
        "Variable,Lower bound,Upper bound|x1,0.1,0.6|x2,0.2,0.7|x3,0.3,0.8",
        "lower,variable,upper|0.1,x1,0.6|0.2,x2,0.7|0.3,x3,0.8",
        "j,lb,ub|1,0.1,0.6|2,0.2,0.7|3,0.3,0.8",
        "lb,ub|0.1,0.6|0.2,0.7|0.3,0.8",
        ",x1,x2,x3|lb,0.1,0.2,0.3|ub,0.6,0.7,0.8",
        ",x3,x2,x1|lower,0.3,0.2,0.1|upper,0.8,0.7,0.6",
        ",x1,x2,x3|min,0.1,0.2,0.3|max,0.6,0.7,0.8",
        ",x1,x2,x3|max,0.6,0.7,0.8|min,0.1,0.2,0.3",
        "x1,x2,x3|0.1,0.2,0.3|0.6,0.7,0.8",
        "0.1,<=,x1,<=,0.6|0.2,<=,x2,<=,0.7|0.3,<=,x3,<=,0.8",
        '"[0.1, 0.6]","[0.2, 0.7]","[0.3, 0.8]"',
        '"[(0.1, 0.6), (0.2, 0.7), (0.3, 0.8)]"',
        'x1,"[0.1, 0.6]"|x2,"(0.2, 0.7)"|x3,0.3 to 0.8',
    ],
    THIRD: [
        "x3,0.2,0.7",
        'x3,"[0.2, 0.7]"',
        "x3,[0.2, 0.7]",
        '"x3 in [0.2, 0.7]"',
        "x3 in [0.2, 0.7]",
        '"x3 ∈ (0.2, 0.7]"',
        "x3: 0.2 to 0.7",
        "x3|lower,0.2|upper,0.7",
        "x3 between 0.2 and 0.7",
        "0.2 <= x3 <= 0.7",
        "0.7 >= x3 >= 0.2",
        "x3 >= 0.2|x3 <= 0.7",
        "x3,>=,0.2|x3,<=,0.7",
        "x3 >= 0.2 and x3 <= 0.7",
        "x1,0,1|x2,0,1|x3,0.2,0.7",
        "variable,lower,upper|x1,,|x2,,|x3,0.2,0.7",
        "variable,lower,upper|x1,-inf,inf|x2,None,None|x3,0.2,0.7",
        ",x1,x2,x3|lb,,,0.2|ub,,,0.7",
    ],
    "x2 <= 0.4": ["variable,lower,upper|x2,,0.4", "variable,upper|x2,0.4", "x2,max,0.4"],
    "x2 = 0.4": ["x2 = 0.4", "x2,0.4,0.4"],
}
# The same for the caption of the side constraints.
CONSTRAINTS = {
    SUM: [
        "x1 + x2 <= 0.8",
        "x1+x2≤0.8",
        "x1 + x2 =< 0.8",
        "0.8 >= x1 + x2",
        "x1 + x2,<=,0.8",
        "x1,+,x2,<=,0.8",
        "2,x1 + x2 <= 0.8",
        "2.,x1 + x2 <= 0.8",
        "2. x1 + x2 <= 0.8",
        "2) x1 + x2 <= 0.8",
        "(2) x1 + x2 <= 0.8",
        "a) x1 + x2 <= 0.8",
        "x1 + x2 <= 0.8 (2)",
        "# of pallets,x1 + x2 <= 0.8",
        "% of shelf,x1 + x2 <= 0.8",
        "2: x1 + x2 <= 0.8",
        "C2: x1 + x2 <= 0.8",
        "• x1 + x2 <= 0.8",
        "budget,x1 + x2 <= 0.8",
        "budget: x1 + x2 <= 0.8",
        "cost,x1 + x2 <= 0.8",
        "2,x1 + x2,<=,0.8",
        "budget,x1 + x2,<=,0.8",
        "name,expression|budget,x1 + x2 <= 0.8",
        "name,lhs,sign,rhs|budget,x1 + x2,<=,0.8",
        "name,expression,lower,upper|budget,x1 + x2,,0.8",
        "x1 + x2 <= 80%",
        "1,1,0,<=,0.8",
        "budget,1,1,0,<=,0.8",
        "x1,x2,x3,,rhs|1,1,0,<=,0.8",
        ",x1,x2,x3,sign,rhs|budget,1,1,,<=,0.8",
        "name,x2,x1,sense,rhs|budget,1,1,le,0.8",
        "name,x1,x2,x3,rhs,sign|budget,1,1,0,0.8,<=",
        "name,x1,x2,x3,lower,upper|budget,1,1,0,,0.8",
        "no,x1,x2,x3,type,b|2,1,1,0,≤,0.8",
        ",x1,x2,x3,LHS,,RHS|budget,1,1,0,0.75,<=,0.8",
        "x1 + x2 <= 0.8|0 <= x <= 1",
        "A∘x = b|x1 + x2 <= 0.8|x >= 0",
    ],
    TWO: [
        "x1 + x2 <= 0.8|2*x2 - x3 >= 0.1",
        "x1 + x2 <= 0.8||2x2 - x3 >= 0.1",
        "x1 + x2 <= 0.8,2x2 - x3 >= 0.1",
        "x1 + x2 <= 0.8; 2x2 - x3 >= 0.1",
        "1,x1 + x2 <= 0.8|2,2x2 - x3 >= 0.1",
        "a,x1 + x2 <= 0.8|b,2x2 - x3 >= 0.1",
        "c1,x1 + x2 <= 0.8|c2,-x3 + 2x2 >= 0.1",
        "1,1,0,<=,0.8|0,2,-1,>=,0.1",
        ",x1,x2,x3,,rhs|1,1,1,0,<=,0.8|2,0,2,-1,>=,0.1",
    ],
    "0.5 <= x1 + x2 <= 0.8": [
        "0.5 <= x1 + x2 <= 0.8",
        '"x1 + x2 in [0.5, 0.8]"',
        "x1 + x2,0.5,0.8",
    ],
    "x1 + x2 = 0.8": ["x1 + x2 = 0.8", "x1 + x2 == 0.8", "1,1,0,=,0.8", "x1 + x2,=,0.8"],
    "x1 - x2 >= 0": ["x1 >= x2", "x1 - x2 >= 0"],
}
# These need no further caption.
CAPTIONED = {
    ALL: [
        "lb,0.2,0.2,0.2|ub,0.7,0.7,0.7",
        "lb,0.2|ub,0.7",
        "Lower bound,0.2|Upper bound,0.7",
        "bounds: 0.2 <= x <= 0.7",
        "0.2 <= xj <= 0.7 for all j",
    ],
    EACH: [
        "lb,0.1,0.2,0.3|ub,0.6,0.7,0.8",
        "UB,0.6,0.7,0.8|LB,0.1,0.2,0.3",
        "lb|0.1,0.2,0.3||ub|0.6,0.7,0.8",
        "lb|0.1|0.2|0.3||ub|0.6|0.7|0.8",
        "lb,ub|0.1,0.6|0.2,0.7|0.3,0.8",
        "lb,,ub|0.1,,0.6|0.2,,0.7|0.3,,0.8",
        ",x3,x2,x1|lb,0.3,0.2,0.1|ub,0.8,0.7,0.6",
        "variable,lower,upper|x1,0.1,0.6|x2,0.2,0.7|x3,0.3,0.8",
        "lower bounds,0.1,0.2,0.3|upper bounds,0.6,0.7,0.8",
    ],
    "x1 <= 0.6; x2 <= 0.7; x3 <= 0.8": ["ub|x3,x2,x1|0.8,0.7,0.6"],
    THIRD: ["0.2 <= x3 <= 0.7", "x3 >= 0.2|x3 <= 0.7", '"x3 in [0.2, 0.7]"'],
    SUM: [
        "x1 + x2 <= 0.8",
        "s.t. x1 + x2 <= 0.8",
        "s.t.,x1 + x2 <= 0.8",
        "where x1 + x2 <= 0.8",
        "subject to x1 + x2 <= 0.8",
        "Subject to: x1 + x2 <= 0.8",
        "budget: x1 + x2 <= 0.8",
        "budget,x1 + x2 <= 0.8",
        "Constraint 1,x1 + x2 <= 0.8",
        "constraints,x1,x2,x3,,rhs|budget,1,1,0,<=,0.8",
        "name,x1,x2,x3,sign,rhs|budget,1,1,0,<=,0.8",
        "A_ub,1,1,0|b_ub,0.8",
        "Aineq|1,1,0||bineq|0.8",
        "Aineq,,,,bineq|1,1,0,,0.8",
    ],
    "x1 + x2 = 0.8": ["Aeq,1,1,0|beq,0.8", "A_eq|x1,x2,x3|1,1,0||b_eq|0.8"],
    f"{SUM}; {THIRD}": [
        "constraints|x1 + x2 <= 0.8||bounds|x3,0.2,0.7",
        "bounds|x3,0.2,0.7|constraints|x1 + x2 <= 0.8",
        "constraints,,bounds|x1 + x2 <= 0.8,,x3,0.2,0.7",
        "s.t.|x1 + x2 <= 0.8|0.2 <= x3 <= 0.7",
    ],
}
SCRIPT = (
    "Aplus = [0.8 0.5 0.4; 0.3 0.9 0.6];|Aminus = [0.1 0.2 0.1; 0.2 0.1 0.3];|"
    "b = [0.4; 0.45];|c = [1 2 3];"
)
# MATLAB text, which may be in a script or pasted into a text file.
ASSIGNMENTS = {
    ALL: [
        "lb = [0.2 0.2 0.2];|ub = [0.7; 0.7; 0.7];",
        "lb = 0.2*ones(3,1);|ub = ones(1, 3) * 0.7;",
        "lb = 0.2;|ub = 0.7;",
        "bounds = [0.2 0.7];",
        "variable_bounds = [0.2, 0.7; 0.2, 0.7; 0.2, 0.7];",
    ],
    EACH: [
        "LB = [0.1 0.2 0.3]';|UB = [0.6 0.7 0.8]';",
        "lower = [0.1 0.2 0.3];|upper = [0.6 0.7 0.8];",
        "bounds = [0.1 0.2 0.3; 0.6 0.7 0.8];",
    ],
    THIRD: [
        "lb = [-Inf -Inf 0.2];|ub = [Inf Inf 0.7];",
        "lb = [zeros(2,1); 0.2];|ub = [ones(1,2) 0.7];",
        "lb = [-inf(1,2), 0.2];|ub = [5 5 0.7];",
    ],
    SUM: [
        "A_ub = [1 1 0];|b_ub = 0.8;",
        "Aineq = [1 1 0];|bineq = [0.8];|Aeq = [];|beq = [];",
        "Ain = [1 1 0];|bin = 0.8;|lb = zeros(3,1);|ub = Inf(3,1);",
        "constraints = 'x1 + x2 <= 0.8';",
    ],
    TWO: [
        "A_ub = [1 1 0; 0 -2 1];|b_ub = [0.8; -0.1];",
        "Ale = [1 1 0];|ble = 0.8;|Age = [0 2 -1];|bge = 0.1;",
    ],
    "x1 + x2 + x3 = 1.5": ["Aeq = ones(1,3);|beq = 1.5;"],
    "": ["lb = zeros(3,1);|ub = ones(3,1);", "lb = [];|ub = [];"],
}
# Keys of a JSON file.
KEYS = [
    ({"lb": 0.2, "ub": 0.7}, ALL),
    ({"lb": [None, None, 0.2], "ub": [None, None, 0.7]}, THIRD),
    ({"lower_bounds": [0.1, 0.2, 0.3], "upper_bounds": [0.6, 0.7, 0.8]}, EACH),
    ({"bounds": {"lower": 0.2, "upper": 0.7}}, ALL),
    ({"variable_bounds": {"x3": [0.2, 0.7]}}, THIRD),
    ({"A_ub": [[1, 1, 0]], "b_ub": [0.8]}, SUM),
    ({"Aeq": [[1, 1, 0]], "beq": [0.8], "Aineq": [], "bineq": []}, "x1 + x2 = 0.8"),
    ({"side_constraints": {"budget": "x1 + x2 <= 0.8"}}, SUM),
    ({"constraints": [[1, 1, 0, "<=", 0.8]], "A_ub": [[0, -2, 1]], "b_ub": [-0.1]}, TWO),
    ({"constraints": "2*x2 - x3 >= 0.1", "A_ub": [[1, 1, 0]], "b_ub": 0.8}, TWO),
]


def each(layouts):
    return [(layout, meant) for meant, some in layouts.items() for layout in some]


def meaning(problem):
    """All that decides the answer, whether a limit on one variable is a bound or a constraint."""
    lower, upper = (list(map(Fraction, map(str, ends))) for ends in problem.bounds.T.tolist())
    rows = set()
    for one in problem.stated_constraints:
        scale = one.coefficients[0]
        ends = [None if end is None else end / scale for end in (one.lower, one.upper)]
        low, high = ends if scale > 0 else ends[::-1]
        if len(one.variables) > 1:
            terms = (one.variables, tuple(a / scale for a in one.coefficients))
            rows |= {(terms, sign, end) for sign, end in ((">=", low), ("<=", high))}
        else:
            j = one.variables[0]
            lower[j] = lower[j] if low is None else max(lower[j], low)
            upper[j] = upper[j] if high is None else min(upper[j], high)
    rest = problem.replace(bounds=None, constraints=None, row_names=None, variable_names=None)
    return rest, lower, upper, {row for row in rows if row[2] is not None}


def stating(text):
    return meaning(Problem(**ROWS, constraints=text or None))
