"""Several blocks, statements and remarks on one sheet. A / ends a row in the samples."""

import warnings

import pytest

from bfre_sat import InputError, Problem, load
from tests.support.tables import as_text, cells_of, write_folder, write_workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = {"a_plus": [[0.5, 0.25], [0.1, 1]], "a_minus": [[0.2, 0.3], [0.7, 0.6]], "b": [0.4, 0.3]}
WHOLE = ROWS | {"c": [4, -3], "Q": [[2, -1], [-1, 6]]}
Z = "4x1 - 3x2 + x1^2 - x1x2 + 3x2^2"
TABLE = "row,x1+,x2+,x1-,x2-,b/1,0.5,0.25,0.2,0.3,0.4/2,0.1,1,0.7,0.6,0.3"
STACKED = "A+/0.5,0.25/0.1,1//A-/0.2,0.3/0.7,0.6//b/0.4/0.3"
COSTS = "c/4,-3//Q/2,-1/-1,6"
SHEETS = {"A+": "0.5,0.25/0.1,1", "A-": "0.2,0.3/0.7,0.6", "b": "0.4/0.3"}


@pytest.fixture(params=["text", "workbook"])
def read(request, tmp_path):
    def read(tables, **overrides):
        is_one = isinstance(tables, str)
        tables = {
            name: cells_of(rows) for name, rows in ({"t": tables} if is_one else tables).items()
        }
        if request.param == "workbook":
            return load(write_workbook(tmp_path / "t.xlsx", tables), **overrides)
        if not is_one:
            return load(write_folder(tmp_path / "t", tables), **overrides)
        (tmp_path / "t.csv").write_text(as_text(tables["t"]), newline="")
        return load(tmp_path / "t.csv", **overrides)

    return read


@pytest.mark.parametrize(
    "rows",
    [
        f"{STACKED}//{COSTS}",
        f"My problem/Plan B, 2024//{COSTS}/{STACKED}".replace("//", "/"),
        f"{STACKED}//Costs follow below//{COSTS}/Source: the survey of 2024",
        "Matrix A+ (positive)/0.5,0.25/# checked twice/0.1,1/A⁻ =,0.2,0.3/,0.7,0.6/"
        "b,=,0.4,0.3/Cost vector c:,4,-3/Hessian,2,-1/,-1,6",
        "A+,,,A-,,,b,,c,,Q/0.5,0.25,,0.2,0.3,,0.4,,4,,2,-1/0.1,1,,0.7,0.6,,0.3,,-3,,-1,6",
        "A+,,A-,,b,c,Q/0.5,0.25,0.2,0.3,0.4,4,2,-1/0.1,1,0.7,0.6,0.3,-3,-1,6",
        ",A+,,,A-,,b/0.5,0.25,,0.2,0.3,,0.4/0.1,1,,0.7,0.6,,0.3//c,4,-3,,Q,2,-1/,,,,,-1,6",
        "A+,,,c,4,-3/0.5,0.25/0.1,1,,Q,2,-1/,,,,-1,6/A-/0.2,0.3/0.7,0.6//b,0.4,0.3",
        ",A+,,A-,,b/row,x1,x2,x1,x2,b/1,0.5,0.25,0.2,0.3,0.4/2,0.1,1,0.7,0.6,0.3//" + COSTS,
        "A+,,A-/x1,x2,x1,x2,b/0.5,0.25,0.2,0.3,0.4/0.1,1,0.7,0.6,0.3//" + COSTS,
        "A+,A+,A-,A-,b/x1,x2,x1,x2,/0.5,0.25,0.2,0.3,0.4/0.1,1,0.7,0.6,0.3//" + COSTS,
        f"{TABLE}//{COSTS}",
        f"{COSTS}//{TABLE}",
        f"{TABLE}/c,4,-3/Q,2,-1/,-1,6/* as measured",
        f"{TABLE}/min,4,-3/Q,2,-1/,-1,6",
        "x1+,x2+,x1-,x2-,b,,c,4,-3/0.5,0.25,0.2,0.3,0.4,,Q,2,-1/0.1,1,0.7,0.6,0.3,,,-1,6",
        "row,x2+,x1+,x1-,x2-,b/1,0.25,0.5,0.2,0.3,0.4/2,1,0.1,0.7,0.6,0.3/c,-3,4/Q,6,-1/,-1,2",
        f"min Z = {Z}/{TABLE}",
        f"Minimize,Z =,{Z}/subject to/{TABLE}",
        f"Objective: minimise {Z}/{TABLE}",
        f"Objective function,{Z}/{TABLE}",
        f"{TABLE}//Objective/{Z}",
        f"{TABLE}/f(x) = {Z}//Source: a survey, not ours",
        f"min Z = {Z}/{TABLE}/{COSTS}",
        f"min c'x + 0.5 x'Qx/x1-x2 are shares/{TABLE}/{COSTS}",
        f"{TABLE}//,x2,x1/c,-3,4//Q/x1,x2/2,-1/-1,6",
        "x1+,x2+,x1-,x2-,b,,variable,c/0.5,0.25,0.2,0.3,0.4,,x2,-3/0.1,1,0.7,0.6,0.3,,x1,4//Q/"
        "x1,x2/2,-1/-1,6",
        f"Table 2: a 2x2 system/0 <= x1 <= 1/Author,Max/maximize,FALSE/{TABLE}/{COSTS}",
        SHEETS | {"Z": Z},
        SHEETS | {"Notes": f"min Z = {Z}"},
        SHEETS | {"objective": COSTS},
        SHEETS | {"f": "4,-3", "H": "2,-1/-1,6"},
        {"Sheet1": STACKED, "Sheet2": COSTS, "Legend": "A+,positive effects/c,the costs"},
        {name: f"# from the survey/{rows}/# the end" for name, rows in SHEETS.items()} | {"Z": Z},
    ],
    ids=str,
)
def test_every_layout_is_one_problem(read, rows):
    assert read(rows) == Problem(**WHOLE)


@pytest.mark.parametrize(
    "rows",
    [
        f"max Z = {Z}/{TABLE}",
        f"objective,max {Z}/{TABLE}",
        f"Objective (maximize),{Z}/{TABLE}",
        f"objective,maximize,{Z}/{TABLE}",
        f"{TABLE}/Maximise/{Z}",
        f"{TABLE}//maximize,4,-3/Q,2,-1/,-1,6",
        f"{STACKED}//{COSTS}//sense: max",
        f"sense,composition/max,product//{STACKED}//{COSTS}",
        f"goal,max/{TABLE}/{COSTS}",
        f"max c'x + 0.5 x'Qx/{TABLE}/{COSTS}",
        f"Maximize Z/{TABLE}/{COSTS}",
        f"Objective (to be maximized),{Z}/{TABLE}",
        f"Objective: max/{TABLE}/{COSTS}",
        f"{TABLE}//max profit,4,-3/Q,2,-1/,-1,6",
        {"rows": f"{TABLE}/{COSTS}", "Options": "sense,max"},
        SHEETS | {"c": "maximize/4/-3", "Q": "2,-1/-1,6"},
        SHEETS | {"c": "name,max/x1,4/x2,-3", "Q": "2,-1/-1,6"},
        SHEETS | {"c": "sense,max/4,-3", "Q": "2,-1/-1,6"},
        SHEETS | {"c": "4,-3", "Q": "2,-1/-1,6/sense,max"},
        SHEETS | {"Z": f"max Z = {Z}"},
    ],
    ids=str,
)
def test_a_sense_is_never_lost(read, rows):
    assert read(rows) == Problem(**WHOLE, sense="max")


@pytest.mark.parametrize(
    "rows",
    ["Maximum,1", "mean,0.4/max,0.9", "max,0.6,0.9", "sense,max/constant,7", "item,cost/a,1/b,2"],
)
def test_another_sheet_does_not_change_a_whole_problem(read, rows):
    warnings.simplefilter("ignore")
    assert read({"rows": f"{TABLE}/{COSTS}", "Old run": rows}) == Problem(**WHOLE)


@pytest.mark.parametrize(
    "more", [{"b": "<=,>=/0.4,0.3"}, {"b": "le,0.4/ge,0.3"}, {"signs": "<=/>="}], ids=str
)
def test_relations_are_never_lost(read, more):
    assert read(SHEETS | more) == Problem(**ROWS, relation=["<=", ">="])


def test_names_that_look_like_captions(read):
    names = {"variable_names": ["a", "b"], "row_names": ["B", "C"]}
    rows = "A+/,a,b/B,0.5,0.25/C,0.1,1//A-/,a,b/B,0.2,0.3/C,0.7,0.6//b/0.4/0.3"
    assert read(rows) == Problem(**ROWS, **names)


def test_equations_with_names_that_look_like_captions(read):
    problem = read(TABLE.replace("/1,", "/cost,").replace("/2,", "/max,"))
    assert problem == Problem(**ROWS, row_names=["cost", "max"])


def test_relations_between_blocks_and_a_composition_that_is_no_sense(read):
    rows = "composition,min//A+,,A-,,,b/0.5,0.25,0.2,0.3,<=,0.4/0.1,1,0.7,0.6,>=,0.3/max,x1"
    options = {"composition": "min", "relation": ["<=", ">="], "sense": "max"}
    assert read(rows) == Problem(**ROWS, c=[1, 0], **options)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (f"{Z}/{TABLE}", "A1.*only an objective"),
        (f"Zielfunktion,{Z}/{TABLE}", "B1.*only an objective"),
        (f"min Z = 4x1 + 3x7/{TABLE}", "A1.*no variable is called 'x7'"),
        (f"min Z = 4x1/+ 3x2/{TABLE}", "A2.*only an objective"),
        (f"min Z = 4x1/{TABLE}/{COSTS}", "A1.*another objective"),
        (f"{TABLE}/{COSTS}/x1 + x2", "A10.*only an objective"),
        (f"min,4x1,-3x2/{TABLE}", "B1.*no objective for these rows"),
        (f"min Z = 4y1 - 3y2/{TABLE}", "A1.*no variable is called 'y1'"),
        (f"min -c'x/{TABLE}/c,4,-3", "A1.*no objective for these rows"),
        (f"min c'x + x'Qx/{TABLE}/{COSTS}", "A1.*no objective for these rows"),
        (f"Z -> max/{TABLE}/{COSTS}", "A1.*sense, max"),
        (f"c,4 -3/{TABLE}", "A1.*plain"),
        (f"Q = 2I/{TABLE}", "A1.*plain"),
        (f"Price,4 EUR,-3 EUR/{TABLE}", "A1.*units"),
        (f"Constraint type,<=/{TABLE}", "B1.*relation"),
        (f"{TABLE}/Z,0.4,0.3,0,0,0", "A4.*its row has a b"),
        (f"compositon,min/{TABLE}", "A1.*did you mean composition"),
        (f"tol,0.01/{TABLE}", "A1.*did you mean tolerance"),
        (f"Richtung: max/{TABLE}", "A1.*did you mean sense"),
        (f"Maximise the profit/{TABLE}/{COSTS}", "A1.*sense, max"),
        (f"x1,4/x2,-3/{TABLE}", "B1.*caption"),
        (f"weights,4,-3/{TABLE}", "B1.*caption"),
        (f"c = [4 -3] * 2/{TABLE}", "plain"),
        (f"{TABLE}/objective,0.4,0.3,0,0,0", "A4.*its row has a b"),
        (f"{TABLE}/3,0.1,0.2,0.3,0.4,", "F4.*empty"),
        (f"{TABLE}/c,4,-3,7", "variables is 3"),
        (f"{STACKED}//weights/0,1", "b.*one row or one column|must be a number"),
        (f"{STACKED}//{COSTS}//c/1,1", "both .* hold c"),
        (f"{TABLE}/Q,2,-1/,,6", "B5.*both halves"),
        (f"sense,max/{TABLE}/min,x1", "sense is given twice"),
        (SHEETS | {"A-": ",0.3"}, "rows is 1.*wholly empty"),
        (SHEETS | {"Q": "2,-1"}, "square.*wholly empty"),
        ({"A+": ",,0.5/,1,", "b": "0.4/0.3"}, "first column is in doubt"),
        ({"rows": TABLE, "weights": "4,-3"}, "weights.* holds numbers"),
        (SHEETS | {"Notes": Z}, "Notes.*only an objective"),
    ],
    ids=str,
)
def test_what_could_be_part_of_the_problem_is_refused_with_its_place(read, rows, message):
    warnings.filterwarnings("ignore", ".*read as 0")
    with pytest.raises(InputError, match=message):
        read(rows)


@pytest.mark.parametrize(
    "note",
    ["A max-min system", "# sense: max", f"# min Z = {Z}", "budget,10", "Objective: more sales"],
)
def test_a_note_that_hints_at_more_is_mentioned(read, note):
    with pytest.warns(match="cell [AB]1.*read as a note"):
        assert read(f"{note}/{TABLE}") == Problem(**ROWS)


@pytest.mark.parametrize(
    "rows",
    [
        "x1+,x2+,x3+,x1-,x2-,x3-,b/0.5,,,,,0.3,0.4/,,,,,,0/,,1,0.7,,,0.3",
        {"A+": "0.5,,/,,/,,1", "A-": ",,0.3/,,/0.7,,", "b": "0.4/0/0.3"},
        {"A+": ",x1,x2,x3/1,0.5,,/2,,,/3,,,1", "A-": "0,0,0.3/0,0,0/0.7,0,0", "b": "0.4/0/0.3"},
    ],
    ids=str,
)
def test_empty_cells_are_zeros_and_keep_their_places(read, rows):
    plus, minus = [[0.5, 0, 0], [0, 0, 0], [0, 0, 1]], [[0, 0, 0.3], [0, 0, 0], [0.7, 0, 0]]
    with pytest.warns(match="empty cells, such as cell [ABC]"):
        assert read(rows) == Problem(plus, minus, [0.4, 0, 0.3])


def test_a_line_that_ends_early_has_lost_a_cell(tmp_path):
    folder = write_folder(tmp_path / "t", {"A+": cells_of("0.5,0.25/1"), "b": cells_of("1/1")})
    with pytest.raises(InputError, match=r"B2.*empty"):
        load(folder)


@pytest.mark.parametrize("labels", [("2", "1"), ("1", "0"), ("x2", "x1")])
def test_numbered_costs_go_to_their_variables(read, labels):
    with pytest.warns(match="order of its numbers"):
        problem = read(SHEETS | {"c": "id,c/{},-3/{},4".format(*labels), "Q": "2,-1/-1,6"})
    assert problem == Problem(**WHOLE)


def test_exported_sheets_share_a_prefix(tmp_path):
    tables = {f"my-book-{name}": cells_of(rows) for name, rows in (SHEETS | {"Z": Z}).items()}
    folder = write_folder(tmp_path / "t", tables)
    assert load(folder) == Problem(**WHOLE)
    for name in ("old_A+", "old_b"):
        (folder / f"{name}.csv").write_text("1")
    with pytest.raises(InputError, match="two problems"):
        load(folder)
