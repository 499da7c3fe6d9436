"""Files that could pass for another problem are read rightly, or get a warning."""

import pytest

from bfre_sat import InputError, Problem, load
from tests.support.tables import as_text, cells_of

pytestmark = pytest.mark.filterwarnings("error")

A_PLUS, B = [[0.5, 0.25], [0.1, 1]], [0.4, 0.3]
UPRIGHT = Problem(A_PLUS, None, B)


@pytest.fixture
def read(tmp_path):
    def read(rows):
        (tmp_path / "t.csv").write_text(as_text(cells_of(rows)), encoding="utf-8")
        return load(tmp_path / "t.csv").replace(row_names=None, variable_names=None)

    return read


@pytest.mark.parametrize(
    "rows",
    [
        "A+/,R1,R2/x1,0.5,0.1/x2,0.25,1//b/0.4/0.3",
        "A+/,North,South/x1,0.5,0.1/x2,0.25,1//b/South,0.3/North,0.4",
        "A+/,North,South/tea,0.5,0.1/oil,0.25,1//b/North,0.4/South,0.3//c/tea,0/oil,0",
    ],
)
def test_labels_on_both_sides_turn_a_transposed_matrix(read, rows):
    assert read(rows) == UPRIGHT


def test_labels_on_one_side_get_a_warning(read):
    with pytest.warns(match="may be transposed"):
        assert read("A+/x1,0.5,0.25/x2,0.1,1//b/0.4/0.3") == UPRIGHT


def test_a_bare_matrix_beside_a_transposed_one_is_refused(read):
    with pytest.raises(InputError, match="may be transposed as the other"):
        read("A+/,R1,R2/x1,0.5,0.1/x2,0.25,1//A-/0,0.1/0.2,0//b/0.4/0.3")


EQUATIONS = "row,x1+,x2+,b/R1,0.5,0.25,0.4/R2,0.1,1,0.3"


@pytest.mark.parametrize(
    "summary",
    [
        "Max,0.5,1,0.4",
        "MIN,0.1,0.25,0.3",
        "Column max,0.5,1,0.4",
        "Maximum,0.5,1,0.4/Minimum,0.1,0.25,0.3",
    ],
)
def test_a_summary_row_is_left_out(read, summary):
    with pytest.warns(match="sums up the other rows"):
        assert read(f"{EQUATIONS}/{summary}") == UPRIGHT


def test_an_equation_may_be_called_max(read):
    assert read(f"{EQUATIONS}/Max,0.2,0.3,0.1").n_rows == 3


def test_an_equation_named_as_bounds_gets_a_warning(read):
    with pytest.warns(match="'upper bound' is read as an equation"):
        assert read(f"{EQUATIONS}/upper bound,0.6,0.7,1").n_rows == 3


def test_a_summary_with_no_level_gets_a_warning(read):
    with pytest.warns(match="c is the max of each column"):
        read(f"{EQUATIONS}/Max,0.5,1")


@pytest.mark.parametrize(
    "comment", ["% maximise", "% Maximize the profit", "% max-min composition"]
)
def test_a_setting_in_a_script_s_comment_gets_a_warning(tmp_path, comment):
    (tmp_path / "p.m").write_text(f"A = [0.5 0.25]; b = 0.2;\nc = [1 2]; {comment}\n")
    with pytest.warns(match="the comment .* is not read; set the variable"):
        assert load(tmp_path / "p.m").c.tolist() == [1, 2]
