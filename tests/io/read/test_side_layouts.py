"""Every layout of bounds and side constraints is read as what it means, wherever it stands."""

import csv
import json
import re
import warnings
from itertools import zip_longest
from pathlib import Path

import pytest

from bfre_sat import InputError, load, solve
from tests.support import side_layouts as layouts
from tests.support.side_layouts import BLOCKS, ROWS, SCRIPT, TABLE, each, meaning, stating
from tests.support.tables import as_text, write_folder, write_workbook

pytestmark = pytest.mark.filterwarnings("error")

SAMPLES = Path(__file__).parents[2] / "cases" / "constraint_files"
ANSWERS = json.loads((SAMPLES / "answers.json").read_text(encoding="utf-8"))
QUOTED = {"quoting": csv.QUOTE_ALL}
UNDER_CAPTIONS = [
    *(("Bounds", *pair) for pair in each(layouts.BOUNDS)),
    *(("Constraints", *pair) for pair in each(layouts.CONSTRAINTS)),
]


def cells(text):
    return list(csv.reader(text.split("|")))


@pytest.fixture
def read(tmp_path):
    def read(text, name="t.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n"), encoding="utf-8")
        return load(tmp_path / name)

    return read


@pytest.mark.parametrize("name", ANSWERS)
def test_samples(name):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore" if ANSWERS[name]["may_be_refused"] else "error")
            problem = load(SAMPLES / name)
    except InputError:
        assert ANSWERS[name]["may_be_refused"]
    else:
        assert solve(problem).objective == pytest.approx(ANSWERS[name]["right"])


@pytest.mark.parametrize(("caption", "layout", "meant"), UNDER_CAPTIONS)
def test_under_a_caption(read, tmp_path, caption, layout, meant):
    beside = zip_longest(cells(TABLE), cells(f"{caption}|{layout}"), fillvalue=[])
    problems = [
        read(f"{TABLE}|{caption}|{layout}"),
        read(f"{caption}|{layout}||{BLOCKS}"),
        read(f"{BLOCKS}||{caption},{layout.replace('|', '|,')}"),
        read(as_text([*left, *[""] * (9 - len(left)), *right] for left, right in beside)),
        load(
            write_folder(tmp_path / "f", {"rows": cells(TABLE), caption: cells(layout)}, **QUOTED)
        ),
    ]
    assert list(map(meaning, problems)) == [stating(meant)] * len(problems)


@pytest.mark.parametrize(("caption", "layout", "meant"), UNDER_CAPTIONS[::6])
def test_on_a_sheet_of_their_own(tmp_path, caption, layout, meant):
    sheets = {"rows": cells(TABLE), caption: cells(layout)}
    assert meaning(load(write_workbook(tmp_path / "t.xlsx", sheets))) == stating(meant)


@pytest.mark.parametrize(("layout", "meant"), each(layouts.CAPTIONED))
def test_with_captions_of_their_own(read, layout, meant):
    for text in (f"{TABLE}|{layout}", f"{layout}||{TABLE}", f"{BLOCKS}||{layout}"):
        assert meaning(read(text)) == stating(meant)


@pytest.mark.parametrize("name", ["t.m", "t.txt"])
@pytest.mark.parametrize(("layout", "meant"), each(layouts.ASSIGNMENTS))
def test_in_matlab_text(read, name, layout, meant):
    assert meaning(read(f"{SCRIPT}|{layout}", name)) == stating(meant)


@pytest.mark.parametrize(("keys", "meant"), layouts.KEYS)
def test_in_json(read, keys, meant):
    assert meaning(read(json.dumps(ROWS | keys), "t.json")) == stating(meant)


@pytest.mark.parametrize(
    ("lines", "meant"),
    [
        ("bounds = [(0.1, 0.6), (0.2, 0.7), (0.3, 0.8)]", layouts.EACH),
        ("bounds = [(None, None), (0, None), (0.2, 0.7)]", layouts.THIRD),
        (r"\text{s.t.} \quad x_{1} + x_{2} \leqslant 0.8", layouts.SUM),
        ("The lower bound is found in Step 2.", ""),
        ("This problem has 2 constraints.|All values are in [0,1]|x1 is cheaper than x2", ""),
    ],
)
def test_in_a_paste(read, lines, meant):
    assert meaning(read(f"{SCRIPT}|{lines}", "t.txt")) == stating(meant)


def test_a_paste_with_bare_carriage_returns(read):
    lines = f"{SCRIPT}|lb = [0.2 0.2 0.2]|ub = [0.7 0.7 0.7]|x1 + x2 <= 0.8".replace("|", "\r")
    assert meaning(read(lines, "t.txt")) == stating(f"{layouts.ALL}; {layouts.SUM}")


def test_the_table_of_costs_may_hold_the_bounds(tmp_path):
    tables = {
        "rows": cells(TABLE)[1:],
        "c": cells("product,cost,min,max|x1,1,0.1,0.6|x2,2,0.2,0.7|x3,3,0.3,0.8"),
    }
    assert meaning(load(write_folder(tmp_path / "f", tables))) == stating(layouts.EACH)


@pytest.mark.parametrize("lines", ["cap,0.6,0.7,0.8", "|weight,0.6,0.7,0.8"])
def test_a_row_below_the_costs_does_not_replace_them(read, lines):
    with pytest.raises(InputError, match=r"may be a bound|need a caption"):
        read(f"{BLOCKS}|{lines}")


def test_a_size_may_be_a_variable(read):
    with pytest.warns(match="not read: 'n'"):
        problem = read(f"n = 2;|{SCRIPT}|n = 3;|ub = 0.7*ones(n,1);", "t.m")
    assert meaning(problem) == stating(layouts.HIGH)


def test_a_huge_fill_is_refused(read):
    with pytest.raises(InputError, match="at most"):
        read(f"{SCRIPT}|Aeq = zeros(1000000000, 0);", "t.m")


@pytest.mark.parametrize(
    ("lines", "meant"),
    [
        ("constraints;0,5*x1 + 0,5x2 <= 0,4", layouts.SUM),
        ('bounds;"x3 in [0,2; 0,7]"', layouts.THIRD),
        ('bounds|x3;"[0,2; 0,7]"', layouts.THIRD),
        ("bounds;x1, x2, x3 >= 0,2", layouts.LOW),
    ],
)
def test_decimal_commas_in_formulas(read, lines, meant):
    table = re.sub(r"(\d)\.", r"\1,", TABLE.replace(",", ";"))
    assert meaning(read(f"{table}||{lines}")) == stating(meant)


@pytest.mark.parametrize(
    ("lines", "name"),
    [
        ("constraints|2,x1 + x2 <= 0.8", "2"),
        ("constraints|(7) x1 + x2 <= 0.8", "7"),
        ("constraints|total budget,x1 + x2,<=,0.8", "total budget"),
        ("constraints|1,budget: x1 + x2 <= 0.8", "budget"),
        ("constraints,x1,x2,x3,,rhs|a: b,1,1,0,<=,0.8", "a: b"),
        ("Aineq,x1,x2,x3|budget,1,1,0||bineq,0.8", "budget"),
    ],
)
def test_names_are_kept(read, lines, name):
    assert [one.name for one in read(f"{TABLE}||{lines}").side_constraints] == [name]


@pytest.mark.parametrize("name", ["t.m", "t.txt"])
def test_long_decimals_count_as_computed(read, name):
    # Three shares of at most a float's third cannot add up to 1 literally.
    lines = "A = [1 1 1];|b = 0.1;|relation = '>=';|Aeq = ones(1,3);|beq = 1;|ub = {};"
    assert solve(read(lines.format(1 / 3), name)).status == "optimal"
    assert solve(read(lines.format(0.3333), name)).status == "infeasible"
