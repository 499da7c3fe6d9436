import pytest

from bfre_sat import solve
from bfre_sat.solver.nonlinear import scip
from tests.support.box_search import (
    KINDS,
    best_on_grid,
    news_from_this_process,
    random_case,
    values,
)
from tests.support.definition import EXACT_COMPOSITIONS, Definition, problem_of

COMPOSITIONS = (*EXACT_COMPOSITIONS, "frank(2)", "yager(2)")
ROUTES = {"sum": "separable", "extreme": "bottleneck", "ratio": "dinkelbach", "general": "scip"}
ROUTES |= {"product": "monomial", "shell": "quadratic"}


def judged(seed, kind, n_constraints=0, **options):
    data, text = random_case(seed, kind, COMPOSITIONS[seed % len(COMPOSITIONS)], n_constraints)
    result, reference = solve(problem_of(data | {"objective": text}), **options), Definition(data)
    best, sign = best_on_grid(data, text), reference.sign
    if result.status == "infeasible":
        assert best is None
        return result
    is_computed = bool(reference.noise)
    assert result.status == "optimal", text
    assert reference.residual(result.exact_x) <= 1e-12 * is_computed
    assert reference.side_residual(result.exact_x) == 0
    assert result.objective == pytest.approx(values(text, result.x), rel=1e-7, abs=1e-7)
    if best is not None:
        # A root magnifies the 1e-12 by which computed thresholds may differ.
        rounding = (1e-5 if is_computed else 1e-13) * (1 + abs(best))
        assert sign * result.bound <= sign * best + rounding, text
        assert sign * result.objective <= sign * best + 1e-6 * (1 + abs(best)) + rounding, text
    return result


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n_constraints", [0, 1])
def test_each_route_finds_the_best_box(kind, n_constraints, monkeypatch):
    monkeypatch.setattr(scip, "_news", news_from_this_process)
    results = [judged(2 * k, kind, n_constraints) for k in range(4 if n_constraints else 7)]
    methods = {result.method for result in results}
    is_handed_over = n_constraints and kind in ("sum", "extreme", "product")
    assert ("scip" if is_handed_over else ROUTES[kind]) in methods
    if not n_constraints and kind != "general":
        assert not any("scip" in method for method in methods)
