"""Folders and workbooks with a table for each matrix. A / ends a row in the samples."""

import datetime
import zipfile

import numpy as np
import pytest

from bfre_sat import InputError, Problem, load
from tests.support.cases import EXAMPLES
from tests.support.tables import cells_of, write_folder, write_workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NUMBERS = {
    "a_plus": [[0.5, 0.25, 1], [0, 1, 0.1]],
    "a_minus": [[0, 0.3, 0], [0.7, 0, 0.2]],
    "b": [0.4, 0.3],
    "c": [-1.5, 2, 30],
    "Q": [[1, 2, 3], [4, 5, 6], [7, 8, -9.5]],
}
NAMES = {"variable_names": ["tea", "oil", "gas"], "row_names": ["North", "South"]}
BARE = {
    "A+": "0.5,0.25,1/0,1,0.1",
    "A-": "0,0.3,0/0.7,0,0.2",
    "b": "0.4/0.3",
    "c": "-1.5/2/30",
    "Q": "1,2,3/4,5,6/7,8,-9.5",
}
NAMED = {
    "A+": "market,tea,oil,gas/North,0.5,0.25,1/South,0,1,0.1",
    "A-": ",Gas-,tea-,oil-/south,0.2,0.7,0/north,0,0,0.3",
    "b": "market,b/South,0.3/North,0.4",
    "c": "oil,gas,tea/2,30,−1.5",
    "Q": "gas,oil,tea/-9.5,8,7/6,5,4/3,2,1",
}
NUMBERED = {
    "bare": BARE,
    "vectors in rows": BARE | {"b": "b,0.4,0.3", "c": "-1.5,2,30"},
    "titles": {name: f"The table {name}//{rows}" for name, rows in BARE.items()},
    "offset": {name: "/," + rows.replace("/", "//,") for name, rows in BARE.items()},
    "other names": dict(zip(["a_plus", "A minus", "B", "C", "q"], BARE.values(), strict=True)),
    "notes": BARE | {"Notes": "From the survey", "_old": "1,2"},
    "x and c": BARE | {"A+": f"X1,X2,X3/{BARE['A+']}", "c": "c1,c2,c3/-1.5,2,30"},
    "pandas": BARE | {"A+": ",0,1,2/0,0.5,0.25,1/1,0,1,0.1", "b": ",0/0,0.4/1,0.3"},
    "counted": BARE | {"Q": "id,1,2,3/1,1,2,3/2,4,5,6/3,7,8,-9.5"},
    "pandas, sorted": BARE
    | {
        "A+": ",0,1,2/0,0.5,0.25,1/1,0,1,0.1",
        "A-": ",0,1,2/0,0,0.3,0/1,0.7,0,0.2",
        "b": ",0/1,0.3/0,0.4",
    },
    "pandas, no index": {
        name: f"{'0' if name in 'bc' else '0,1,2'}/{rows}" for name, rows in BARE.items()
    },
}


@pytest.fixture(params=["folder", "workbook"])
def read(request, tmp_path):
    def read(tables):
        tables = {name: cells_of(rows) for name, rows in tables.items() if rows is not None}
        write = write_folder if request.param == "folder" else write_workbook
        return load(write(tmp_path / "data", tables))

    return read


def test_the_bundled_folder_is_the_paper_s_example():
    assert load(EXAMPLES / "example_5_3_tables") == load(EXAMPLES / "example_5_3.json")


@pytest.mark.parametrize("layout", NUMBERED)
def test_with_or_without_headers(read, layout):
    assert read(NUMBERED[layout]) == Problem(**NUMBERS)


@pytest.mark.parametrize(
    "tables",
    [
        NAMED,
        NAMED | {"b": "b,market/0.3,South/0.4,North", "c": "c,name/2,oil/30,gas/-1.5,tea"},
        BARE | {"A+": NAMED["A+"]},
        BARE | {"variable names": "tea,oil,gas", "row_names": "North/South"},
        {"c": NAMED["c"], "Q": NAMED["Q"]}
        | {
            "rows": "name,tea+,oil+,gas+,tea-,oil-,gas-,b/"
            "North,0.5,0.25,1,0,0.3,0,0.4/South,0,1,0.1,0.7,0,0.2,0.3"
        },
    ],
)
def test_tables_are_matched_by_name(read, tables):
    assert read(tables) == Problem(**NUMBERS, **NAMES)


@pytest.mark.parametrize(
    "tables",
    [
        {"b": "<=,0.4/>=,0.3", "settings": "setting,value/sense,max/constant,2.5"},
        {"relation": "relation/≤/≥", "sense": "max", "constant": "2.5"},
    ],
)
def test_options(read, tables):
    expected = Problem(**NUMBERS, relation=["<=", ">="], sense="max", constant=2.5)
    assert read(BARE | tables) == expected


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (BARE | {"A+": None}, r"no table A\+"),
        (BARE | {"A-": None, "negative": BARE["A-"]}, "negative.* holds numbers.*no table A-"),
        (BARE | {"aplus": BARE["A+"]}, r"both .* hold A\+"),
        (BARE | {"b": "n.a./0.4"}, "rows is 1 in .*b.*from cell A2, below 'n.a.'.*but 2 in"),
        (BARE | {"b": "0,4/0,1"}, "b.*B1"),
        (BARE | {"c": "1,5/2,5"}, "one row or one column"),
        (BARE | {"A+": "O.5,0.25,1/0,1,0.1"}, "A1.*'O.5'"),
        (BARE | {"Q": "1,2,3/,5,6/,,9"}, "Q.*A2.*empty"),
        (BARE | {"Q": "1,2/3,4/5,6"}, "square"),
        (BARE | {"A+": f"a,b,c,d/{BARE['A+']}"}, "D1.*no numbers below"),
        (BARE | {"c": "1 250,5/2 500,5/3 000,5"}, "A1.*thousands"),
        (BARE | {"b": "0.4/<="}, "A2.*a number"),
        (BARE | {"Q": ""}, "Q.*no numbers"),
        (BARE | {"A+": NAMED["A-"]}, r"B1.*this table is A\+"),
        (BARE | {"A+": f"x3,x2,x1/{BARE['A+']}"}, "in doubt"),
        (NAMED | {"c": BARE["c"]}, "order in .*c.* is in doubt"),
        (NAMED | {"c": "oil,gas,tee/1,2,3"}, "no variable 'tea'"),
        (BARE | {"settings": "sense,max/compositon,min"}, "A2.*the settings are"),
        (BARE | {"objective": "x1"}, "not both"),
        ({"A+": "0,1/0.5,0.5", "b": "0/0.4"}, "header or data"),
    ],
)
def test_what_is_wrong_or_in_doubt_is_refused(read, tables, message):
    with pytest.raises(InputError, match=f"data: .*{message}"):
        read(tables)


@pytest.mark.parametrize("more", [{"scratch": "1,2"}, {"b": "b,scratch/0.4,checked/0.3"}])
def test_what_is_spare_is_mentioned(read, more):
    with pytest.warns(match="scratch"):
        assert read(BARE | more) == Problem(**NUMBERS)


@pytest.mark.parametrize(
    ("level", "cost", "value"),
    [
        ("0,5", "1,234", 1.234),
        ("0.5", "1.234", 1.234),
        ("1", "1.234", 1.234),
        ("0.5", "1,2340", 1.234),
        ("0,5", "1.234", None),
        ("0.5", "1,234", None),
        ("1", "1,234", None),
        ("0.5", "1,234.5", None),
    ],
)
def test_thousands_are_never_guessed(tmp_path, level, cost, value):
    tables = {"A+": [["x1", "x2"], [level, "1"]], "b": [["1"]], "c": [["x1", cost], ["x2", "0"]]}
    folder = write_folder(tmp_path / "data", tables, delimiter=";")
    if value is None:
        with pytest.raises(InputError, match=r"c\.csv: cell B1.*thousands"):
            load(folder)
    else:
        assert load(folder).objective.c.floats[0] == value


@pytest.mark.parametrize("delimiter", ";\t,")
def test_a_lone_column_of_decimal_commas(tmp_path, delimiter):
    tables = {
        name: [[cell.replace(".", ",") for cell in row] for row in cells_of(rows)]
        for name, rows in BARE.items()
    }
    assert load(write_folder(tmp_path / "data", tables, delimiter=delimiter)) == Problem(**NUMBERS)


def test_a_folder_of_mixed_files(tmp_path):
    np.savetxt(tmp_path / "Aplus.txt", NUMBERS["a_plus"], "%g", header="tea oil gas")
    np.savetxt(tmp_path / "Aminus.CSV", NUMBERS["a_minus"], "%g", ",", header="tea,oil,gas")
    np.savetxt(tmp_path / "b.dat", NUMBERS["b"], "%16.7e")
    np.savetxt(tmp_path / "c.tsv", [NUMBERS["c"]], delimiter="\t")
    write_workbook(tmp_path / "Q.xlsx", {"Sheet1": NUMBERS["Q"]})
    for name in ("README.txt", "~$Q.xlsx", "._b.dat", "plot.png"):
        (tmp_path / name).write_text('"Quoted" prose')
    assert load(tmp_path) == Problem(**NUMBERS, variable_names=NAMES["variable_names"])
    (tmp_path / "Q.xlsx").rename(tmp_path / "Q.numbers")
    with pytest.raises(InputError, match=r"Q\.numbers: a table must end in"):
        load(tmp_path)


def edited(path, *replacements):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in content for content in members.values())
        members = {name: content.replace(old, new) for name, content in members.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_formulas_count_only_once_computed(tmp_path):
    path = write_workbook(tmp_path / "t.xlsx", {"t": cells_of("x1+,b/1,1/=1-1,=1-1")})
    with pytest.raises(InputError, match=r"A3.*formula with no saved value"):
        load(path)
    # The 0 is a placeholder for as long as the workbook asks to be computed.
    with pytest.raises(InputError, match=r"A3.*formula with no saved value"):
        load(edited(path, (b"<v />", b"<v>0</v>")))
    assert load(edited(path, (b'fullCalcOnLoad="1"', b""))) == Problem([[1], [0]], None, [1, 0])


def test_a_sheet_s_stated_extent_is_not_trusted(tmp_path):
    path = write_workbook(tmp_path / "t.xlsx", {"t": cells_of("x1+,b/1,1/1,0")})
    assert load(edited(path, (b"A1:B3", b"A1:B2"))).n_rows == 2
    with pytest.raises(InputError, match="1,048,576 rows"):
        load(edited(path, (b'<row r="3"', b'<row r="3000000000000"')))


def test_a_fraction_that_became_a_date(tmp_path):
    rows = [["x1+", "b"], [datetime.date(2024, 1, 3), 1]]
    with pytest.raises(InputError, match=r"sheet 't': cell A2.*2024-01-03"):
        load(write_workbook(tmp_path / "t.xlsx", {"t": rows}))
