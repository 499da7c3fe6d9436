"""The answer of `sensitivity`."""

from typing import Any, SupportsIndex

from bfre_sat.base.pickles import PickledByName
from bfre_sat.results import Result

UNPROVED = ("feasible", "unknown")


class Sensitivity(PickledByName, dict[str, list[dict[str, Any]]]):
    """A dict of "rows" and "variables" that prints as tables.

    Attributes:
        result: the answer of `solve` to the problem itself. The intervals are for its point.
        searches: how many further problems were solved.
    """

    result: Result
    searches: int
    _outline: str

    @property
    def complete(self) -> bool:
        """Whether every figure is proved."""
        statuses = {self.result.status, *(row["status"] for row in self["rows"])}
        return statuses.isdisjoint(UNPROVED) and all(one["proved"] for one in self["variables"])

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        return *super().__reduce_ex__(protocol), None, iter(self.items())

    def __str__(self) -> str:
        from bfre_sat.results.display.sensitivity import sensitivity_text

        return sensitivity_text(self)

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from bfre_sat.results.display.sensitivity import sensitivity_html

        return sensitivity_html(self)
