"""What a race is made of: who runs, under which rules, and what came of it."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from bfre_sat.base.errors import InputError, quoted
from bfre_sat.methods import METHODS

# For each outside solver, the package that brings it.
PEERS = {"scip": "pyscipopt", "gurobi": "gurobipy"}
PEER_MODELS = ("tightened", "paper")
NO_PRESOLVE = "no-presolve"
# The fields of a Run that users see.
SHOWN = ("status", "value", "bound", "seconds", "nodes", "note")


@dataclass(frozen=True)
class Entrant:
    """One of our methods, with or without presolve, or a peer on one model."""

    solver: str
    variant: str = ""

    @property
    def is_peer(self) -> bool:
        return self.solver in PEERS

    def __str__(self) -> str:
        return f"{self.solver}:{self.variant}" if self.variant else self.solver


@dataclass(frozen=True)
class Rules:
    time_limit: float
    gap: float = 1e-9
    threads: int = 1


@dataclass(frozen=True)
class Run:
    """`status` is a Result's, or "skipped" or "failed" with the reason in `note`."""

    status: str
    value: float | None = None  # of a point that was checked exactly
    bound: float | None = None
    seconds: float | None = None
    nodes: int | None = None
    note: str = ""
    slack: float = 0.0  # how far the solver's own tolerances may have put `bound` wrong
    megabytes: float | None = None

    @property
    def is_proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def shown(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SHOWN}


def installed_peers() -> list[str]:
    return [name for name, package in PEERS.items() if find_spec(package)]


def entrants_named(name: str) -> list[Entrant]:
    """A peer's bare name stands for both of its models."""
    solver, colon, variant = name.partition(":")
    variants = PEER_MODELS if solver in PEERS else (NO_PRESOLVE,)
    if solver not in (*METHODS, *PEERS) or (colon and variant not in variants):
        raise InputError(
            f"the solver is {quoted(name)}, but it must be one of {', '.join(METHODS)}, perhaps "
            f"with :{NO_PRESOLVE}, or {' or '.join(PEERS)}, perhaps with :tightened or :paper"
        )
    if solver in PEERS and not variant:
        return [Entrant(solver, model) for model in PEER_MODELS]
    return [Entrant(solver, variant)]
