"""Side constraints that come as a matrix of coefficients, with limits on its rows.

Each form is first restated as a mapping with the keys A and names, and lb and ub or sign and rhs.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.frames import is_pandas
from bfre_sat.base.exact.numbers import Matrix
from bfre_sat.base.exact.scalars import fraction, scalar
from bfre_sat.model.alignment import are_names
from bfre_sat.model.axis_labels import Names, matrix_labels
from bfre_sat.model.computed import is_long_decimal
from bfre_sat.model.expressions.linear_sums import SideReader
from bfre_sat.model.expressions.relations import SIGNS, Relation, is_statement
from bfre_sat.model.labels import counted, tidy
from bfre_sat.model.limits import (
    MOST_UNWRITTEN_CONSTRAINTS,
    is_list,
    is_no_limit,
    limit_called,
    limits_in,
)

# What people call the parts other than lb and ub, as keys or as a table's headings.
HEADINGS = {
    "A": re.compile(r"A|(?i:coefficients|coeffs)"),
    "sign": re.compile(r"signs?|senses?|relations?|op|operator|type|dir|direction", re.I),
    "rhs": re.compile(r"rhs|b|limit|right[ _-]?hand[ _-]?side", re.I),
    "names": re.compile(r"names?|labels?", re.I),
}
LINPROG = {("A_ub", "b_ub"): "<=", ("A_eq", "b_eq"): "="}
LINPROG_KEYS = {key for pair in LINPROG for key in pair}
ANY_SIGN = {*SIGNS, "<", ">"}  # The strict ones are recognised in order to be refused by name.
LIMITS = "lb or ub or both, or else sign and rhs"


def is_matrix_form(value: Any) -> bool:
    """Whether it is a LinearConstraint, or a mapping, a table, a tuple or a row like one."""
    if isinstance(value, Mapping):
        # A constraint may be called A, too.
        keys = (key for key in value if key in LINPROG_KEYS or _role(key) == "A")
        return any(not is_statement(value[key]) for key in keys)
    if is_pandas(value):
        is_table = value.ndim == 2 and value.shape[1] > 1
        return is_table and not (len(value) and all(map(is_statement, value.iloc[0])))
    if isinstance(value, list | tuple):
        is_triple = len(value) == 3 and is_list(value[0]) and all(map(_are_limits, value[1:]))
        return is_triple or _is_row(value)
    return hasattr(value, "A") and hasattr(value, "ub")


def _is_row(value: Sequence[Any]) -> bool:
    """Such as [1, 1, 0, "<=", 0.8]."""
    return len(value) > 2 and isinstance(value[-2], str) and value[-2].strip() in ANY_SIGN


def _are_limits(value: Any) -> bool:
    if hasattr(value, "dtype"):
        return True
    items = value if isinstance(value, list | tuple) else [value]
    return not any(is_list(one) or is_statement(one) or is_matrix_form(one) for one in items)


def _role(heading: object) -> str | None:
    word = tidy(str(heading))
    roles = (role for role, pattern in HEADINGS.items() if pattern.fullmatch(word))
    return next(roles, None) or limit_called(word)


def matrix_relations(
    item: Any, reader: SideReader, place: str, key: str | None = None
) -> Iterator[Relation]:
    """A relation for each row that has a limit. `key` names the rows that have no name."""
    owner = f"{place}'" if place.endswith("s") else f"{place}'s"
    for given, called in _restated(item, reader, place):
        places = {role: f"{owner} {called.get(role, role)}" for role in (*HEADINGS, "lb", "ub")}
        for row in _rows(given, reader, places):
            yield row if row.name else row._replace(name=key)


def _restated(
    item: Any, reader: SideReader, place: str
) -> Iterator[tuple[Mapping[str, Any], Mapping[str, Any]]]:
    """Each matrix with its parts by role, and with what the user calls those parts."""
    if is_pandas(item):
        yield _from_table(item, reader, place), {"A": "coefficients"}
    elif isinstance(item, list | tuple) and _is_row(item):
        row = item[0] if len(item) == 3 and is_list(item[0]) else item[:-2]
        yield {"A": row, "sign": item[-2], "rhs": item[-1]}, {}
    elif isinstance(item, list | tuple):
        yield {"A": item[0], "lb": item[1], "ub": item[2]}, {}
    elif not isinstance(item, Mapping):
        yield {"A": item.A, "lb": item.lb, "ub": item.ub}, {}
    elif item.keys() <= LINPROG_KEYS:
        for (a, b), sign in LINPROG.items():
            if (item.get(a) is None) != (item.get(b) is None):
                raise InputError(f"{place} needs both {a} and {b}, or neither")
            if item.get(a) is not None:
                yield {"A": item[a], "sign": sign, "rhs": item[b]}, {"A": a, "rhs": b}
    else:
        called = {str(_role(key)): key for key in item}
        if len(called) < len(item) or not _is_complete(called):
            raise InputError(
                f"{place} has the keys {quoted(', '.join(map(str, item)))}, but it needs A, and "
                f"{LIMITS}; or only the keys A_ub, b_ub, A_eq and b_eq"
            )
        yield {role: item[key] for role, key in called.items()}, called


def _is_complete(parts: Mapping[str, Any]) -> bool:
    limits = parts.keys() - {"A", "names"}
    return "A" in parts and limits in ({"lb"}, {"ub"}, {"lb", "ub"}, {"sign", "rhs"})


def _from_table(table: Any, reader: SideReader, place: str) -> dict[str, Any]:
    """A column that has a variable's name holds its coefficients, whatever else it could mean."""
    given, of_variables = {}, []
    for k, heading in enumerate(table.columns):
        role = _role(heading)
        if role in (None, "A") or reader.find(tidy(str(heading))) is not None:
            of_variables.append(k)
        elif role in given:
            raise InputError(f"{place} has two columns for {role}")
        else:
            given[str(role)] = table.iloc[:, k]
    if not _is_complete(given := given | {"A": table.iloc[:, of_variables]}):
        raise InputError(f"{place} is a table, so beside the variables it needs columns {LIMITS}")
    return given


def _rows(
    given: Mapping[str, Any], reader: SideReader, places: Mapping[str, str]
) -> Iterator[Relation]:
    matrix, columns = _coefficients(given["A"], reader, places["A"])
    if (count := matrix.shape[0]) - len(matrix.row) > MOST_UNWRITTEN_CONSTRAINTS:
        raise InputError(
            f"{places['A']} may have at most {MOST_UNWRITTEN_CONSTRAINTS:,} more rows than "
            "nonzero entries"
        )
    _require_same_rows(given, places)
    parts = {
        role: _for_each_row(given.get(role), count, places[role]) for role in places if role != "A"
    }
    labels = names_among(matrix_labels(given["A"])[0])
    names = labels if labels and given.get("names") is None else parts["names"]
    start, values = matrix.row_starts().tolist(), matrix.values.ratios().fractions()
    for i in range(count):
        if "sign" in given:
            written = _ends(parts["sign"][i], parts["rhs"][i], places)
        else:
            written = [(parts[role][i], places[role]) for role in ("lb", "ub")]
        lower, upper = (
            None if is_no_limit(limit, bool(k)) else fraction(limit, place)
            for k, (limit, place) in enumerate(written)
        )
        if lower is None and upper is None:
            continue
        entries = range(start[i], start[i + 1])
        decimals = [
            *(values[k] for k in entries if not isinstance(matrix.values.special.get(k), Fraction)),
            *(
                end
                for end, (limit, _) in zip((lower, upper), written, strict=True)
                if end and not isinstance(scalar(limit), Fraction)
            ),
        ]
        terms = {columns[matrix.col[k]]: values[k] for k in entries}
        is_unnamed = names[i] is None or names[i] != names[i]  # NaN is a missing name.
        name = None if is_unnamed else str(names[i]).strip() or None
        yield Relation(terms, lower, upper, any(map(is_long_decimal, decimals)), name)


def _ends(sign: object, rhs: object, places: Mapping[str, str]) -> list[tuple[Any, str]]:
    """The lower and the upper limit that a sign and a right-hand side stand for."""
    if (plain := SIGNS.get(str(sign).strip())) is None:
        raise InputError(f"{places['sign']} has {quoted(sign)}, but a sign is <=, >= or =")
    if is_no_limit(rhs, True) and is_no_limit(rhs, False):
        raise InputError(f"{places['rhs']} lacks a number")
    return [(None if plain == without else rhs, places["rhs"]) for without in ("<=", ">=")]


def names_among(labels: Names | None) -> Names | None:
    """The labels of a pandas index, unless they only count or could not be given as names."""
    return labels if labels and are_names(tuple(dict.fromkeys(labels))) else None


def _require_same_rows(given: Mapping[str, Any], places: Mapping[str, str]) -> None:
    """The parts are taken by position, so those that label the rows must agree."""
    labelled = [
        (places[role], part.index)
        for role, part in given.items()
        if is_pandas(part) and (role != "A" or part.ndim == 2)
    ]
    for (first, rows), (second, others) in pairwise(labelled):
        if not rows.equals(others):
            raise InputError(f"{second} must have the row labels of {first}, in their order")


def _for_each_row(value: Any, count: int, place: str) -> Sequence[Any]:
    """One value serves all the rows."""
    items = list(limits_in(value, place))
    if len(items) not in (1, count):
        raise InputError(f"{place} has {len(items)} entries, but A has {counted(count, 'row')}")
    return items * count if len(items) == 1 else items


def _coefficients(a: Any, reader: SideReader, place: str) -> tuple[Matrix, Sequence[int]]:
    """The matrix, and the variable of each of its columns."""
    n, is_sequence = reader.n, isinstance(a, list | tuple) and len(a) > 0
    is_one_row = (is_sequence and not is_list(a[0])) or getattr(a, "ndim", 2) == 1
    rows: Any = [a] if is_one_row or _is_by_name(a) else a
    columns: Sequence[int] = range(n)
    if is_pandas(a) and (a.shape[-1] != n or a.axes[-1].tolist() != list(columns)):
        columns = _variables(a.axes[-1].tolist(), reader, place)
    elif isinstance(rows, list | tuple) and rows and all(map(_is_by_name, rows)):
        rows = {
            "shape": (len(rows), n),
            "row": [i for i, row in enumerate(rows) for _ in row],
            "col": [j for row in rows for j in _variables(row, reader, place)],
            "data": [value for row in rows for value in row.values()],
        }
    matrix = conversion.matrix(rows, place)
    if matrix.shape[1] != len(columns) and matrix.shape != (0, 0):
        has = counted(n, "variable")
        raise InputError(f"{place} has {matrix.shape[1]} columns, but there are {has}")
    return matrix, columns


def _is_by_name(row: Any) -> bool:
    """Whether it maps names to coefficients. A sparse matrix may be a mapping too."""
    return isinstance(row, Mapping) and not hasattr(row, "shape") and not is_list(row.get("shape"))


def _variables(names: Iterable[Any], reader: SideReader, place: str) -> list[int]:
    found: dict[int, None] = {}
    for name in names:
        if (j := reader.find(tidy(str(name)))) is None or j in found:
            raise InputError(
                f"the labels of {place} must be distinct names of variables, "
                f"but one is {quoted(name)}"
            )
        found[j] = None
    return list(found)
