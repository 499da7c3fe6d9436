"""What people call `Problem`'s arguments in the names of files, sheets and MATLAB variables."""

import inspect
import re
import unicodedata

from bfre_sat.base.exact.scalars import MINUS_SIGNS
from bfre_sat.model.problem import Problem

KEYS = tuple(inspect.signature(Problem).parameters)
REQUIRED = ("a_plus", "b")
MATRICES = ("a_plus", "a_minus", "Q")
SETTINGS = ("objective", "constant", "sense", "composition", "relation", "tolerance", "exact")
SHOWN = {"a_plus": "A+", "a_minus": "A-"}

_ALIASES = {
    **{key.replace("_", "").lower(): key for key in KEYS},
    **dict.fromkeys(("a", "a+", "ap", "apos", "apositive"), "a_plus"),
    **dict.fromkeys(("a-", "am", "aneg", "anegative"), "a_minus"),
    "relations": "relation",
}
_PLAIN = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {"ł": "l"})


def folded(text: str) -> str:
    """Without case, spaces, raised or wide characters, and with one kind of minus."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().translate(_PLAIN).split())


def argument_called(name: str) -> str | None:
    return _ALIASES.get(re.sub(r"[_^]|-(?=\w)", "", folded(name)))


def is_set_aside(name: str) -> bool:
    """A leading _ is the user's way to say so. The others are hidden files and Excel's locks."""
    return name.startswith(("_", ".", "~$"))
