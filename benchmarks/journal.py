"""Results on disk, a line each, written as they come so that an interrupted race resumes."""

import hashlib
import json
from dataclasses import asdict
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import bfre_encoders
import bfre_sat
from benchmarks.guests import guest_named
from bfre_sat import InputError
from bfre_sat.comparison.records import PEERS, Rules, Run, installed_peers


class Journal:
    """A result is reused only under the same rules and for the same build of its solver."""

    def __init__(self, path: Path, rules: Rules) -> None:
        self._path, self._rules = path, rules
        self._records: list[dict[str, Any]] = []
        text = path.read_bytes() if path.exists() else b""
        self._is_in_mid_line = not text.endswith(b"\n") and bool(text)
        for number, line in enumerate(text.splitlines(), 1):
            if not line.startswith(b'{"instance"'[: len(line)]):
                raise InputError(f"{path}: line {number} is not a result; choose another --results")
            try:
                self._records.append(json.loads(line))
            except ValueError:
                continue  # cut short by a crash, so that run is made again

    def find(self, instance: str, solver: str) -> Run | None:
        wanted = self._key(instance, solver).items()
        for record in reversed(self._records):
            if wanted <= record.items():
                return Run(**record["run"])
        return None

    def add(self, instance: str, solver: str, run: Run) -> None:
        record = self._key(instance, solver) | {"run": asdict(run)}
        self._records.append(record)
        with self._path.open("a", encoding="utf-8") as file:
            file.write("\n" * self._is_in_mid_line + json.dumps(record) + "\n")
        self._is_in_mid_line = False

    def values(self, instance: str) -> list[float]:
        """Of every point ever recorded, under any rules."""
        runs = (record["run"] for record in self._records if record["instance"] == instance)
        return [run["value"] for run in runs if run["value"] is not None]

    def _key(self, instance: str, solver: str) -> dict[str, Any]:
        build = build_of(solver)
        return {"instance": instance, "solver": solver, "build": build} | asdict(self._rules)


@cache
def build_of(name: str) -> str:
    """An outside solver's version, or a checksum of the source."""
    if guest := guest_named(name):
        return guest.build
    solver = name.partition(":")[0]
    if solver in PEERS:
        is_installed = solver in installed_peers()
        return f"{PEERS[solver]} {metadata.version(PEERS[solver]) if is_installed else 'absent'}"
    digest = hashlib.sha256()
    for package in (bfre_sat, bfre_encoders):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"bfre-sat {bfre_sat.__version__} ({digest.hexdigest()[:8]})"
