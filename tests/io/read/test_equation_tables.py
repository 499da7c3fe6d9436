"""One table with a row for each equation. A / ends a row in the samples."""

import csv
import io
import json
from fractions import Fraction

import pytest

from bfre_sat import InputError, Problem, load, solve
from bfre_sat.cli.main import main
from tests.support.cases import EXAMPLES, ROOT
from tests.support.tables import as_text, cells_of, write_workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CLEAN = "equation,x1+,x2+,x1-,x2-,b/Café,0.5,0.25,0,1,0.4/South,0.125,1,0.7,0,0.3"
ROWS = cells_of(CLEAN)
NUMBERS = {"a_plus": [[0.5, 0.25], [0.125, 1]], "a_minus": [[0, 1], [0.7, 0]], "b": [0.4, 0.3]}
EXPECTED = Problem(**NUMBERS, row_names=["Café", "South"])


def with_numbers(spell):
    return [ROWS[0], *([name, *map(spell, rest)] for name, *rest in ROWS[1:])]


LAYOUTS = {
    "clean": ROWS,
    "decimal commas": with_numbers(lambda text: text.replace(".", ",")),
    "percentages": with_numbers(lambda text: f"{float(text) * 100:g}\u00a0%".replace(".", ",")),
    "fractions": with_numbers(lambda text: str(Fraction(text))),
    "exponents": with_numbers(lambda text: f"{float(text):E}".replace("-", "−")),
    "wide digits": with_numbers(lambda text: text.replace("0", "０")),
    "minus": cells_of(CLEAN.replace("x1-", "x1−").replace("x2-", "x2⁻")),
    "brackets": cells_of(CLEAN.replace("+", " (+)").replace("-", "_-")),
    "case": [[cell.upper() for cell in ROWS[0]], *ROWS[1:]],
    "spaces": [[f" {cell}\u00a0" for cell in row] for row in ROWS],
    "title": [["Plan B, 2024; draft"], ["Year", "2024"], [], *ROWS],
    "empty rows": [[], ROWS[0], [""] * 6, ROWS[1], [" "], ROWS[2], [], ["# the end"]],
    "empty columns": [["", *row[:3], "", *row[3:], ""] for row in ROWS],
    "reversed": [row[::-1] for row in ROWS],
    "untitled labels": cells_of(CLEAN.replace("equation", "")),
    "pandas index": [[index, *row] for index, row in zip(["", "0", "1"], ROWS, strict=True)],
}


@pytest.fixture(params=["csv", "xlsx"])
def read(request, tmp_path):
    def read(rows):
        path = tmp_path / f"t.{request.param}"
        rows = cells_of(rows) if isinstance(rows, str) else rows
        if request.param == "xlsx":
            return load(write_workbook(path, {"Notes": [["see data"]], "Data": rows}))
        path.write_bytes(as_text(rows).encode())
        return load(path)

    return read


def test_the_bundled_table_is_the_paper_s_example():
    names = ["North", "South", "East", "West", "Coast", "Valley"]
    table = load(EXAMPLES / "example_5_2.csv", objective="-2x1 + x3 + 5x4 - x1² - x2² + 2x3²")
    assert table == load(EXAMPLES / "example_5_2.json", row_names=names)


def test_the_manual_s_table(tmp_path):
    page = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    (tmp_path / "t.csv").write_text(page.split("```csv\n")[1].split("```")[0])
    # North needs tea = 4/5. Then oil² − oil is least at 1/2, which just meets South.
    assert solve(load(tmp_path / "t.csv")).exact_objective == Fraction(8, 5) - Fraction(1, 4)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout(read, layout):
    assert read(LAYOUTS[layout]) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_every_layout_in_every_dialect(tmp_path, encoding, delimiter):
    for rows in LAYOUTS.values():
        for end, quoting in (("\r\n", csv.QUOTE_MINIMAL), ("\r", csv.QUOTE_ALL)):
            text = as_text(rows, delimiter=delimiter, lineterminator=end, quoting=quoting)
            (tmp_path / "t.txt").write_bytes(text.encode(encoding))
            assert load(tmp_path / "t.txt") == EXPECTED, text


@pytest.mark.parametrize(
    "text",
    [
        "sep=:\n" + as_text(ROWS, delimiter=":"),
        f"```csv\n{as_text(ROWS)}```\n",
        "\n".join("".join(f"{cell:>10}" for cell in row) for row in ROWS),
        "\n".join(", ".join(f'"{cell}"' for cell in row) for row in ROWS),
    ],
)
def test_typed_text(tmp_path, text):
    (tmp_path / "t").write_bytes(text.encode())
    assert load(tmp_path / "t") == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1252", "Größe"), ("cp1251", "Север"), ("cp932", "表示")]
)
def test_code_pages(tmp_path, encoding, name):
    (path := tmp_path / "t.csv").write_bytes(as_text(ROWS).replace("Café", name).encode(encoding))
    assert load(path, encoding=encoding).row_names == (name, "South")
    with pytest.warns(match=r"t\.csv.*not UTF-8.*line 2.*--encoding"):
        guessed = load(path)
    assert guessed == Problem(**NUMBERS, row_names=guessed.row_names)
    assert guessed.row_names[0] == name if encoding == "cp1252" else "%" in guessed.row_names[0]
    for wrong in ("nonesuch", "hex", "utf-8"):
        with pytest.raises(InputError, match="encoding"):
            load(path, encoding=wrong)


def test_windows_reads_its_own_code_page(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1251")
    (tmp_path / "t.csv").write_text("name,x1+,b\nСевер,1,1", encoding="cp1251")
    with pytest.warns(match="cp1251.*'Север'"):
        assert load(tmp_path / "t.csv").row_names == ("Север",)


def test_names_relations_and_settings(read):
    problem = read(
        'Objective:,2 "Green tea" - Oil/sense,Maximise/composition,Max-Min/tolerance,1%/'
        "Green tea+,Oil+,oil-,green tea-,Relation,b,Year/1,0.5,0,0.2,≤,0.4,2024/1,0,1,0,=,1,2025"
    )
    assert problem == Problem(
        [[1, 0.5], [1, 0]],
        [[0.2, 0], [0, 1]],
        [0.4, 1],
        [2, -1],
        sense="max",
        composition="min",
        tolerance=0.01,
        relation=["<=", "="],
        variable_names=["Green tea", "Oil"],
        row_names=["2024", "2025"],
    )


def test_what_is_left_out_is_said(read):
    with pytest.warns() as doubts:
        problem = read("sense: the most/x1+,x2+,x2-,sense,b,note/1,0,1,>=,1,ok/0,1,0,<=,1,ok")
    assert problem == Problem([[1, 0], [0, 1]], [[0, 1], [0, 0]], [1, 1], relation=[">=", "<="])
    for said in ("does not set the sense", "no column 'x1-'", "not read: 'note'"):
        assert said in " ".join(str(doubt.message) for doubt in doubts)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (CLEAN.replace("0.4", ""), "F2.*empty.*write 0"),
        (CLEAN.replace("0.25", "25"), r"C2.*'25'.*\[0, 1\]"),
        (CLEAN.replace("0.25", "−0.25"), r"C2.*\[0, 1\]"),
        (CLEAN.replace("0.25", "about 0.25"), "C2.*a number"),
        (CLEAN.replace("0.25", "NaN"), "C2.*a number"),
        (CLEAN.replace("0.25", "#REF!"), "C2.*#REF!"),
        (CLEAN.replace("0.25", "0.1²"), "C2.*a number"),
        (CLEAN.replace("0.25", "1e−999999999"), "C2.*magnitude"),
        (CLEAN.replace("x2-", "x2"), r"E1.*NAME\+"),
        (CLEAN.replace("x2-", "x3-"), r"E1.*no column 'x3\+', nor 'x2-'"),
        (CLEAN.replace("x2-", "x1 -"), "E1.*D1.*same column"),
        (CLEAN.replace(",b", ",level"), "no column b|no table A"),
        (CLEAN.replace("South", "Café"), "A3.*A2.*differ"),
        (CLEAN.replace("South", "Total"), "A3.*summary"),
        (CLEAN.replace("South", "# South"), "A3.*commented"),
        (f"{CLEAN}/{CLEAN}", "A5.*differ"),
        (f"0.1,0.2/{CLEAN}", "A1.*need a caption"),
        (f"sense,most/{CLEAN}", "B1.*min or max"),
        ("x1+,b/0,1,0,1", "C2.*header ends"),
        ("x1+,b,sense/1,1,max", "C1.*above the header"),
        ("x1+,b,relation/1,1,<", "C2.*<="),
        ("x1+,b", "no equations"),
    ],
)
def test_a_fault_is_named_with_its_cell(read, rows, message):
    with pytest.raises(InputError, match=rf"t\.(csv|xlsx): .*({message})"):
        read(rows)


def test_the_command_prints_a_warning(tmp_path, capsys):
    (path := tmp_path / "t.csv").write_text("x1+,b,weight\n1,1,2.5")
    assert main(["check", str(path)]) == 0
    expected = f"bfre-sat: warning: {path}: columns that are not read: 'weight'\n"
    assert capsys.readouterr().err == expected


def test_an_open_quotation_mark(tmp_path):
    (tmp_path / "t.csv").write_text('x1+,b,name\n1,1,"North\n0,0,South\n')
    with pytest.raises(InputError, match=r"row 2.*quotation"):
        load(tmp_path / "t.csv")


@pytest.mark.parametrize("form", ["csv", "xlsx", "json"])
def test_standard_input_with_names_in_the_answer(tmp_path, monkeypatch, capsys, form):
    (tmp_path / "t.csv").write_text("name,tea+,b\nNorth,0.5,0.4")
    write_workbook(tmp_path / "t.xlsx", {"t": cells_of("name,tea+,b/North,0.5,0.4")})
    load(tmp_path / "t.csv").save(tmp_path / "t.json")
    content = (tmp_path / f"t.{form}").read_bytes()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert main(["solve", "-", "--objective", "tea", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["exact_objective"] == "4/5"
    assert "North" in str(answer) and "tea" in str(answer)
    assert main(["solve", "-"]) == 2
    assert "standard input: the file is empty" in capsys.readouterr().err
