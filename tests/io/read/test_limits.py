"""What is too large, or in a format that is not read, is refused before memory is taken."""

import gzip
import io
import json
import pickle
import sys
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from bfre_sat import InputError, Problem, load
from tests.support.tables import cells_of, write_workbook


def test_claimed_shapes(tmp_path):
    huge = {"shape": [10**12, 10**12], "row": [], "col": [], "data": []}
    (path := tmp_path / "p").write_text(json.dumps({"a_plus": huge, "b": []}))
    with pytest.raises(InputError, match="limit"):
        load(path)
    with pytest.raises(InputError, match="limit"):
        Problem(np.broadcast_to(0.5, (10**6, 10**6)), None, [])
    with zipfile.ZipFile(path, "w") as archive, archive.open("a_plus.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(InputError, match=r"'a_plus'.*limit"):
        load(path)


def test_bytes_packed_or_not(tmp_path, monkeypatch):
    monkeypatch.setattr("bfre_sat.io.read.file_bytes.MOST_BYTES", 1000)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b" " * 1001)))
    (tmp_path / "p.csv").write_bytes(b" " * 1001)
    np.savez_compressed(tmp_path / "p.npz", b=np.zeros(1000))
    savemat(tmp_path / "p.mat", {"b": np.zeros(1000)}, do_compression=True)
    for path in ["-", *tmp_path.iterdir()]:
        with pytest.raises(InputError, match="larger than the limit"):
            load(path)


def test_cells(tmp_path, monkeypatch):
    monkeypatch.setattr("bfre_sat.io.read.tables.grid.MOST_CELLS", 5)
    (tmp_path / "p.csv").write_text("x1+,b\n1,1\n1,1\n")
    write_workbook(tmp_path / "p.xlsx", {"A+": cells_of("1,1/1,1"), "b": cells_of("1/1")})
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="cells"):
            load(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (pickle.dumps({"b": 1}), "pickle"),
        (gzip.compress(b"{}", mtime=0), "compressed"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
        (b"0.5,0.2\n0.1,0.3\n", "no row is a header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats(tmp_path, content, message):
    (tmp_path / "p").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "p")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    write_workbook(tmp_path / "excel", {"t": [[1]]})
    savemat(tmp_path / "matlab", {"b": 1}, appendmat=False)
    for extra, module in (("excel", "openpyxl"), ("matlab", "scipy.io")):
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(InputError, match=f"'{extra}' extra.*pip install"):
            load(tmp_path / extra)
