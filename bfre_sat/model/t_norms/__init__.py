"""The t-norms, by the names that users write."""

import re
import unicodedata
from functools import lru_cache

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.scalars import MINUS_SIGNS, fraction
from bfre_sat.model.t_norms import irrational, rational
from bfre_sat.model.t_norms.interface import TNorm

__all__ = ["T_NORMS", "TNorm", "family_named", "t_norm_named"]

T_NORMS: dict[str, type[TNorm]] = {
    family.name: family
    for family in (
        rational.Product,
        rational.Minimum,
        rational.Lukasiewicz,
        rational.Hamacher,
        rational.Einstein,
        rational.SugenoWeber,
        rational.DuboisPrade,
        irrational.Frank,
        irrational.Yager,
        irrational.Dombi,
        irrational.SchweizerSklar,
        irrational.AczelAlsina,
    )
}
NAMES = ", ".join(repr(name + "(p)" * bool(kind.allowed)) for name, kind in T_NORMS.items())

_BY_LETTERS = {name.replace("-", ""): family for name, family in T_NORMS.items()}
_BY_LETTERS |= {"prod": rational.Product, "luk": rational.Lukasiewicz, "luka": rational.Lukasiewicz}
_CALL = re.compile(r"([^(]*)(?:\(\s*(?:[pP]\s*=)?([^()]*)\)\s*)?")
_JOINERS = re.compile(rf"[\s_{MINUS_SIGNS}\u0300-\u036f-]")


def family_named(text: str) -> type[TNorm] | None:
    """Whatever its parameter, letter case, accents and hyphens are. "max-" may come first."""
    name = unicodedata.normalize("NFKD", text.partition("(")[0]).casefold().replace("ł", "l")
    return _BY_LETTERS.get(_JOINERS.sub("", name).removeprefix("max"))


def t_norm_named(text: object) -> TNorm:
    """Its `str` is the one way in which we write it."""
    if not isinstance(text, str):
        raise _unknown(text)
    return _parsed(str(text))


@lru_cache(maxsize=256)
def _parsed(text: str) -> TNorm:
    call, family = _CALL.fullmatch(text), family_named(text)
    if call is None or family is None:
        raise _unknown(text)
    opening = f"composition is {quoted(text)}, but {family.name}"
    if family.allowed is None:
        if call[2] is not None:
            raise InputError(f"{opening} takes no parameter")
        return family()
    if not (call[2] or "").strip():
        raise InputError(f"{opening} needs a parameter {family.allowed}, as in {family.name}(0.5)")
    p = fraction(call[2], f"the parameter of {family.name}, a number {family.allowed},")
    if not family.allows(p):
        raise InputError(f"{opening} needs a parameter {family.allowed}")
    return family(p)


def _unknown(text: object) -> InputError:
    return InputError(f"composition is {quoted(text)}, but it must be one of {NAMES}")
