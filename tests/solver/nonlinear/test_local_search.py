"""What is left when SCIP's process dies, and the local search that provides it."""

import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from bfre_sat import Problem, evaluate, solve
from bfre_sat.base.child_process import Child
from bfre_sat.io.answers.to_json import as_json
from bfre_sat.methods import gscip
from bfre_sat.solver.nonlinear import local_search, scip, scip_model
from bfre_sat.solver.nonlinear.lines import Lines
from tests.support.box_search import KINDS, SCIP_THREAD, random_text, values


@pytest.fixture
def dying_scip(monkeypatch):
    for module in (scip, gscip):
        monkeypatch.setattr(module, "Child", lambda _: Child("raise SystemExit('out of luck')"))
    monkeypatch.setattr(gscip, "FIRST_TRY_ENTRIES", -1)
    monkeypatch.setattr(local_search, "MOST_DESCENTS", 8)


def split(objective, **arguments):
    """x1 is at most 0.2 or at least 0.8, and x2 is free."""
    return Problem([[1, 0]], [[1, 0]], [0.8], relation=">=", objective=objective, **arguments)


@pytest.mark.parametrize(
    ("objective", "constraints", "method", "least"),
    [
        ("exp(x1*x2 - x1 - x2) + (x1 - 0.6)^2", None, "auto", np.exp(-1) + 0.04),
        ("(x1 - 0.6)^4 + (x1 - x2)^4", None, "miqp", 0.2**4),
        ("x1^4 + x2^4", "x1 + x2 = 1.1", "auto", 0.8**4 + 0.3**4),
        ("x1^4 + 8*x2^4", "x1 + x2 >= 1.35", "auto", 0.9**4 + 8 * 0.45**4),
        ("(x1 - 0.5)^2 + (x1 + x2 - 0.9)^2", None, "miqp", 0.09),
        ("(x1 - 0.5)^2 + (x2 - 0.5)^2", "x1 + x2 = 1", "miqp", 0.18),
    ],
)
def test_a_dead_scip_is_named_and_the_point_is_improved(
    objective, constraints, method, least, dying_scip, caplog
):
    problem = split(objective, constraints=constraints)
    result = solve(problem, method=method, presolve=False)
    assert evaluate(problem, result.exact_x).feasible
    assert result.bound <= least == pytest.approx(result.objective, rel=1e-5)
    for text in (result.cause, str(result), as_json(result), caplog.text):
        assert "SCIP gave up" in text and "out of luck" in text


def test_least_squares_of_maxima_are_fitted_without_scip(dying_scip):
    """The levels are those of a planted point, so the least value is 0."""
    rng = random.Random(1)
    planted, squares = [Fraction(rng.randint(1, 9), 10) for _ in range(8)], []
    for _ in range(30):
        terms = [(Fraction(rng.randint(1, 9), 10), j) for j in rng.sample(range(8), 3)]
        largest = f"max({', '.join(f'{a}*x{j + 1}' for a, j in terms)})"
        squares.append(f"({largest} - {max(a * planted[j] for a, j in terms)})^2")
    assert solve(Problem([[0] * 8], None, [0], objective=" + ".join(squares))).objective < 1e-9


def test_a_bound_of_scips_that_the_local_search_refutes_is_dropped(monkeypatch):
    """The least value is −1, at (1, 1). SCIP is made to claim −0.5."""

    def false_news(request, _control):
        yield scip_model.News(bound=-0.5 * request.factor, is_last=True, is_finished=True)

    monkeypatch.setattr(scip, "_news", false_news)
    result = solve(split("x1*x2^2 - 2*x1^2*x2"))
    assert (result.status, result.exact_objective) == ("feasible", -1)
    assert result.bound <= -1


def test_ipopt_reads_the_option_that_keeps_it_from_metis(tmp_path):
    """The abort takes seconds and a large model to bring about, so this asks Ipopt what it used."""
    from pyscipopt import Model, exp

    options = tmp_path / "ipopt.opt"
    shipped = Path(scip_model.SETTINGS["nlpi/ipopt/optfile"]).read_text()
    log = tmp_path / "ipopt.log"
    options.write_text(
        f'{shipped}print_user_options yes\noutput_file "{log}"\nfile_print_level 5\n'
    )
    model = Model()
    model.setParams(scip_model.SETTINGS | {"nlpi/ipopt/optfile": str(options)})
    x, y = model.addVar(ub=1), model.addVar(ub=1)
    model.addCons(exp(x * y) + (x - 0.3) ** 4 - y <= model.addVar(lb=None, obj=1))
    SCIP_THREAD.submit(model.optimize).result()
    assert ["mumps_pivot_order", "=", "0", "yes"] in map(str.split, log.read_text().splitlines())


@pytest.mark.parametrize("kind", KINDS)
def test_values_along_a_variable_are_those_that_python_gives(kind):
    rng = random.Random(kind)
    text, x = random_text(rng, kind, 3), np.full(3, 0.5)
    lines = Lines(Problem([[0] * 3], None, [0], objective=text).objective.tree, x)
    for j in (0, 2, 1, 0):
        trials = np.array([rng.random() for _ in range(4)])
        expected = [values(text, np.where(np.arange(3) == j, trial, x)) for trial in trials]
        assert lines.along(j, trials) == pytest.approx(expected)
        lines.accept(1)
        x[j] = trials[1]
