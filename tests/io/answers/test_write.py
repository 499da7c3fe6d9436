import csv
import json
import shutil
import sys

import openpyxl
import pytest

from bfre_sat import InputError, Problem, check, solve
from bfre_sat.cli.main import main
from bfre_sat.io.answers.write import write_answer
from tests.support.cases import EXAMPLES
from tests.support.named import ROWS, VARIABLES, awkwardly_named

THIRD = EXAMPLES / "example_5_3.json"


def written(path, problem=None, answering=solve):
    problem = problem or awkwardly_named()
    write_answer(problem, answering(problem), path)
    return path


def csv_lines(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))


def test_json_has_the_result_and_both_tables(tmp_path):
    data = json.loads(written(tmp_path / "a.json").read_text())
    assert (data["exact_objective"], data["exact_x"]) == ("21/20", ["4/5", "1/4"])
    first = {"name": VARIABLES[0], "value": 0.8, "lower": 0, "upper": 0.8, "at": "upper"}
    assert data["variables"][0] == first
    assert data["rows"][1]["name"] == ROWS[1]
    assert data["rows"][1]["met_by"] == [{"variable": 1, "side": "-"}]


def test_csv_has_numbers_and_no_formula(tmp_path):
    lines = csv_lines(written(tmp_path / "a.csv"))
    assert ["summary", "objective", 1.05, "", "", ""] in lines
    assert lines[-4:] == [
        ["variable", f"'{VARIABLES[0]}", 0.8, 0, 0.8, "upper"],
        ["variable", VARIABLES[1], 0.25, 0.25, 1, "lower"],
        ["row", ROWS[0], 0.4, 0.4, 0.4, f"'{VARIABLES[0]}"],
        ["row", f"'{ROWS[1]}", 0.6, 0.6, 0.6, f"1 - {VARIABLES[1]}"],
    ]


def test_a_workbook_has_numbers_and_unchanged_text(tmp_path):
    book = openpyxl.load_workbook(written(tmp_path / "a.XLSX"))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert dict(book["summary"].values)["exact objective"] == "21/20"
    assert list(book["variables"].values)[1] == (VARIABLES[0], 0.8, "4/5", 0, 0.8, "upper")
    assert list(book["rows"].values)[1] == (ROWS[0], "=", 0.4, 0.4, 0.4, 0.4, VARIABLES[0])


@pytest.mark.parametrize(("answering", "status"), [(solve, "infeasible"), (check, "inconsistent")])
def test_no_solution_replaces_an_earlier_answer(tmp_path, answering, status):
    problem = Problem([[0.2]], None, [0.5])
    lines = csv_lines(written(written(tmp_path / "a.csv"), problem, answering))
    assert {line[0] for line in lines[1:]} == {"summary"}
    assert lines[1][-1] == status
    book = openpyxl.load_workbook(written(tmp_path / "a.xlsx", problem, answering))
    assert dict(book["summary"].values)["status"] == status


def test_the_command_writes_its_findings_and_still_prints(tmp_path, capsys):
    path = tmp_path / "a.json"
    assert main(["check", str(EXAMPLES / "example_5_1.json"), "--repair", "-o", str(path)]) == 1
    assert json.loads(path.read_text())["min_tolerance"] == "4/2025"
    assert "4/2025" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.txt", "'.json', '.csv', '.xlsx'"),
        ("missing/a.csv", "folder does not exist"),
        ("p.json", "the problem's own file"),
        ("link.json", "the problem's own file"),
        ("a.xlsx", "pip install"),
    ],
)
def test_a_bad_output_is_refused_before_solving(tmp_path, capsys, monkeypatch, name, cause):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    source = shutil.copy(THIRD, tmp_path / "p.json")
    (tmp_path / "link.json").symlink_to(source)
    assert main(["solve", str(source), "-o", str(tmp_path / name)]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert cause in err
    assert source.read_bytes() == THIRD.read_bytes()


def test_the_answer_may_not_replace_the_checkpoint(tmp_path, capsys):
    path = str(tmp_path / "a.json")
    assert main(["solve", str(THIRD), "-o", path, "--checkpoint", path]) == 2
    assert "also the checkpoint" in capsys.readouterr().err


def test_the_answer_is_printed_even_if_the_disk_is_full(tmp_path, capsys, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    assert main(["solve", str(THIRD), "-o", str(tmp_path / "a.csv")]) == 2
    out, err = capsys.readouterr()
    assert "-7/50" in out
    assert "No space left" in err
    assert list(tmp_path.iterdir()) == []


def test_a_problem_too_long_for_a_sheet_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("bfre_sat.io.answers.write.MOST_SHEET_ROWS", 2)
    with pytest.raises(InputError, match=r"use \.csv"):
        written(tmp_path / "a.xlsx")
