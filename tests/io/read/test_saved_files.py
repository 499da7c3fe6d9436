"""Files that Octave, LibreOffice, pandas and hdf5storage wrote, or that were typed as people do."""

import contextlib
import json
import random
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import h5py
import numpy as np
import pytest

from bfre_sat import InputError, Problem, load, solve
from tests.support.cases import ROOT

FILES, SAVED = ROOT / "tests/cases/files", Path(__file__).with_name("saved")
ANSWERS = json.loads((FILES / "answers.json").read_text())
REFUSED = {
    "octave_binary.mat": "load FILE; save -v7",
    "setting_typo_sence_max.csv": "cell A3.*'sence'.*did you mean sense",
}
WARNED = {
    "Q_blank_means_zero.xlsx": "read as 0",
    "c_numbered_rows_out_of_order": "order of its numbers",
    "pandas_index_false_unnamed_series.xlsx": "read as a heading",
}
WORKSPACE = Problem(
    [[0.5, 0, 0.1], [0, 0.8, 1]],
    [[0.25, 0, 0.05], [0, 0.4, 0.5]],
    [0.25, 0.2],
    [1, 3, 5],
    2 * np.eye(3),
    constant=3,
    sense="max",
    relation=["<=", "="],
    tolerance=0.1,
    variable_names=["tea", "Café", "x"],
)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("name", sorted(ANSWERS.keys() - REFUSED))
def test_the_paper_s_example_however_it_was_saved(name):
    with pytest.warns(match=WARNED[name]) if name in WARNED else contextlib.nullcontext():
        problem = load(FILES / name)
    assert solve(problem).exact_objective == Fraction(ANSWERS[name])


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_says_what_to_do(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        load(FILES / name)


def test_an_override_settles_what_the_file_leaves_in_doubt():
    name = "setting_typo_sence_max.csv"
    assert solve(load(FILES / name, sense="max")).exact_objective == Fraction(ANSWERS[name])


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.mat")), ids=lambda path: path.name)
def test_every_kind_of_variable(path):
    assert load(path) == WORKSPACE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_octave_text_that_an_editor_saved_again(tmp_path, encoding):
    text = (SAVED / "octave_text.mat").read_text(encoding="utf-8")
    (tmp_path / "p.mat").write_text(text, encoding=encoding, newline="\r\n")
    assert load(tmp_path / "p.mat") == WORKSPACE


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_formulas_errors_and_dates(kind):
    expected = Problem([[0.25, 0.5], [1, 1]], None, [0.5, 1], row_names=["North", "South"])
    assert load(SAVED / f"formulas.{kind}") == expected
    for name, held in (("error", "error"), ("date", "2024-01-04")):
        with pytest.raises(InputError, match=f"sheet 'Data': cell C4.*{held}"):
            load(SAVED / f"{name}.{kind}")


@pytest.mark.parametrize("tag", ["table-row", "table-cell"])
def test_an_ods_file_that_repeats_itself_past_the_limit(tmp_path, tag):
    what = "rows" if tag == "table-row" else "columns"
    with (
        zipfile.ZipFile(SAVED / "formulas.ods") as old,
        zipfile.ZipFile(tmp_path / "t", "w") as new,
    ):
        start, found, end = old.read("content.xml").decode().partition("<text:p>South")
        cell = '<table:table-cell office:value-type="float" office:value="1"/>'
        row = f"<table:table-row>{cell}</table:table-row>"
        row = row.replace(f":{tag}", f':{tag} table:number-{what}-repeated="900000000"', 1)
        end = end.replace("</table:table-row>", f"</table:table-row>{row}", 1)
        new.writestr("content.xml", start + found + end)
    with pytest.raises(InputError, match="50,000,000 cells"):
        load(tmp_path / "t")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": (10**6, 10**6), "chunks": (10, 10)}, "limit"),
        ({"shape": (1, 1), "external": [("other.bin", 0, 8)]}, "another file"),
    ],
)
def test_hdf5_data_that_is_not_in_the_file(tmp_path, options, message):
    with h5py.File(tmp_path / "p.mat", "w") as file:
        file.create_dataset("A", dtype="f8", **options).attrs["MATLAB_class"] = "double"
    with pytest.raises(InputError, match=message):
        load(tmp_path / "p.mat")


def test_hdf5_of_an_unknown_layout_or_with_links(tmp_path):
    for value, message in ((np.eye(2), "layout is unknown"), (h5py.SoftLink("/B"), "link")):
        with h5py.File(tmp_path / "p.h5", "w") as file:
            file["A"] = value
        with pytest.raises(InputError, match=message):
            load(tmp_path / "p.h5")


def test_octave_text_that_claims_too_much(tmp_path):
    (tmp_path / "p").write_text(
        "# name: A\n# type: matrix\n# rows: 999999\n# columns: 999999\n 1\n"
    )
    with pytest.raises(InputError, match="limit"):
        load(tmp_path / "p")


@pytest.mark.parametrize("name", ["octave_text.mat", "formulas.xls", "formulas.ods"])
def test_damage_is_an_input_error(tmp_path, name):
    content, rng, read = (SAVED / name).read_bytes(), random.Random(1), 0
    warnings.simplefilter("ignore")
    for _ in range(100):
        damaged = bytearray(content)
        damaged[rng.randrange(len(content))] = rng.randrange(256)
        (tmp_path / name).write_bytes(damaged)
        with contextlib.suppress(InputError):
            read += load(tmp_path / name).n_rows == 2
    assert 0 < read < 100
