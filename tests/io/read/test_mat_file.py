import contextlib
import random
import struct

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from bfre_sat import InputError, Problem, load

A = np.array([[0.5, 0, 0.1], [0, 0.8, 1]])
PLAIN = {"a_plus": A, "a_minus": A / 2, "b": [0.25, 0.2], "c": [1, -2, 3], "Q": np.eye(3)}
TEXT = {"relation": ["=", "<="], "sense": "max", "variable_names": ["tea", "Café", "x"]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "p.mat"


@pytest.mark.parametrize(
    "options", [{}, {"do_compression": True}, {"oned_as": "column"}, {"format": "4"}], ids=str
)
@pytest.mark.parametrize(
    "variables",
    [
        PLAIN,
        dict(zip(["Aplus", "Am", "B", "C", "q"], PLAIN.values(), strict=True)),
        PLAIN | {"a_plus": sparse.csc_array(A), "b": sparse.csc_array([[0.25], [0.2]])},
        PLAIN | {"a_plus": A.astype(np.float32), "Q": np.eye(3, dtype=np.uint8)},
    ],
)
def test_every_form_gives_the_same_problem(path, variables, options):
    savemat(path, variables, **options)
    assert load(path) == Problem(**PLAIN)


def test_text_scalars_and_a_struct(path):
    expected = Problem(**PLAIN, **TEXT, tolerance=0.1)
    cells = {key: np.array(TEXT[key], dtype=object) for key in ("relation", "variable_names")}
    variables = PLAIN | TEXT | {"tolerance": 0.1, "exact": True, "constant": []}
    for content in (variables, variables | cells, {"problem": variables | cells}):
        savemat(path, content)
        assert load(path) == expected


def test_quadprog_s_names_count_where_c_and_q_are_missing(path):
    rows = {key: PLAIN[key] for key in ("a_plus", "a_minus", "b")}
    savemat(path, rows | {"f": PLAIN["c"], "H": PLAIN["Q"]})
    assert load(path) == Problem(**PLAIN)
    savemat(path, PLAIN | {"f": [7, 7, 7], "Z": 3, "lb": [0, 0, 0], "ub": [1, 1, 1], "tol": 0.1})
    with pytest.warns(match="not read: 'f, Z, tol'"):
        assert load(path) == Problem(**PLAIN)


def test_leftovers_with_quadprog_s_names_are_not_read(path):
    savemat(path, {"A": A, "b": [1, 1], "h": 0.01, "f": "data.csv", "goal": "a cheap plan"})
    with pytest.warns(match="not read: 'h, f, goal'"):
        assert load(path) == Problem(A, None, [1, 1])


def test_a_whole_workspace(path):
    savemat(path, PLAIN | {"B": 7, "n": 3})
    with pytest.warns(match="not read: 'B, n'"):
        assert load(path) == Problem(**PLAIN)


@pytest.mark.filterwarnings("ignore:.*not read")
@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"M": A, "b": 1}, "a_plus is missing; the file has 'M, b'"),
        ({"A": A, "N": A, "b": [1, 1]}, "N could be a_minus"),
        ({"A": A, "b": [1, 1], "w": [1, 2, 3]}, "w could be c"),
        ({"A": A, "b": [1, 1], "fun": "x1 + 2*x2"}, "fun could be objective"),
        (PLAIN | {"mode": "max"}, "mode could be sense"),
        (PLAIN | {"ub": [1, 0.5]}, "upper bounds are 2"),
        (PLAIN | {"Aeq": [1, 1, 1]}, "Aeq is a further constraint"),
        ({"A": A, "Ap": A, "b": [1, 1]}, "both A and Ap"),
        (PLAIN | {"b": np.eye(2)}, "must be a vector"),
        (PLAIN | {"c": [1j, 0, 0]}, "real numbers"),
        (PLAIN | {"a_plus": A * np.nan}, "finite"),
        (PLAIN | {"a_plus": np.zeros((2, 3, 2))}, "rows and columns"),
    ],
)
def test_a_wrong_variable_is_named(path, variables, message):
    savemat(path, variables)
    with pytest.raises(InputError, match=rf"p\.mat: .*{message}"):
        load(path)


@pytest.mark.parametrize(
    ("at", "patch", "message"),
    [
        (124, b"\0\2", "-v7.3"),
        (144, b"\x11", "MATLAB object"),
        (160, struct.pack("<ii", 10**6, 10**6), "limit"),
        (184, b"\x63", "damaged"),
    ],
)
def test_headers_are_checked_first(path, at, patch, message):
    savemat(path, PLAIN)
    content = path.read_bytes()
    path.write_bytes(content[:at] + patch + content[at + len(patch) :])
    with pytest.raises(InputError, match=message):
        load(path)


@pytest.mark.filterwarnings("ignore:.*not read")
def test_damage_is_an_input_error(path):
    savemat(path, PLAIN | TEXT | {"a_minus": sparse.csc_array(A)})
    content, rng, read = path.read_bytes(), random.Random(1), 0
    for _ in range(300):
        damaged = bytearray(content)
        damaged[rng.randrange(128, len(content))] = rng.randrange(256)
        path.write_bytes(damaged)
        with contextlib.suppress(InputError):
            read += load(path).n_rows == 2
    assert 0 < read < 300
