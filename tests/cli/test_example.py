import subprocess
import sys

import pytest

from bfre_sat import __version__
from bfre_sat.cli.main import main
from tests.support.cases import EXAMPLES


def content(path):
    if path.is_dir():
        return {member.name: content(member) for member in path.iterdir()}
    return path.read_bytes()


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_each_listed_example_is_written_whole(tmp_path, capsys):
    assert main(["example"]) == 0
    names = capsys.readouterr().out.split()
    assert "example_5_3.json" in names
    for name in names:
        assert main(["example", name]) == 0
        assert content(tmp_path / name) == content(EXAMPLES / name)


def test_an_edited_copy_is_never_overwritten(tmp_path, capsys):
    assert main(["example", "example_5_2"]) == main(["example", "example_5_2"]) == 0
    (tmp_path / "example_5_2.json").write_text("my work")
    assert main(["example", "example_5_2"]) == 2
    assert "exists already" in capsys.readouterr().err
    assert (tmp_path / "example_5_2.json").read_text() == "my work"
    assert main(["example", "example_5_2", "-o", "fresh.json"]) == 0
    assert (tmp_path / "fresh.json").read_bytes() == (EXAMPLES / "example_5_2.json").read_bytes()


@pytest.mark.parametrize("words", [["nonesuch"], ["../README.md"], ["example_5_3", "-o", "a.csv"]])
def test_a_wrong_name_writes_nothing(tmp_path, words):
    assert main(["example", *words]) == 2
    assert list(tmp_path.iterdir()) == []


def test_help_and_version_import_no_library():
    program = """
import contextlib, sys
from bfre_sat.cli.main import main
for words in (["--help"], ["solve", "--help"], ["--version"]):
    with contextlib.suppress(SystemExit):
        main(words)
print(sorted({"numpy", "pysat", "matplotlib", "openpyxl", "flint"} & set(sys.modules)))
"""
    out = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert out.splitlines()[-2:] == [f"bfre-sat {__version__}", "[]"]
