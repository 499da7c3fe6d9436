"""`Problem`'s arguments from a format in which every name must be known: JSON or NumPy's."""

from collections.abc import Mapping
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.io.read.side_arguments import side_arguments
from bfre_sat.io.read.side_names import side_called
from bfre_sat.io.read.vocabulary import KEYS, key_called, nearest, sources_of


def under_their_keys(named: Mapping[str, Any], kind: str) -> dict[str, Any]:
    """`kind` is what the format calls a name. None stands for the default."""
    sources = sources_of(named) | ({"solutions": "solutions"} if "solutions" in named else {})
    keys = (*KEYS, "solutions", "lb", "ub", "A_ub", "b_ub", "A_eq", "b_eq")
    for name in named:
        if name not in sources.values() and not side_called(name):
            key = key_called(name) or nearest(name, keys)
            hint = f"did you mean {key!r}? " if key else ""
            raise InputError(
                f"unknown {kind} {quoted(name)}; {hint}the {kind}s are {', '.join(keys)}"
            )
    given = {name: value for name, value in named.items() if value is not None}
    side = side_arguments({name: value for name, value in given.items() if side_called(name)})
    return {key: given[name] for key, name in sources.items() if name in given} | side


def by_name(pairs: list[tuple[str, Any]], what: str = "") -> dict[str, Any]:
    """A name that is given twice is refused. `what` comes before it in the message."""
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise InputError(f"{what}{quoted(name)} is given twice")
        values[name] = value
    return values
