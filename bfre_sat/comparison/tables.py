"""A comparison's runs as a table, CSV or JSON. The first two print each run as it ends."""

import csv
import json
import sys
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from bfre_sat.comparison.records import SHOWN, Run

FIELDS = ("file", "method", *SHOWN)
# A spreadsheet would evaluate a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _fields(file: str, method: str, run: Run) -> dict[str, Any]:
    return {"file": file, "method": method} | run.shown()


class Sheet(Protocol):
    def add(self, file: str, method: str, run: Run) -> None: ...

    def finish(self, disagreements: list[str], warnings: Sequence[str] = ()) -> None:
        """Called once, even after Ctrl-C. `warnings` are those from reading the problems."""
        sys.stdout.flush()


class Table(Sheet):
    def __init__(self, files: Sequence[str], methods: Sequence[str]) -> None:
        file, method = max(map(len, [*files, "file"])), max(map(len, [*methods, "method"]))
        widths = (file, method, 10, ">17", ">17", ">8", ">10", "")
        self._layout = "  ".join(f"{{:{width}}}" for width in widths)
        print(self._layout.format(*FIELDS), flush=True)

    def add(self, file: str, method: str, run: Run) -> None:
        numbers = ((run.value, ".11g"), (run.bound, ".11g"), (run.seconds, ".3f"), (run.nodes, ","))
        cells = ("-" if number is None else format(number, form) for number, form in numbers)
        print(self._layout.format(file, method, run.status, *cells, run.note).rstrip(), flush=True)


class Csv(Sheet):
    def __init__(self, files: Sequence[str], methods: Sequence[str]) -> None:
        self._writer = csv.writer(sys.stdout, lineterminator="\n")
        self._writer.writerow(FIELDS)

    def add(self, file: str, method: str, run: Run) -> None:
        file = f"./{file}" if file.startswith(FORMULA_STARTS) else file
        self._writer.writerow(_fields(file, method, run).values())
        sys.stdout.flush()


class Json(Sheet):
    def __init__(self, files: Sequence[str], methods: Sequence[str]) -> None:
        self._runs: list[dict[str, Any]] = []

    def add(self, file: str, method: str, run: Run) -> None:
        self._runs.append(_fields(file, method, run))

    def finish(self, disagreements: list[str], warnings: Sequence[str] = ()) -> None:
        whole = {"runs": self._runs, "disagreements": disagreements}
        print(json.dumps(whole | ({"warnings": warnings} if warnings else {}), allow_nan=False))


SHEETS: dict[str, Callable[[Sequence[str], Sequence[str]], Sheet]] = {
    "table": Table,
    "csv": Csv,
    "json": Json,
}
