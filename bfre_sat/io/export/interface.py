"""What each format of export provides."""

from collections.abc import Iterator
from typing import Protocol

from bfre_sat.base.exact.ratios import Ratios


class Encoding(Protocol):
    name: str
    comment_mark: str

    def comments(self) -> Iterator[str]:
        """How the file's variables map to x."""

    def lines(self) -> Iterator[str]: ...

    def decode(self, answer: str) -> Ratios | None:
        """None if the answer says that there is no solution."""
