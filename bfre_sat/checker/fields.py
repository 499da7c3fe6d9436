"""The numbers and indices of a line. Whatever does not hold raises Refusal with its reason."""

import re
from collections.abc import Iterable
from typing import Any

from flint import fmpq, fmpz

NUMBER = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*)|e(-?[0-9]{1,3}))?")


class Refusal(Exception):
    pass


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def index(value: object, count: int) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise Refusal(f"an index must be a whole number below {count}")
    return value


def items(value: object) -> list[Any]:
    """Python would also go through a text's characters, or an object's keys."""
    if not isinstance(value, list):
        raise Refusal("a field that must be a list is not one")
    return value


def numbers(texts: Iterable[object], most_bits: int) -> list[fmpq]:
    """Their common denominator is limited too, or a short line could make huge sums."""
    values, common = [], fmpz(1)
    for text in texts:
        if not isinstance(text, str) or not (match := NUMBER.fullmatch(text[:most_bits])):
            raise Refusal('a number must be text such as "3", "-7/50" or "125e-3"')
        value = fmpq(fmpz(match[1]), fmpz(match[2] or 1)) * fmpq(10) ** int(match[3] or 0)
        common = common.lcm(value.q)
        require(max(len(text), common.bit_length()) < most_bits, "its numbers are too long")
        values.append(value)
    return values
