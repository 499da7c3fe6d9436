"""How an Evaluation shows itself: the verdict on the point, and the rows that it misses."""

from collections.abc import Iterator

from bfre_sat.model.labels import NUMBERED, constraints_text, counted
from bfre_sat.results import Evaluation
from bfre_sat.results.display.document import Paragraph, Table
from bfre_sat.results.display.point_tables import missed_rows_table
from bfre_sat.results.display.summary import Facts, objective_text

MOST_VARIABLES_NAMED = 8


def evaluation_facts(found: Evaluation) -> Facts:
    faults = []
    if found.missed_rows:
        faults.append(f"misses {counted(len(found.missed_rows), 'row')}")
    if found.missed_constraints:
        faults.append(
            f"misses {constraints_text(found.missed_constraints, found._constraint_names)}"
        )
    if found.missed_bounds:
        labels = found._labels or NUMBERED
        faults.append(f"misses {labels.bounds(found.missed_bounds, MOST_VARIABLES_NAMED)}")
    elif outside := [j for j, value in enumerate(found.exact_x) if not 0 <= value <= 1]:
        names = ", ".join(map((found._labels or NUMBERED).variable, outside[:MOST_VARIABLES_NAMED]))
        more = len(outside) - MOST_VARIABLES_NAMED
        faults.append(f"has {names}{f' and {more:,} more' * (more > 0)} outside [0, 1]")
    return {
        "status": "feasible"
        if found.feasible
        else f"not feasible (the point {' and '.join(faults)})",
        "objective": objective_text(found.objective, found.exact_objective),
        "residual": f"{found.residual:.6g}" if found.residual else None,
    }


def evaluation_tables(found: Evaluation, remedy: str) -> Iterator[Paragraph | Table]:
    if found._missed:
        yield from missed_rows_table(found._missed, len(found.missed_rows), remedy)
