"""Bounds, side constraints and t-norms in each format: read, or refused, and never passed over."""

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from bfre_sat import InputError, Problem, load
from tests.support.tables import as_text, cells_of, write_folder, write_workbook

pytestmark = pytest.mark.filterwarnings("error")

TABLE = "x1+,x2+,b/0.5,0.25,0.2"
STACKED = "A+/0.5,0.25//b/0.2"
ROWS = {"a_plus": [[0.5, 0.25]], "b": [0.2]}
PLAIN = Problem(**ROWS, a_minus=None)
TEXTS = ["x1 + 2*x2 <= 1.5", "x1 - x2 = 0.1"]
WHOLE = PLAIN.replace(composition="frank(2)", bounds=[(0.1, 0.9), (0, 1)], constraints=TEXTS)


@pytest.fixture
def read(tmp_path):
    def read(rows, **overrides):
        (tmp_path / "t.csv").write_text(as_text(cells_of(rows)), encoding="utf-8")
        return load(tmp_path / "t.csv", **overrides)

    return read


@pytest.mark.parametrize("rows", [TABLE, STACKED])
@pytest.mark.parametrize(
    "lines",
    [
        "composition,Frank(2)/bounds,0.1 <= x1 <= 0.9/constraints,x1 + 2*x2 <= 1.5,x1 - x2 = 0.1",
        "bounds/x1,0.1,0.9/Subject to/x1 + 2x2,≤,1.5/x1 - x2,=,0.1/t-norm: max-frank(2)",
        "constraint: x1 + 2*x2 <= 1.5/constraint: x1 = x2 + 0.1/"
        "Bounds:/name,lower,upper/x1,10%,90%/composition,frank (2)",
    ],
)
def test_on_one_sheet(read, rows, lines):
    assert read(f"{rows}/{lines}") == read(f"{lines}/{rows}") == WHOLE


def test_in_tables_of_their_own(tmp_path):
    tables = {
        "A+": "0.5,0.25",
        "b": "0.2",
        "composition": "frank(2)",
        "Constraints": "/".join(TEXTS),
    }
    tables["bounds"] = "variable,lower,upper/x2,0,1/x1,0.1,0.9"
    tables = {name: cells_of(text) for name, text in tables.items()}
    assert load(write_workbook(tmp_path / "t.xlsx", tables)) == WHOLE
    assert load(write_folder(tmp_path / "t", tables, delimiter=";")) == WHOLE


@pytest.mark.parametrize(
    "title",
    [
        "Constraints",
        "Constraints: A∘x = b",
        "subject to,0 <= x1 <= 1",
        "Bounds: 0 <= x_j <= 1",
        "Author: Frank",
        "Product: Tea (green)",
    ],
)
def test_titles_stay_titles(read, title):
    assert read(f"{title}/{TABLE}") == PLAIN


def test_a_column_of_labels_may_be_called_constraint(read):
    assert read("constraint,x1+,x2+,=,b/1,0.5,0.25,=,0.2") == PLAIN


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("constraints,x1 + x3 <= 1", "no variable is called 'x3'"),
        ("constraints,x1 <= 0.5/tee + oil = 1", "no variable is called 'tee'"),
        ("constraints,x1 <= 0,5", "cannot be read"),
        ("constraints/1,2,<=,1", "needs? a? ?(the )?caption"),
        ("bounds,0.1 <= x <= 0.9", "no variable is called 'x'"),
        ("bounds,x1 + x2 <= 1", "belongs in constraints"),
        ("bounds,0.9,0.1", "lower one cannot"),
        ("composition,yager", "needs a parameter"),
        ("compositon,yager(2)", "did you mean composition"),
    ],
)
def test_refusals(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(f"{lines}//{TABLE}")


def test_other_sheets(tmp_path):
    def workbook(name, text):
        return write_workbook(tmp_path / "t.xlsx", {"rows": cells_of(TABLE), name: cells_of(text)})

    for name, text in (("bounds", "0.1,0.9/0,1"), ("constraints", "x1,x2,,rhs/1,2,<=,1")):
        with pytest.raises(InputError, match=f"sheet '{name}'.* is (a name|text)"):
            load(workbook(name, text))
        assert load(workbook(name, text), **{name: None}) == PLAIN
    with pytest.warns(match="its constraints are not read"):
        assert load(workbook("old run", "constraints,x1 <= 0.5")) == PLAIN


def test_matlab_and_numpy(tmp_path):
    ours = ROWS | {"composition": "frank(2)", "bounds": WHOLE.bounds, "constraints": TEXTS}
    np.savez(tmp_path / "p.npz", **ours)
    savemat(tmp_path / "p.mat", ours)
    quadprog = {
        "lb": [0.1, -np.inf],
        "ub": [0.9, 5],
        "Aineq": sparse.csc_array([[1.0, 2]]),
        "bineq": 1.5,
    }
    savemat(
        tmp_path / "q.mat",
        ROWS | quadprog | {"Aeq": [1, -1], "beq": 0.1, "composition": "Frank(2)"},
    )
    (tmp_path / "p.m").write_text(
        "A = [0.5 0.25]; b = 0.2; composition = 'frank(2)'; bounds = [0.1 0.9; 0 1];\n"
        f"constraints = {{'{TEXTS[0]}', '{TEXTS[1]}'}};"
    )
    assert [load(tmp_path / name) for name in ("p.npz", "p.mat", "q.mat", "p.m")] == [WHOLE] * 4
