import sys
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from bfre_sat import InputError, Problem, check, generate, load, solve
from bfre_sat.cli.main import main
from bfre_sat.io.plot import plot
from bfre_sat.io.plot.plane import objective_values
from tests.support.cases import EXAMPLES, case_path
from tests.support.named import ROWS, VARIABLES, awkwardly_named
from tests.support.oracle import Reference
from tests.support.random_problems import as_problem, seeded_problems

SVG = "{http://www.w3.org/2000/svg}"


def marks(axes, label):
    return [line.get_xydata() for line in axes.lines if line.get_label() == label]


def test_the_panels_show_the_bounds_the_point_and_what_meets_each_row():
    problem = awkwardly_named()
    bounds, rows, plane = plot(problem, solve(problem)).axes
    (bars,) = marks(bounds, "bounds")
    assert bars.reshape(2, 3, 2)[:, :2].tolist() == [[[0, 1], [0.8, 1]], [[0.25, 2], [1, 2]]]
    assert marks(bounds, "optimum")[0].tolist() == [[0.8, 1], [0.25, 2]]
    assert marks(rows, "met through x")[0].round().tolist() == [[1, 1]]
    assert marks(rows, "met through 1 − x")[0].round().tolist() == [[2, 2]]
    assert marks(plane, "optimum")[0].tolist() == [[0.8, 0.25]]


def test_the_plane_shows_areas_and_segments():
    area = Problem([[1, 0]], None, [0.5], relation=">=")
    (patch,) = plot(area, check(area), kind="plane").axes[0].patches
    assert set(map(tuple, patch.get_xy())) == {(0.5, 0), (1, 0), (1, 1), (0.5, 1)}
    corner = Problem([[1, 1]], None, [0.5])
    lines = plot(corner, check(corner), kind="plane").axes[0].lines[:-1]
    segments = sorted(line.get_xydata().tolist() for line in lines)
    assert segments == [[[0, 0.5], [0.5, 0.5]], [[0.5, 0], [0.5, 0.5]]]


def test_the_contours_are_of_the_objective():
    for data in seeded_problems("contours", 30):
        problem = as_problem(data)
        x = [Fraction(j + 1, 7) for j in range(problem.n_variables)]
        drawn = objective_values(problem.objective, np.array(x, dtype=float)[:, None])
        assert drawn[0] == pytest.approx(float(Reference(data).objective(x)), abs=1e-12)


def test_names_stay_text_in_svg(tmp_path):
    problem = awkwardly_named()
    plot(problem, solve(problem), tmp_path / "a.svg")
    texts = {node.text for node in ElementTree.parse(tmp_path / "a.svg").iter(f"{SVG}text")}
    assert {*VARIABLES, *ROWS, "The minimum is Z = 1.05"} <= texts


def test_an_inconsistent_system_shows_what_is_wrong():
    problem = load(EXAMPLES / "example_5_1.json")
    (stripes,) = plot(problem, check(problem), kind="rows").axes[0].collections
    assert [segment[0, 1] for segment in stripes.get_segments()] == [4, 5]
    problem = load(case_path("crossed_bounds.json"))
    assert marks(plot(problem, check(problem), kind="ranges").axes[0], "bounds that cross")


def test_a_large_problem_gives_a_picture_of_modest_size():
    problem = generate("system", 200)
    figure = plot(problem, check(problem))
    assert max(figure.get_size_inches()) < 12
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_command_writes_a_png(tmp_path, capsys):
    assert main(["plot", str(EXAMPLES / "example_5_3.json"), "-o", str(tmp_path / "a.png")]) == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "-7/50" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["a.gif"], "'.png', '.svg'"), (["a.png", "--kind", "plane"], "two variables")],
)
def test_what_cannot_be_drawn_is_refused_before_solving(
    tmp_path, monkeypatch, capsys, words, cause
):
    monkeypatch.chdir(tmp_path)
    assert main(["plot", str(EXAMPLES / "example_5_3.json"), "-o", *words]) == 2
    out, err = capsys.readouterr()
    assert (out, cause in err) == ("", True)


def test_without_matplotlib_the_message_says_how_to_get_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["plot", str(EXAMPLES / "example_5_3.json"), "-o", str(tmp_path / "a.png")]) == 2
    assert 'pip install "matplotlib' in capsys.readouterr().err


def test_one_panel_goes_on_the_users_axes(tmp_path):
    problem, figure = awkwardly_named(), Figure()
    left, right = (area.add_subplot() for area in figure.subfigures(1, 2))
    assert plot(problem, solve(problem), ax=left) is figure
    assert marks(left, "optimum")[0].tolist() == [[0.8, 1], [0.25, 2]]
    assert left.get_title().startswith("The minimum is Z = 1.05")
    assert [text.get_text() for text in left.get_legend().texts] == ["bounds", "optimum"]
    assert (figure.axes, len(right.lines), figure.get_suptitle()) == ([left, right], 0, "")
    plot(problem, solve(problem), tmp_path / "both.svg", kind="plane", ax=right)
    assert marks(right, "optimum")[0].tolist() == [[0.8, 0.25]]
    assert "range" not in (tmp_path / "both.svg").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="one matplotlib Axes"):
        plot(problem, solve(problem), ax=[left, right])


def test_the_headline_claims_no_optimum_that_was_not_proved():
    problem = Problem([[0.5, 0.8]], None, [0.4], [3, 1])
    for other in (problem.replace(sense="max"), problem.replace(c=[1, 3])):
        assert "another objective" in plot(other, solve(problem)).get_suptitle()
    bare = problem.replace(c=None)
    assert "no objective" in plot(bare, solve(bare)).get_suptitle()
