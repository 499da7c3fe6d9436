"""A .m file of plain assignments. It is parsed and never run, so anything else in it is refused."""

import math
import re
from typing import Any

import numpy as np

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.base.exact.scalars import SMALLEST_DEGREE, NotANumber, scalar
from bfre_sat.io.read.fills import with_fills_written_out
from bfre_sat.io.read.tables.matrix_text import bracketed_rows

_TEXT = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_BLOCK_COMMENT = r"^[ \t]*[%#]\{[ \t]*$(?s:.*?)(?:^[ \t]*[%#]\}[ \t]*$|\Z)"
_TEXT_OR_COMMENT = re.compile(rf"({_TEXT})|{_BLOCK_COMMENT}|[%#].*|(\.\.\.).*\n?", re.MULTILINE)
# A continued line's end is kept as this, so that lines can still be counted.
CONTINUED = "\v"
_STATEMENT = re.compile(
    rf"""(?: (?P<clear>clear(?:vars|[ ]all)?) | clc | close[ ]all | format(?:[ ]\w+)*
      | (?P<name>[A-Za-z]\w*+(?:\.\w++)?) [ \t\v]*=[ \t\v]*
        (?: (?P<text>{_TEXT})
          | [\[{{](?P<texts>(?:[\s,;]*+(?:{_TEXT}))++)[\s,;]*+[\]}}]
          | \[(?P<matrix>[^\[\]]*+)\]
          | (?P<number>[-+]?[\w.]++(?:[-+/][\d.]++)?) )
        (?P<transposed>(?<=[\]}}])\.?')? )
      [ \t]*(?:[;,\n][\s;,]*+|\Z)""",
    re.VERBOSE,
)
_WORDS = {"true": 1.0, "false": 0.0, "inf": math.inf, "+inf": math.inf, "-inf": -math.inf}


def variables(source: str) -> dict[str, Any]:
    code = _TEXT_OR_COMMENT.sub(_uncommented, re.sub(r"\r\n?", "\n", source))
    code = with_fills_written_out(code)
    found: dict[str, Any] = {}
    at = len(code) - len(code.lstrip())
    while at < len(code):
        try:
            if not (statement := _STATEMENT.match(code, at)):
                raise InputError(
                    f"{quoted(code[at : at + 99].splitlines()[0])} would have to be run"
                )
            if statement["clear"]:
                found.clear()
            elif statement["name"]:
                _assign(found, statement["name"], _value(statement))
        except InputError as error:
            line = code.count("\n", 0, at) + code.count(CONTINUED, 0, at) + 1
            raise InputError(
                f"line {line}: {error}. Only assignments such as b = [0.2 1/3] are read; "
                "or run the script, and save its variables"
            ) from None
        at = statement.end()
    return found


def comments(source: str) -> list[str]:
    return [found[0] for found in _TEXT_OR_COMMENT.finditer(source) if not (found[1] or found[2])]


def _uncommented(match: re.Match[str]) -> str:
    return match[1] or (CONTINUED if match[2] else "\n" * match[0].count("\n"))


def _assign(found: dict[str, Any], name: str, value: Any) -> None:
    struct, _, field = name.rpartition(".")
    scope = found.setdefault(struct, {}) if struct else found
    if not isinstance(scope, dict):
        raise InputError(f"{struct} is not a struct")
    scope[field] = value


def _value(statement: re.Match[str]) -> Any:
    if texts := statement["text"] or statement["texts"]:
        return np.array(
            [text[1:-1].replace(2 * text[0], text[0]) for text in re.findall(_TEXT, texts)]
        )
    rows = [cells for _, cells in bracketed_rows(statement["number"] or statement["matrix"])]
    if len(set(map(len, rows))) > 1:
        raise InputError(f"the rows of {statement['name']} differ in length")
    matrix = np.array([[_number(cell) for cell in row] for row in rows], dtype=object)
    return matrix.T if statement["transposed"] else matrix


def _number(word: str) -> Any:
    try:
        return (
            _WORDS[name]
            if (name := word.replace("Inf", "inf")) in _WORDS
            else scalar(word, SMALLEST_DEGREE)
        )
    except NotANumber as error:
        raise InputError(f"an entry is {quoted(word)}, but {error}") from None
