"""What people call `Problem`'s arguments, in every format."""

import difflib
import inspect
import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import Any

from bfre_sat.base.errors import InputError
from bfre_sat.base.exact.scalars import MINUS_SIGNS
from bfre_sat.model.problem import Problem

KEYS = tuple(inspect.signature(Problem).parameters)
REQUIRED = ("a_plus", "b")
MATRICES = ("a_plus", "a_minus", "Q")
NUMERIC = (*MATRICES, "b", "c")
SETTINGS = ("objective", "constant", "sense", "composition", "relation", "tolerance", "exact")
SHOWN = {"a_plus": "A+", "a_minus": "A-"}

_ALIASES = {
    **{key.replace("_", "").lower(): key for key in KEYS if key not in ("bounds", "constraints")},
    **dict.fromkeys(("a", "a+", "ap", "apos", "apositive"), "a_plus"),
    **dict.fromkeys(("a-", "am", "aneg", "anegative"), "a_minus"),
    "relations": "relation",
}
# These have other uses too, so each counts only where the argument is otherwise missing.
_FALLBACKS = {
    **dict.fromkeys(("f", "cost", "costs"), "c"),
    **dict.fromkeys(("h", "hessian"), "Q"),
    **dict.fromkeys(("z", "z(x)", "f(x)", "obj", "objectivefunction", "costfunction"), "objective"),
    "rhs": "b",
    **dict.fromkeys(("direction", "goal"), "sense"),
    **dict.fromkeys(("rel", "signs"), "relation"),
    "tnorm": "composition",
}
_PLAIN = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {"ł": "l"})
_ORNAMENTS = re.compile(r"\\[a-z]+|[_^{}$&]|(?<=\w)-(?=\w)|\((?=[+-]\))|(?<=[+-])\)")
_KIND = re.compile(r"^(matrix|vector)|(matrix|vector)$")


def folded(text: str) -> str:
    """Without case, spaces, raised or wide characters, and with one kind of minus."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().translate(_PLAIN).split())


def argument_called(name: str) -> str | None:
    return _ALIASES.get(bare(name))


def fallback_called(name: str) -> str | None:
    return _FALLBACKS.get(bare(name))


def key_called(name: str) -> str | None:
    return argument_called(name) or fallback_called(name)


def bare(name: str) -> str:
    """Folded, and without the ornaments and words that leave it the same name."""
    return _ORNAMENTS.sub("", _KIND.sub("", folded(name)))


def nearest(name: str, keys: Collection[str], cutoff: float = 0.6) -> str | None:
    """The key that `name` may be a misspelling of, or short for."""
    word, by_lower_case = name[:50].lower(), {key.lower(): key for key in keys}
    near = [key for key in by_lower_case if len(word) > 2 and key.startswith(word)]
    near += difflib.get_close_matches(word, by_lower_case, 1, cutoff)
    return by_lower_case[near[0]] if near else None


def sources_of(named: Mapping[str, Any]) -> dict[str, str]:
    """For each argument, the name under which it is given."""
    sources: dict[str, str] = {}
    for name in named:
        key = argument_called(name)
        # MATLAB tells b from B.
        if key and (key == name or key not in named) and sources.setdefault(key, name) != name:
            raise InputError(f"both {sources[key]} and {name} stand for {key}")
    taken = {*sources, *(("c", "Q") if "objective" in sources else ())}
    taken |= {"objective"} if taken & {"c", "Q"} else set()
    for name, value in named.items():
        key, is_text = fallback_called(name), isinstance(value, str)
        if key == "c" and is_text:
            key = "objective"
        # A number called Z is a result.
        fits = key == "relation" or is_text == (key in SETTINGS)
        if key and key not in taken and fits and sources.setdefault(key, name) != name:
            raise InputError(f"both {sources[key]} and {name} may stand for {key}")
    return sources


def is_set_aside(name: str) -> bool:
    """A leading _ is the user's way to say so. The others are hidden files and Excel's locks."""
    return name.startswith(("_", ".", "~$"))
