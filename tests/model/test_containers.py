"""The same numbers mean the same problem, whatever holds them."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from bfre_sat import InputError, Problem

pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")

MATRICES = {"a_plus": [[0.1, 1], [0.7, 0]], "a_minus": [[0, 0], [0.3, 1]], "Q": [[0.1, 2], [0, 3]]}
VECTORS = {"b": [0.07, 0.49], "c": [0.1, 0]}
EXPECTED = Problem(**MATRICES, **VECTORS)


@pytest.mark.parametrize(
    "types",
    [
        "Float32",
        "Float64",
        "Sparse[float32]",
        {0: "float32"},
        {0: "Float32", 1: "Int8"},
        {0: "float16", 1: "int64"},
        {0: "float32", 1: "str"},
    ],
    ids=str,
)
def test_each_column_of_a_frame_keeps_its_own_decimals(types):
    frames = {name: pd.DataFrame(rows).astype(types) for name, rows in MATRICES.items()}
    assert Problem(**frames, **VECTORS) == EXPECTED


def test_a_long_integer_beside_floats_is_not_rounded():
    q = pd.DataFrame({0: [2**53 + 1, 0], 1: [0.5, 0.5]})
    assert Problem([], None, [], Q=q).Q[0, 0] == 2**53 + 1


@pytest.mark.parametrize("form", [sparse.dok_array, sparse.dok_matrix, sparse.lil_array, np.matrix])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_other_matrices(form, dtype):
    matrices = {name: form(np.array(rows, dtype)) for name, rows in MATRICES.items()}
    assert Problem(**matrices, **VECTORS) == EXPECTED


@pytest.mark.parametrize(
    "form",
    [
        lambda v: np.array(v)[:, None],
        lambda v: [[value] for value in v],
        np.matrix,
        lambda v: np.matrix(v).T,
        lambda v: sparse.dok_array(np.array(v)[:, None]),
        lambda v: sparse.coo_array(np.array(v)),
        lambda v: pd.Series(v, dtype="Float32"),
        lambda v: pd.Series(v, dtype="float32").astype("category"),
        lambda v: pd.array(v, dtype="Float32"),
        lambda v: pd.DataFrame(v, dtype="Float32"),
    ],
)
def test_other_vectors(form):
    assert Problem(**MATRICES, **{name: form(v) for name, v in VECTORS.items()}) == EXPECTED


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, pd.DataFrame])
def test_a_matrix_is_no_vector(form):
    with pytest.raises(InputError, match=r"c must be a list of numbers.*\(2, 2\)"):
        Problem([], None, [], form(np.eye(2)))


def test_a_missing_cell_is_named():
    frame = pd.DataFrame([[0.1, 0.2], [0.3, None]], dtype="Float32")
    with pytest.raises(InputError, match=r"a_plus\[1\]\[1\].*<NA>"):
        Problem(frame, None, [0, 0])
