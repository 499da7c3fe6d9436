"""What people call bounds and side constraints, and their pieces, in every format."""

import re

from bfre_sat.io.read.vocabulary import bare

SIDE = ("bounds", "constraints")
LIMITS = ("lb", "ub")
# Each matrix of coefficients, with its right-hand side and the limits which that side is.
SYSTEMS = {"A_ub": ("b_ub", ("ub",)), "A_lb": ("b_lb", ("lb",)), "A_eq": ("b_eq", LIMITS)}
SYSTEM_PARTS = (*SYSTEMS, *(side for side, _ in SYSTEMS.values()))
# The names that messages advise.
CAPTIONS = {"bounds": "variable_bounds", "constraints": "side_constraints"}

_SUFFIXES = {"ub": "(?:ub|ineq|ieq|iq|in|le|leq)", "lb": "(?:lb|ge|geq)", "eq": "eq"}
_NAMES = {
    "bounds": r"(?:variables?|var|x|box)?(?:bounds?|bnds|limits)"
    r"(?:(?:on|for)(?:the)?(?:x|variables))?"
    r"|(?:box|bound)constraints|variableranges?",
    "constraints": r"(?:side|linear|extra|additional|further|other|(?:in)?equality)*"
    r"(?:constraints?|restrictions)|subjectto|suchthat|s\.t\.?",
    "lb": r"x?lbx?|lbounds?|x?lower(?:bounds?|limits?)?",
    "ub": r"x?ubx?|ubounds?|x?upper(?:bounds?|limits?)?",
    **{f"A_{kind}": f"a{suffix}" for kind, suffix in _SUFFIXES.items()},
    **{f"b_{kind}": f"b{suffix}" for kind, suffix in _SUFFIXES.items()},
}
_NAME = re.compile("|".join(f"(?P<{key}>{pattern})" for key, pattern in _NAMES.items()))
_LOOSE_LIMIT = re.compile(
    r"x?(?:(?P<lb>min(?:imum)?|low?|from|atleast)|(?P<ub>max(?:imum)?|high|hi|up|to|atmost))"
    r"\.?(?:value|bound|limit|share|level)?"
)
_SUGGESTIVE = re.compile(
    r"bound(?!ar)|bnd|constr(?!uct)|restrict|ineq|nonlcon|intcon|integrality|side.?cond|nebenbed"
    r"|(?:allow|valid|feasible|admissible|permit).{,5}range"
    r"|(?<!time)(?<!time.)limit"
    r"|(?<![a-z])(?:lower|upper|lb|ub|box|domain|cons?|caps?|x\d*.?(?:min|max|lo|low|hi|high|up|l|u)"
    r"|(?:min|max).?x\d*)(?![a-z])"
)


def side_called(name: str) -> str | None:
    """The key of SIDE, LIMITS or SYSTEM_PARTS that the name stands for."""
    match = _NAME.fullmatch(bare(name[:100]))
    return match and match.lastgroup


def limit_called(heading: str) -> str | None:
    """Whether it means "lb" or "ub" in a table of bounds, where even "min" and "to" are plain."""
    if (key := side_called(heading := heading.rstrip(":= "))) in LIMITS:
        return key
    match = _LOOSE_LIMIT.fullmatch(bare(heading[:100]))
    return match and match.lastgroup


def suggests_side(name: str) -> bool:
    """Whether people give such a name to bounds or constraints, as xmin or capacity_limit."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower()
    return bool(side_called(name) or _SUGGESTIVE.search(words))
