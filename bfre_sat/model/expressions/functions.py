"""Objective text beyond quadratics. The grammar of text.py gains these atoms:

    function "(" sum {"," sum} ")"  |  "|" sum "|"  |  "pi"  |  "e"

and in place of a sum there may stand the largest (∨) of the smallest (∧) of some products:

    product {"∧" product} {"∨" product {"∧" product}}

A variable's name outranks "pi", "e" and YIELDING_NAMES. After a backslash, as in LaTeX, a name
is never a variable.
"""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from bfre_sat.model.expressions.nodes import NO_VARIABLE
from bfre_sat.model.expressions.polynomials import Fault, constant
from bfre_sat.model.expressions.text import CLOSERS, Parser
from bfre_sat.model.expressions.trees import FUNCTIONS, TreeAlgebra, as_node

NAMES = {name: name for name in FUNCTIONS} | {"ln": "log", "log_2": "log2", "log_10": "log10"}
# Beside a variable called tan, text has always meant a product by tan(x1), and still does.
YIELDING_NAMES = ("log2", "log10", "pow", "tan")
_MOST_ARGUMENTS = {"log": 2, "pow": 2, "max": math.inf, "min": math.inf}
_JOINS = {
    **dict.fromkeys(("∨", r"\vee", r"\lor"), "∨"),
    **dict.fromkeys(("∧", r"\wedge", r"\land"), "∧"),
}
_COMMANDS = "|".join(sorted([*NAMES, "pi", "vee", "lor", "wedge", "land"], reverse=True))
_COMMAND = re.compile(rf"\\(?:[{{}}]|(?:{_COMMANDS})(?![A-Za-z]))")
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
            self.kind = self.word[1] if self.word[1] in "{}" else _JOINS.get(self.word, "name")
        return taken

    def terms(self) -> Iterator[Any]:
        groups = [[self.product()]]
        while self.kind in ("∨", "∧"):
            if self.kind == "∨":
                groups.append([])
            self.take()
            groups[-1].append(self.product())
        yield self._extreme("max", [self._extreme("min", group) for group in groups])
        is_sum = len(groups) == len(groups[0]) == 1
        while is_sum and self.kind in ("+", "-"):
            yield self.product()
        if self.kind in ("+", "-", "∨", "∧"):
            self.at = self.start
            raise Fault("a sum beside ∨ or ∧ needs brackets, as in x1 ∨ (1 - x2) or (x1 ∨ x2) + 1")

    def _extreme(self, name: str, args: list[Any]) -> Any:
        return self.algebra.call(name, args) if len(args) > 1 else args[0]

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
        if name in YIELDING_NAMES and not is_free:
            name = None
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
        args = self._arguments(CLOSERS[self.kind], word.removeprefix("\\").lower())
        self.at = start
        if name == "pow" and len(args) == 1:
            raise Fault("give pow a base and an exponent, as in pow(x1, 3)")
        if name in ("max", "min") and len(args) == 1:
            raise Fault(f"give {name} several arguments, or give {name!r} as the sense")
        return self.algebra.call(name, args)

    def _arguments(self, closer: str, name: str = "abs") -> list[Any]:
        args: list[Any] = []
        while not args or (self.kind == "," and len(args) < _MOST_ARGUMENTS.get(name, 1)):
            # pow needs its one comma, so that is no decimal comma.
            if args and name != "pow" and _DECIMAL_COMMA.match(self.text, self.at):
                raise Fault("write decimals with a point, or a space after this comma")
            self.take()
            args.append(self.algebra.total(self.terms()))
        if self.kind != closer:
            raise self.unexpected(closer)
        self.take()
        return args
