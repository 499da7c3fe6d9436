"""JSON problem files. A decimal in the file means itself, however long it is."""

import json
from functools import partial
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.numbers import FLOAT_DIGITS
from bfre_sat.io.read.named_values import by_name, under_their_keys
from bfre_sat.io.read.vocabulary import REQUIRED


def arguments(text: str) -> dict[str, Any]:
    """`Problem`'s arguments. A null stands for the default."""
    data = _parse(text)
    if not isinstance(data, dict):
        raise InputError(f"the file holds {quoted(data)}, but it must hold one JSON object")
    given = under_their_keys(data, "key")
    for key in REQUIRED:
        if key not in given:
            raise InputError(f"the key {key!r} is missing; for a problem with no rows, give []")
    return given


def _parse(text: str) -> Any:
    try:
        keyed = partial(by_name, what="the key ")
        return json.loads(text, parse_float=_decimal, parse_int=_integer, object_pairs_hook=keyed)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON at {place}: {_fault(error)}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a problem") from None


def _fault(error: json.JSONDecodeError) -> str:
    """The parser's message, with the text that it stopped at."""
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if before.endswith(",") and after.startswith(("]", "}")):
        return f"a trailing comma is not allowed before {after[0]!r}"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if not after.strip():
        return "the file ends before the JSON does"
    return f"{error.msg.removesuffix(' at')} at {quoted(after[:20].splitlines()[0])}"


def _decimal(text: str) -> float | str:
    """A float if that loses nothing, and otherwise the text, which `Problem` reads exactly."""
    value = float(text)
    is_short = len(text) <= FLOAT_DIGITS and "e" not in text and "E" not in text
    return value if is_short or repr(value) == text else text


def _integer(text: str) -> int | str:
    return int(text) if len(text) <= 2 * FLOAT_DIGITS else text
