from fractions import Fraction

import openpyxl
import pytest

from bfre_sat import InputError, Problem, check, evaluate, solve, write_answer
from bfre_sat.io.points.read_point import read_point

DRINKS = ("tea", "coffee")
POINT = (Fraction(1, 2), Fraction(7, 10))


def free(names):
    return Problem([], None, [], [1] * len(names), variable_names=names)


def point_in(path, problem):
    return evaluate(problem, read_point(str(path), problem)).exact_x


@pytest.fixture
def read(tmp_path):
    """Text goes into a text file, and a list of rows into a workbook."""

    def run(content, names=DRINKS):
        if isinstance(content, str):
            (path := tmp_path / "point.csv").write_text(content, encoding="utf-8")
        else:
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            book.save(path := tmp_path / "point.xlsx")
        return point_in(path, free(names))

    return run


@pytest.mark.parametrize(
    "content",
    [
        "0,5;0,7\n",
        "0,5\n0,7\n",
        "(0,5, 0,7)",
        '"0,5","0,7"',
        "x\n0,5\n0,7",
        "coffee=0,7, tea=0,5",
        "variable,value\ncoffee,0.7\ntea,1/2\n",
        "Name;Wert\ncoffee;0,7\ntea;0,5",
        "coffee 0,7\ntea 0,5",
        "coffee: 70%\ntea: 50%",
        "Our plan\n\nno,name,lower,value\n1,coffee,0,0.7\n2,tea,0,0.5",
        ",0\ncoffee,0.7\ntea,0.5",
        "coffee,tea\n0.7,0.5",
        "coffee\ttea\r\n0,7\t0,5\r\n",
        ",coffee,tea\n0,0.7,0.5",
        "# coffee,tea\n7e-01,5e-01",
        ",coffee,tea\nlower,0,0\nvalue,0.7,0.5",
        "Plan\nKind;Name;Value\nvariable;coffee;0,7\nvariable;tea;0,5\nrow;tea;1",
        [[0.5, 0.7]],
        [["x"], [0.5], [0.7]],
        [["coffee", "tea"], [0.7, 0.5]],
        [[], [None, "coffee", 0.7], [None, "tea", "0,5"]],
    ],
)
def test_each_layout_gives_the_point(read, content):
    assert read(content) == POINT


@pytest.mark.parametrize(
    ("content", "names", "point"),
    [
        ("0,1;1,0", "abcd", (0, 1, 1, 0)),
        ("0,1", "ab", (0, 1)),
        ("0,5", "a", POINT[:1]),
        ("a,0.5", "a", POINT[:1]),
        ("a\n0.5", "a", POINT[:1]),
        ("a=0,2 b=1", ["a", "2 b"], (0, 1)),
        ("2021,2020\n0.7,0.5", ["2020", "2021"], POINT),
        ("x_2,0.7\nx_1,0.5", ["x1", "x2"], POINT),
        ("name,value\nx,0.7\nvalue,0.5", ["value", "x"], POINT),
    ],
)
def test_the_problems_variables_decide_the_reading(read, content, names, point):
    assert read(content, list(names)) == point


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0,5", "commas may part 2 values or mark the decimals of 1"),
        ("1,0\n2,1", "4 values"),
        ("0,5,0,7", "4 values"),
        ("0,5;0,", "'' is not a number"),
        ("0.5;0,7", "3 values"),
        ("variable,value\ntea,0,5\ncoffee,0,7", "not clear which"),
        ("tea,coffee\n0,5,0,7", "cell C1 .* name of a variable"),
        ("tea,coffee\n0.5,0.7\n0.1,0.2", "not clear which"),
        ("name,low,high\ntea,0,0.5\ncoffee,0,0.7", "not clear which"),
        ("1,tea,?\n2,coffee,?", "not clear which"),
        ("milk,0.1\ntea,0.5\ncoffee,0.7", "'milk'"),
        ("tea,0.5\ncoffee,0.7\ntea,0.1", "twice"),
        ("tea,0.5\ncoffee,", "cell B2 .* empty"),
        ("tea,0.5", "no value for 'coffee'"),
        ("milk,juice\n0.5,0.7", "'milk'"),
        (" \n", "empty"),
        ([[1, 0.5], [2, 0.7]], "no cell has the name"),
        ([["tea", "=1/2"], ["coffee", 0.7]], "formula"),
    ],
)
def test_a_doubtful_point_is_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("names", [DRINKS, ("=a, b", "value"), ("2", "1"), ("a\u200cb", "-c;d")])
def test_every_answer_file_gives_its_point_by_name(tmp_path, extension, names):
    data = {"constraints": [([1, 1], None, 1)], "row_names": names[::-1]}
    problem = Problem([[0.9, 0], [0, 1]], None, [0.3, 0.5], [1, 1], variable_names=names, **data)
    write_answer(problem, solve(problem), path := tmp_path / f"answer.{extension}")
    third = Fraction(repr(1 / 3)) if extension == "csv" else Fraction(1, 3)
    assert point_in(path, free(names[::-1])) == (Fraction(1, 2), third)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_an_answer_with_no_point_says_so(tmp_path, extension):
    problem = Problem([[0.1]], None, [0.5])
    write_answer(problem, check(problem), path := tmp_path / f"answer.{extension}")
    with pytest.raises(InputError, match="has no point"):
        point_in(path, problem)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_an_answer_is_feasible_even_where_the_nearest_float_is_not(tmp_path, extension):
    problem = Problem([[0.7]], None, [0], [-1], composition="schweizer-sklar(10)")
    write_answer(problem, solve(problem), path := tmp_path / f"answer.{extension}")
    assert evaluate(problem, read_point(str(path), problem)).feasible


def test_a_value_that_was_changed_in_an_answers_workbook_counts(tmp_path):
    problem = Problem([[0.9]], None, [0.3])
    write_answer(problem, check(problem), path := tmp_path / "answer.xlsx")
    book = openpyxl.load_workbook(path)
    book["variables"]["B2"] = 0.5
    book.save(path)
    assert point_in(path, problem) == POINT[:1]


def test_millions_of_numbers_are_refused_unread(read):
    with pytest.raises(InputError, match="at most 4,000,000 numbers"):
        read("0," * 5_000_000)


@pytest.mark.parametrize("text", ["green tea = 0.5, oil = 1", '{"green tea": 0.5, "oil": 1}'])
def test_names_do_not_count_as_numbers(text, tmp_path, monkeypatch):
    monkeypatch.setattr("bfre_sat.io.points.read_point.MOST_VALUES", 2)
    problem = Problem([[1, 1]], None, [1], variable_names=["green tea", "oil"])
    (path := tmp_path / "point.txt").write_text(text)
    assert read_point(str(path), problem) == {"green tea": "0.5", "oil": "1"}
