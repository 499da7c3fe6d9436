"""The lines of visited nodes wait in a temporary file, until the tree can be written in order."""

import json
from collections.abc import Iterable, Iterator
from typing import IO

from bfre_sat.analysis.exact_search import Case


def encoded(lines: Iterable[object]) -> bytes:
    return "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines).encode()


class Transcript:
    def __init__(self, spool: IO[bytes]) -> None:
        self._spool, self._size = spool, 0
        self._places: dict[Case, tuple[int, int]] = {}

    def keep(self, case: Case) -> None:
        length = self._spool.write(encoded(case.lines))
        self._places[case], case.lines = (self._size, length), []
        self._size += length

    def proof(self, root: Case) -> Iterator[bytes]:
        """An open node is closed by the bound that it has, so the claim must be no higher."""
        stack = [root]
        while stack:
            case = stack.pop()
            if case.is_open:
                yield encoded([*case.lines, ["close"]])
                continue
            offset, length = self._places[case]
            self._spool.seek(offset)
            yield self._spool.read(length)
            stack += case.children[::-1]
