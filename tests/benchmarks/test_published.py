import pytest

from benchmarks import published
from bfre_sat import InputError, solve


def read(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return published.read(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "text", "optimum"),
    [
        # x1 − 2 x1² + 3 x2 is greatest at (1/4, 1).
        ("a.in", "2\n1 3\n-4 0\n0 0\n", 3.125),
        # y1 + 2 y2 − 6 y1 y2
        ("a.sparse", "2 3\n1 1 1\n1 2 -3\n2 2 2\n", -3),
        # Columns 1 and 3 cover both rows for less than column 2.
        ("A.TXT", "2 3\n2 6 3\n2\n1 2\n2\n2 3\n", 5),
        ("a.cnf", "c 100% made up\np cnf 2 2\n1\n2 0 -1 -1 0\n%\n0\n", 0),
        ("a.cnf", "p cnf 2 3\n1 2 0\n-1 0\n-2 0\n", None),
    ],
)
def test_each_format(tmp_path, name, text, optimum):
    assert solve(read(tmp_path, name, text)).objective == optimum


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.in", "2\n1 3\n-4 0\n", "ends before"),
        ("a.sparse", "2 1\n0 1 5\n", "index 0"),
        ("a.txt", "1 1\n1\n1 1\n7", "'7' follows"),
        ("a.cnf", "1 2 0\n-1 0\n", "header"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, text)
