"""Each question, with each t-norm and with bounds, against the definition."""

from fractions import Fraction

import pytest

import bfre_sat
from bfre_sat import Problem
from bfre_sat.model.t_norms import T_NORMS
from tests.support.definition import Definition

TIE = Fraction(1, 10**12)
COMPOSITIONS = [name + "(0.5)" * bool(family.allowed) for name, family in T_NORMS.items()][3:]
DATA = {
    "a_plus": [[0.8, 0.7], [0, 0.9]],
    "a_minus": [[0, 0], [0.6, 0]],
    "b": [0.4, 0.2],
    "relation": ["=", ">="],
    "c": [1, 2],
    "bounds": [(0.1, 1), (0, 0.99)],
}


@pytest.mark.parametrize("composition", COMPOSITIONS)
def test_a_consistent_system(composition, tmp_path):
    data = DATA | {"composition": composition}
    definition, problem = Definition(data), Problem(**data)
    value, best = definition.optimum()
    corners = [x for x in definition.candidates() if definition.holds(x)]

    boxes = list(bfre_sat.boxes(problem))
    for x in corners:
        assert any(
            all(box.lower[j] - TIE <= x[j] <= box.upper[j] + TIE for j in (0, 1)) for box in boxes
        )
    points = [end for box in boxes for end in (box.lower, box.upper)]
    for x in [*points, *bfre_sat.minimal_solutions(problem), *bfre_sat.maximal_solutions(problem)]:
        assert definition.residual(x) <= TIE and not definition.side_residual(x)
    lowest = [min(x[j] for x in corners) for j in (0, 1)]
    assert bfre_sat.variable_ranges(problem).lower == pytest.approx(lowest, abs=1e-12)
    assert [one.x for one in bfre_sat.optima(problem)] == [pytest.approx(best, abs=1e-12)]
    assert bfre_sat.explain(problem).result.objective == pytest.approx(value, abs=1e-12)

    bfre_sat.export(problem, tmp_path / "m.cnf")
    header = next(line for line in (tmp_path / "m.cnf").read_text().splitlines() if line[0] == "p")
    # With every variable at its upper end, both rows are met.
    (tmp_path / "answer").write_text(
        "v " + " ".join(str(k + 1) for k in range(int(header.split()[2])))
    )
    assert (
        definition.residual(bfre_sat.decode(problem, tmp_path / "m.cnf", tmp_path / "answer"))
        <= TIE
    )


@pytest.mark.parametrize("composition", COMPOSITIONS)
def test_an_inconsistent_one(composition):
    """No t-norm is above min, so the bounds keep row 1 short of 0.4."""
    problem = Problem(**DATA | {"composition": composition, "bounds": (0, 0.3)})
    assert bfre_sat.conflict(problem) == bfre_sat.Conflict(rows=(0,), minimal=True, bounds=(0, 1))
    assert bfre_sat.repair(problem).rows == (0,)
    assert "held back by the bounds of x1 and x2" in bfre_sat.check(problem).cause
