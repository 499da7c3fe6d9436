import re
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from bfre_sat import InputError, load, solve

DENSE = {"a_plus": [[0.5, 0], [0, 0.8]], "b": [0.25, 0.2]}
PARTS = {"a_plus_shape": (2, 2), "a_plus_row": [1, 0], "a_plus_col": [1, 0]}
SPARSE = PARTS | {"a_plus_data": [0.8, 0.5], "b": DENSE["b"]}


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize(
    "arrays",
    [
        DENSE,
        SPARSE,
        {name: np.array(value, dtype=np.float32) for name, value in DENSE.items()},
        DENSE | {"a_plus": np.asfortranarray(DENSE["a_plus"]).astype(">f8")},
        DENSE | {"b": ["1/4", "1/5"], "relation": ["=", "<="], "composition": b"product"},
    ],
)
def test_every_form_gives_the_same_problem(tmp_path, save, arrays):
    save(tmp_path / "p.npz", **arrays, c=[1, 1], sense="max", constant="1/3", exact=True)
    result = solve(load(tmp_path / "p.npz"))
    assert (result.x, result.exact_objective) == ((0.5, 0.25), Fraction(13, 12))


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        (DENSE | {"a_minus": None}, "'a_minus' holds Python objects"),
        (DENSE | {"a_plus": sparse.eye_array(2)}, "give a sparse a_plus as a_plus_shape"),
        (DENSE | {"w": 1}, "unknown array 'w'"),
        (DENSE | SPARSE, "a_plus is given both"),
        (DENSE | {"b": [0.5, 2]}, "b[1] is 2.0"),
        (DENSE | {"b": 0.5}, "b is 0.5, but it must be a list"),
        (PARTS, "lacks the array 'a_plus_data'"),
        ({"a_plus": [[1]]}, "'b' is missing"),
        ({"arr_0": [[1]]}, "the arrays have no names"),
    ],
)
def test_a_wrong_array_is_named(tmp_path, arrays, message):
    np.savez(tmp_path / "p.npz", **arrays)
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path / "p.npz")


def test_other_archives_are_told_apart(tmp_path):
    sparse.save_npz(path := tmp_path / "p.npz", sparse.csr_array(np.eye(2)))
    with pytest.raises(InputError, match="one matrix from scipy"):
        load(path)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="not a readable"):
        load(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("sheet.xml", "")
    with pytest.raises(InputError, match="which is not an array"):
        load(path)
