"""Users' names for rows and variables, checked once."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.conversion import items_of
from bfre_sat.model.labels import NUMBERED, Labels

LONGEST_NAME = 200
# Controls would reach terminals, and neither XML nor UTF-8 can hold the rest.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def tidy(text: str) -> str:
    """One line, with single spaces, and with accents in their composed form."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def checked_names(items: Iterable[object], place: Callable[[int], str]) -> tuple[str, ...]:
    """`place` says where the k-th name stands, for a message."""
    seen: dict[str, int] = {}
    for k, item in enumerate(items):
        name = tidy(item) if isinstance(item, str) else ""
        if not name:
            fault = "a name must be text that is not empty"
        elif len(name) > LONGEST_NAME:
            fault = f"a name may have at most {LONGEST_NAME} characters"
        elif _UNPRINTABLE.search(name):
            fault = "a name cannot hold a control character"
        elif seen.setdefault(name, k) != k:
            fault = f"so is {place(seen[name])}, and names must differ"
        else:
            continue
        raise InputError(f"{place(k)} is {quoted(item)}, but {fault}")
    return tuple(seen)


def names_argument(value: object, argument: str) -> tuple[str, ...] | None:
    if value is None:
        return None
    return checked_names(items_of(value, argument, "a list of names"), lambda k: f"{argument}[{k}]")


def labels_of(rows: tuple[str, ...] | None, variables: tuple[str, ...] | None) -> Labels:
    """Names that only repeat the numbering are dropped, so that equal problems compare equal."""
    return Labels(_own(rows or (), NUMBERED.row_name), _own(variables or (), NUMBERED.variable))


def _own(names: tuple[str, ...], numbered: Callable[[int], str]) -> tuple[str, ...]:
    return () if all(name == numbered(k) for k, name in enumerate(names)) else names
