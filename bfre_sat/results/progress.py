"""What `solve` tells its `progress` callback."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The fields mean what `Result`'s do. The first four are None until there is a solution."""

    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    relative_gap: float | None = None
    nodes: int = 0
    seconds: float = 0.0
