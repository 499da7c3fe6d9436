"""The argument `constraints`, in any of its forms, as checked side constraints."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact import conversion
from bfre_sat.base.exact.scalars import checked
from bfre_sat.model.axis_labels import vector_labels
from bfre_sat.model.constraint_matrices import is_matrix_form, matrix_relations, names_among
from bfre_sat.model.expressions import symbolic
from bfre_sat.model.expressions.linear_sums import EVERY, LINEAR_ONLY, SideReader
from bfre_sat.model.expressions.relations import Relation, is_statement, relations_of, statements
from bfre_sat.model.labels import Labels, checked_names, counted, exact_text
from bfre_sat.model.limits import MOST_UNWRITTEN_CONSTRAINTS
from bfre_sat.model.side_constraints import SideConstraint
from bfre_sat.model.spelling import name_in_text

EXPECTED = "a list of relations such as 'x1 + 2*x2 <= 1', or a LinearConstraint"
RECORD_FIELDS = {"expression", "constraint", "text"}


class _Entry(NamedTuple):
    """One statement, one matrix with its limits, or one constraint of another problem."""

    item: Any
    place: str  # where it stands in the argument, for a message
    key: str | None  # its name, if a mapping holds it


def constraints_of(value: Any, labels: Labels, n: int) -> tuple[SideConstraint, ...]:
    """The constraints as they are stated, with no widening."""
    if value is None:
        return ()
    reader = SideReader(labels, n)
    found = _spelt_out([one for entry in _entries(value) for one in _constraints(entry, reader)], n)
    # Names that only repeat the numbering are dropped, as those of rows are.
    if all(one.name in (None, str(k)) for k, one in enumerate(found, start=1)):
        return tuple(replace(one, name=None) if one.name else one for one in found)
    return tuple(found)


def _entries(value: Any) -> Iterator[_Entry]:
    is_one = isinstance(value, str | Mapping) or symbolic.is_symbolic(value)
    if is_one or is_matrix_form(value) or _is_function(value):
        yield from _entries_of_item(value, "constraints")
    else:
        keys = names_among(vector_labels(value))
        for k, item in enumerate(conversion.line_of(value, "constraints", EXPECTED)):
            yield from _entries_of_item(item, f"constraints[{k}]", keys[k] if keys else None)


def _entries_of_item(item: Any, place: str, key: str | None = None) -> Iterator[_Entry]:
    if isinstance(item, str):
        yield from (_Entry(statement, place, key) for statement in statements(item))
    elif isinstance(item, SideConstraint) or is_statement(item) or is_matrix_form(item):
        yield _Entry(item, place, key)
    elif _is_function(item):
        raise InputError(
            f"{place} is a function, which counts as nonlinear, but {LINEAR_ONLY}: "
            f"it must be {EXPECTED}, which needs A and its limits"
        )
    elif isinstance(item, Mapping) and _is_record(item):
        (field,) = item.keys() - {"name"}
        name = item.get("name")
        yield from _entries_of_item(item[field], place, key if name in (None, "") else str(name))
    elif isinstance(item, Mapping) and key is None:
        for name, named in item.items():
            yield from _entries_of_item(named, f"{place}[{quoted(name)}]", str(name))
    else:
        is_decided = str(item) in ("True", "False")
        hint = "; SymPy writes an equation as Eq(left, right), not with ==" * is_decided
        raise InputError(f"{place} is {quoted(item)}, but it must be a linear relation{hint}")


def _is_record(item: Mapping[Any, Any]) -> bool:
    """Such as {"name": "budget", "expression": "x1 + x2 <= 1"}."""
    fields = item.keys() - {"name"}
    has_text = len(fields) == 1 and fields <= RECORD_FIELDS and is_statement(item[min(fields)])
    return has_text and not is_statement(item.get("name"))


def _is_function(item: Any) -> bool:
    """Whether it is SciPy's NonlinearConstraint, its older form as a mapping, or a function."""
    function = item.get("fun") if isinstance(item, Mapping) else getattr(item, "fun", item)
    return callable(function) and not symbolic.is_symbolic(function)


def _constraints(entry: _Entry, reader: SideReader) -> Iterator[SideConstraint]:
    item, place, key = entry
    if isinstance(item, SideConstraint):
        if max(item.variables, default=0) >= reader.n:
            has = counted(reader.n, "variable")
            raise InputError(f"the constraints need more than {has}; replace them too")
        yield item.stated
        return
    read = matrix_relations if is_matrix_form(item) else relations_of
    for relation in read(item, reader, place, key):
        yield _checked(relation, place)


def _spelt_out(constraints: list[SideConstraint], n: int) -> list[SideConstraint]:
    """With a constraint for each variable in place of one that holds for all of them."""
    if n * sum(one.variables == (EVERY,) for one in constraints) > MOST_UNWRITTEN_CONSTRAINTS:
        raise InputError(
            f"an x for every variable may stand for at most {MOST_UNWRITTEN_CONSTRAINTS:,} side "
            "constraints in all; give these limits as bounds"
        )
    found: list[SideConstraint] = []
    for one in constraints:
        is_generic = one.variables == (EVERY,)
        found += [replace(one, variables=(j,)) for j in range(n)] if is_generic else [one]
    return found


def _checked(relation: Relation, place: str) -> SideConstraint:
    terms, lower, upper, looks_computed, name = relation
    for value in filter(None, (*terms.values(), lower, upper)):
        checked(value, f"a number of {place}")
    if lower is not None and upper is not None and lower > upper:
        limits = f"{exact_text(lower)} and {exact_text(upper)}"
        raise InputError(
            f"{place} has the limits {limits}, but the lower one cannot be the greater"
        )
    if name is not None:
        (name,) = checked_names([name], lambda _: f"a name in {place}")
        name_in_text(name)  # Raises if `save` could not write it.
    variables = tuple(sorted(terms))
    coefficients = tuple(terms[j] for j in variables)
    return SideConstraint(variables, coefficients, lower, upper, name, looks_computed)
