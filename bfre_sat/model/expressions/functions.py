"""Objective text beyond quadratics. The grammar of text.py gains these atoms:

    function "(" sum {"," sum} ")"  |  "|" sum "|"  |  "pi"  |  "e"

A variable's name outranks "pi" and "e". After a backslash, as in LaTeX, a name is never a variable.
"""

import re
from fractions import Fraction
from typing import Any

from bfre_sat.model.expressions.nodes import NO_VARIABLE
from bfre_sat.model.expressions.polynomials import Fault, constant
from bfre_sat.model.expressions.text import CLOSERS, Parser
from bfre_sat.model.expressions.trees import FUNCTIONS, TreeAlgebra, as_node

NAMES = {name: name for name in FUNCTIONS} | {"ln": "log"}
_COMMAND = re.compile(rf"\\(?:[{{}}]|(?:{'|'.join(NAMES)}|pi)(?![A-Za-z]))")
_DECIMAL_COMMA = re.compile(r"(?<![\w.])[0-9]+,[0-9]")
_OPENS = re.compile(r"(?:\s|\\left)*\\?[({]")


class FunctionParser(Parser):
    algebra: TreeAlgebra
    # Whether the last power had an exponent that may go on, and how many bars are open.
    _ends_in_exponent, _open_bars = False, 0
    # Whether the last atom was Euler's number, for e^-2x1 is usually meant as exp(-2*x1).
    _follows_e = False

    def take(self) -> str:
        taken = super().take()
        if self.kind == "\\" and (command := _COMMAND.match(self.text, self.start)):
            self.word, self.end = command[0], command.end()
            self.kind = self.word[1] if self.word[1] in "{}" else "name"
        return taken

    def has_implied_factor(self, follows_division: bool) -> bool:
        opens_bar = self.kind == "|" and not self._open_bars and "\n" not in self.space
        is_implied = opens_bar or super().has_implied_factor(follows_division)
        if is_implied and (follows_division or self._ends_in_exponent):
            self.at, place = self.start, "divisor" if follows_division else "exponent"
            raise Fault(f"this factor may or may not belong to the {place}; write * or brackets")
        return is_implied

    def exponent(self) -> Any:
        is_of_e, value = self._follows_e, super().exponent()
        is_bracketed = self.text[self.at] in ")}"
        may_go_on = is_of_e or as_node(value).variable != NO_VARIABLE
        self._ends_in_exponent = may_go_on and not is_bracketed
        return value

    def atom(self) -> Any:
        name = NAMES.get(self.word.removeprefix("\\").lower()) if self.kind == "name" else None
        is_free = self.kind == "name" and self.algebra.find(self.word) is None
        is_e = is_free and self.word == "e"
        if name and _OPENS.match(self.text, self.end):
            value = self._call(name, is_free)
        elif name and is_free and name not in ("max", "min"):
            self.at = self.start
            raise Fault(f"write the argument in brackets, as in {name}(x1)")
        elif is_free and self.word in ("pi", "π", r"\pi", "e"):
            self.take()
            value = self.algebra.call(*(("exp", [constant(Fraction(1))]) if is_e else ("pi", [])))
        elif self.kind == "|":
            self._open_bars += 1
            value = self.algebra.call("abs", self._arguments("|"))
            self._open_bars -= 1
        else:
            value = super().atom()
        self._ends_in_exponent, self._follows_e = False, is_e
        return value

    def _call(self, name: str, is_free: bool) -> Any:
        word, start = self.take(), self.at
        if not is_free:
            raise Fault(f"{word} is a variable too; write {word}*(...) or \\{name}(...)")
        if self.kind not in CLOSERS:
            raise self.unexpected("(")
        args = self._arguments(CLOSERS[self.kind], is_list=name in ("max", "min"))
        self.at = start
        if name in ("max", "min") and len(args) == 1:
            raise Fault(f"give {name} several arguments, or give {name!r} as the sense")
        return self.algebra.call(name, args)

    def _arguments(self, closer: str, is_list: bool = False) -> list[Any]:
        args: list[Any] = []
        while not args or (is_list and self.kind == ","):
            if args and _DECIMAL_COMMA.match(self.text, self.at):
                raise Fault("write decimals with a point, or a space after this comma")
            self.take()
            args.append(self.algebra.total(self.terms()))
        if self.kind != closer:
            raise self.unexpected(closer)
        self.take()
        return args
