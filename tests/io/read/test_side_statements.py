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
        "variable_bounds/x1,0.1,0.9/side_constraints,x1 + 2*x2 <= 1.5/x1 = x2 + 0.1/"
        "t-norm,frank(2)",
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
        "Side_Constraints": "/".join(TEXTS),
    }
    tables["variable_bounds"] = "variable,lower,upper/x2,0,1/x1,0.1,0.9"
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
        ("variable_bounds,0.1 <= x <= 0.9", "no variable is called 'x'"),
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

    for name, text in (
        ("variable_bounds", "0.1,0.9/0,1"),
        ("side_constraints", "x1,x2,,rhs/1,2,<=,1"),
    ):
        with pytest.raises(InputError, match=f"sheet '{name}'.* is (a name|text)"):
            load(workbook(name, text))
        assert load(workbook(name, text), **{name.split("_")[1]: None}) == PLAIN
    with pytest.warns(match="its constraints are not read"):
        assert load(workbook("old run", "side_constraints,x1 <= 0.5")) == PLAIN


def test_matlab_and_numpy(tmp_path):
    ours = ROWS | {"composition": "frank(2)"}
    np.savez(tmp_path / "p.npz", **ours, bounds=WHOLE.bounds, constraints=TEXTS)
    savemat(tmp_path / "p.mat", ours | {"variable_bounds": WHOLE.bounds, "side_constraints": TEXTS})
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
        "A = [0.5 0.25]; b = 0.2; composition = 'frank(2)'; variable_bounds = [0.1 0.9; 0 1];\n"
        f"side_constraints = {{'{TEXTS[0]}', '{TEXTS[1]}'}};"
    )
    assert [load(tmp_path / name) for name in ("p.npz", "p.mat", "q.mat", "p.m")] == [WHOLE] * 4


# The files below opened before there were bounds and constraints, and must keep their meaning.
PRICED = PLAIN.replace(c=[1, 2])


@pytest.mark.parametrize("title", ["Bounds", "Constraints"])
@pytest.mark.parametrize(
    "note", ["Updated,2024", "all x >= 0", "x1 = 0.4/x2 = 0.5", "x1 <= 0.3", "objective,0.1,0.9"]
)
def test_notes_under_a_title_stay_notes(tmp_path, title, note):
    tables = {"rows": cells_of(TABLE), "c": cells_of("1,2"), title: cells_of(note)}
    for path in (write_workbook(tmp_path / "t.xlsx", tables), write_folder(tmp_path / "t", tables)):
        with pytest.warns() as caught:
            assert load(path) == PRICED
        assert any(f"_{title.lower()} as the title" in str(one.message) for one in caught)


def test_a_stored_point_under_a_title_is_no_constraint(read):
    with pytest.warns() as caught:
        assert read(f"{TABLE}/c,1,2//Constraints/x1 = 0/x2 = 1") == PRICED
    assert "write side_constraints as the title" in str(caught[-1].message)


def test_data_that_looks_like_a_bound_stays_data(read, tmp_path):
    assert read("name,x1+,b/Bounds,0.2,0.1").row_names == ("Bounds",)
    assert read("Bounds/A+,0.5,0.25/b,0.2") == PLAIN
    tables = {"Bounds": cells_of(f"c,1,2//{TABLE}")}
    with pytest.warns(match="what may be bounds"):
        assert load(write_workbook(tmp_path / "t.xlsx", tables)) == PRICED


@pytest.mark.parametrize(
    "others",
    [
        {"bounds": [0.1, 0.9]},
        {"bounds": [-5, 5], "Bounds": "see the report"},
        {"constraints": "A o x = b"},
        {"constraints": np.eye(3)},
        {"lb": 0, "LB": 0, "Aeq": [0, 0], "beq": 1},
        {"author": "einstein", "method": "yager"},
    ],
)
def test_a_workspace_s_other_variables_stay_unread(tmp_path, others):
    savemat(tmp_path / "p.mat", ROWS | {"a_minus": [[0, 0]], "c": [1, 2]} | others)
    with pytest.warns(match="not read: .* variable_bounds, side_constraints"):
        assert load(tmp_path / "p.mat") == PRICED


@pytest.mark.parametrize("note", ["method,Sugeno-Weber", "source,yager(2)", "operator,einstein"])
def test_a_t_norm_in_a_note_gets_a_warning(read, note):
    with pytest.warns(match="the composition needs a row"):
        assert read(f"{note}//{TABLE}") == PLAIN
