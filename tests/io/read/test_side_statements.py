"""Bounds, side constraints and t-norms in each format: read, or refused, and never passed over."""

import warnings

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
PRICED = PLAIN.replace(c=[1, 2])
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
        ("constraints/1,2,3,<=,1", "A2.*3 coefficients, and there are 2 variables"),
        ("constraints/x1,x2,rhs/1,2,1", "A3.*needs one sign"),
        ("constraints/2,x1,<=,1", "'2' may number the statement or be a part of it"),
        ("constraints/x1 + x2 <= 1,0.5", "cell B2 follows the relation"),
        ("constraints/x1*x2 <= 0.5", "nonlinear"),
        ("constraints/x1 + x2 < 1", "use <=, >= or ="),
        ("constraints/x1:x2 <= 2", "colon may be a ratio"),
        ("constraints/the sum is at most 1", "A2.*cannot be read"),
        ("constraints/x1 +/x2 <= 1", "A2.*keep each constraint on one row"),
        ("constraints/x1/+ x2 <= 1", "A2.*keep each constraint on one row"),
        ("constraints/- x1 <= x2/- x2 <= 0.5", "A2.*may mark a list"),
        ("constraints/1 x1 <= x2/2 x2 <= 0.5", "A2.*may mark a list"),
        ("constraints/1,1,<=,1,no", "A2.*'no' leaves in doubt"),
        ("constraints/x1 <= 0.2/or/x2 <= 0.2", "A4.*'or' leaves in doubt"),
        ("constraints/name,oil,tea,sign,rhs/a,1,2,<=,1", "heading 'oil' is no variable"),
        ("bounds (x₁)/0.2,0.7", "may choose variables"),
        ("bounds/x1/lower,0.2/x2/upper,0.7", "A4.*limits above it name no variable"),
        ("bounds/default,0.2,0.7/x1,0.1,0.9", "no variable is called 'default'"),
        ("x1: 20-60%", "lower bound of x1 is 20"),
        ("constraints/name,oil,tea/a,1,2,<=,1", "heading 'oil' is no variable"),
        ("bounds/name,lower (%),upper (%)/x1,0.5,1", "write % after each"),
        ("0.1,0.2", "need a caption"),
        *(
            (line, "A1.*may be a bound or a constraint")
            for line in (
                "x1 must equal x2",
                "x1 is twice x2",
                "x1 is 0 or 1",
                "no x1 allowed",
                "max x1,0.6",
                "sum of x,1",
                "x1 ＜＝ 0.6",
                "- x1 <= x2",
            )
        ),
        ("bounds,0.9,0.1", "lower one cannot"),
        ("bounds/x1,0.3", "A2.*or say which it has"),
        ("bounds/0.3", "A2.*nothing says if it is a lower or an upper bound"),
        ("bounds/name,lower,weight/x1,0.1,0.5", "'weight' holds neither"),
        ("bounds/j,lb,ub/2,0.1,0.5/1,0.2,0.6", "number 2 is out of order"),
        ("lb,0.1,0.2,0.3", "3 such bounds, and 2 variables"),
        ("lb,,0.2", "1 such bounds, and 2 variables"),
        ("lb,inf,0", "no point can meet that limit"),
        ("Aeq,1,1", "A_eq is a further constraint, but b_eq is missing"),
        ("x1 must not exceed 0.5", "A1.*may be a bound or a constraint"),
        ("x1 = 0.4", "A1.*may record a point"),
        ("x1 and x2 are binary", "A1.*may be a bound or a constraint"),
        ("old: x1 + x2 <= 1", "A1.*may be a bound or a constraint"),
        ("xmax,0.5", "A1.*may be a bound or a constraint"),
        ("composition,yager", "needs a parameter"),
        ("compositon,yager(2)", "did you mean composition"),
    ],
)
def test_refusals(read, lines, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(f"{lines}//{TABLE}")
    assert "#" not in str(refusal.value) or "composit" in lines


@pytest.fixture(params=[write_workbook, write_folder])
def with_table(request, tmp_path):
    """Reads the equations, their costs and one more sheet or file."""

    def read(name, text, **overrides):
        tables = {"rows": cells_of(TABLE), "c": cells_of("1,2"), name: cells_of(text)}
        path = tmp_path / (f"{len(list(tmp_path.iterdir()))}.xlsx")
        return load(request.param(path, tables), **overrides)

    return read


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Sheet2", "x1 + x2 <= 1"),
        ("old run", "side_constraints,x1 <= 0.5"),
        ("Solution requirements", "x1 + x2 <= 1"),
        ("Allowed range", "x1,0.1,0.9"),
        ("capacity limits", "0.3,0.5"),
        ("Constraints", "see line 12 of the contract"),
    ],
)
def test_a_table_that_may_restrict_is_refused_until_set_aside(with_table, name, text):
    with pytest.raises(InputError, match=f"{name}.*cell [AB]1"):
        with_table(name, text)
    assert with_table(name, text, constraints=None) == with_table(f"_{name}", text) == PRICED


def test_an_answer_beside_the_problem_states_nothing(with_table):
    with pytest.warns(match="Results.* has numbers that are not read"):
        assert with_table("Results", "variable,lower,upper/x1,0.4,0.4") == PRICED


def test_a_restriction_in_a_column_of_remarks_is_refused(read):
    for rows in ("x1+,x2+,b,note/0.5,0.25,0.2,x1 <= 0.3", "x1+,x2+,b,,x1 <= 0.3/0.5,0.25,0.2"):
        with pytest.raises(InputError, match="must stand apart"):
            read(rows)


def test_a_note_that_chooses_variables_puts_bare_limits_in_doubt(read):
    with pytest.warns(match="note"), pytest.raises(InputError, match="may choose variables"):
        read(f"{TABLE}//bounds/for x1 only/0.2,0.7")


def test_a_lone_dash_is_a_minus_with_a_warning(read):
    with pytest.warns(match="dash in cell A4 is read as a minus"):
        problem = read(f"{TABLE}/constraints/- x1 + x2 <= 0.5")
    assert problem == PLAIN.replace(constraints="x2 - x1 <= 0.5")


def test_a_lone_limit_under_a_variable_is_in_doubt(read):
    with pytest.raises(InputError, match="it may bound x1 or every variable"):
        read("eq,x1+,x2+,b/R1,0.5,0.25,0.2/ub,0.7,,")


def test_a_comment_is_passed_in_silence(read):
    assert read(f"{TABLE}//# x1 + x2 <= 0.3") == PLAIN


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


@pytest.mark.parametrize("title", ["Bounds", "Constraints"])
def test_notes_that_restrict_nothing_change_nothing(with_table, title):
    assert with_table(title, "all x >= 0/0 <= x <= 1/A∘x = b/none") == PRICED
    with pytest.warns(match="'See the contract', is read as a note"):
        assert with_table(title, "See the contract") == PRICED


def test_data_that_looks_like_a_bound_stays_data(read, tmp_path):
    assert read("name,x1+,b/Bounds,0.2,0.1").row_names == ("Bounds",)
    assert read("Bounds/A+,0.5,0.25/b,0.2") == PLAIN
    tables = {"Bounds": cells_of(f"c,1,2//{TABLE}")}
    assert load(write_workbook(tmp_path / "t.xlsx", tables)) == PRICED


@pytest.fixture
def workspace(tmp_path):
    def read(others):
        savemat(tmp_path / "p.mat", ROWS | {"a_minus": [[0, 0]], "c": [1, 2]} | others)
        return load(tmp_path / "p.mat")

    return read


@pytest.mark.parametrize(
    "others",
    [
        {"bounds": [-5, 5]},
        {"Bounds": "see the report"},
        {"constraints": "A o x = b"},
        {"lb": 0, "LB": 0, "Aeq": [0, 0], "beq": 0},
    ],
)
def test_variables_that_restrict_nothing_change_nothing(workspace, others):
    assert workspace(others) == PRICED


@pytest.mark.parametrize(
    "others",
    [
        {"constraints": np.eye(3)},
        {"xmin": 0.1},
        {"lo": 0.1, "hi": 0.9},
        {"G": [[1, 1]], "h": 0.5},
        {"A2": [[1, 1]], "b2": 0.5},
        {"note": "x1 + x2 <= 1"},
        {"options": {"upper_limit": 0.5}},
        {"Aeq": [[1, 1]]},
    ],
)
def test_a_variable_that_may_restrict_is_refused(workspace, others):
    with pytest.raises(InputError, match=next(iter(others))), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        workspace(others)


def test_structs_of_bounds_and_constraints(workspace):
    structs = {"bounds": {"lb": [0.1, 0.2]}, "constraints": {"Aeq": [1, 1], "beq": 0.5}}
    meant = PRICED.replace(bounds=[(0.1, 1), (0.2, 1)], constraints="x1 + x2 = 0.5")
    assert workspace(structs) == meant


def test_a_workspace_s_other_variables_stay_unread(workspace):
    with pytest.warns(match="not read: .* variable_bounds, side_constraints"):
        assert workspace({"author": "einstein", "method": "yager"}) == PRICED


@pytest.mark.parametrize("note", ["method,Sugeno-Weber", "source,yager(2)", "operator,einstein"])
def test_a_t_norm_in_a_note_gets_a_warning(read, note):
    with pytest.warns(match="the composition needs a row"):
        assert read(f"{note}//{TABLE}") == PLAIN
