"""The exceptions that leave the library."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from bfre_sat.base.pickles import PickledByName

LONGEST_QUOTE = 60


class InputError(PickledByName, ValueError):
    """The problem or an option is not valid. The message names the field and the value."""

    # If a file could not be written after a search, the answer that the search had found.
    result: Any = None


class InvalidCertificate(InputError):
    """A certificate does not hold. `line` counts from 1, and `rule` is the one that fails there."""

    def __init__(self, line: int, rule: str, reason: str) -> None:
        super().__init__(line, rule, reason)
        self.line, self.rule, self.reason = line, rule, reason

    def __str__(self) -> str:
        return f"line {self.line}, rule {self.rule}: {self.reason}"


class CertificationError(PickledByName, RuntimeError):
    """An answer failed its exact check. That is a fault of bfre-sat, never of the input."""


def quoted(value: object) -> str:
    """A user's value, short and printable, for a message."""
    if isinstance(value, int) and value.bit_length() > 4 * LONGEST_QUOTE:
        return f"an integer of {value.bit_length()} bits"
    if isinstance(value, Fraction) and max(map(abs, value.as_integer_ratio())) >> 4 * LONGEST_QUOTE:
        return "a very long fraction"
    text = repr(str(value)) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= LONGEST_QUOTE else f"{text[: LONGEST_QUOTE - 3]}..."


def choice(value: object, name: str, allowed: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        options = ", ".join(map(repr, allowed))
        raise InputError(f"{name} is {quoted(value)}, but it must be one of {options}")
    return str(value)
