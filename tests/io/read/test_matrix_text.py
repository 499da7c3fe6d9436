"""Matrices as MATLAB, NumPy, LaTeX and a PDF write them."""

import json

import numpy as np
import pytest

from bfre_sat import InputError, Problem, load

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = {"a_plus": [[0.5, "1/3", 0], [0.1, 1, 0.2]], "a_minus": None, "b": [0.4, 0.3]}
EXPECTED = Problem(**ROWS, c=[4, -3, 1], sense="max")
SCRIPT = "Aplus = [0.5 1/3 0; 0.1 1 0.2];\nb = [0.4; 0.3];\nc = [4, -3, 1]';\nsense = 'max';\n"


def loaded(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return load(tmp_path / name)


@pytest.mark.parametrize(
    "text",
    [
        SCRIPT,
        "A+^T = [0.5 0.1; 1/3 1; 0 0.2]\nb:\n[0.4 0.3]\ncost vector c = (4, -3, 1)T\nZ = max",
        "A+ = [0.5 1/3 0\n      0.1 1 0.2]\nb = (0.4, 0.3)^T\nmax Z = 4 x1 - 3 x2 + x3",
        "A = [0.5 0.1; 1/3 1; 0 0.2]', b = [40% 30%], c = [4 −3 1]\nsense: max",
        "a_plus = np.array([[0.5, 1/3,\n 0],\n [0.1, 1, 0.2]])\nb = [0.4, 0.3]\nmax 4x1-3x2+x3",
        "Example 2.1\nA+\n=\n⎡ 0.5 1/3 0 ⎤\n⎣ 0.1 1 0.2 ⎦\nb = 0.4 0.3\nmaximize 4 −3 1",
        "A+ = 0.5 1/3 0\n0.1 1 0.2\n# the levels\nb\n0.4\n0.3\nc: 4 -3 1\nsense max\n"
        "Source: page 12",
        r"""\begin{align} \max Z &= 4x_{1} - 3x_{2} + x_{3} \end{align}
        \[ A^{+} = \begin{bmatrix} 0{,}5 & \frac{1}{3} & 0 \\ 0{,}1 & 1 & 0{,}2 \\
        \end{bmatrix}, \quad
        \mathbf{b} = \left( \begin{array}{cc} 0.4 & 0.3 \end{array} \right)^{\top} \]""",
    ],
)
def test_one_text(tmp_path, text):
    assert loaded(tmp_path, "p.txt", text) == EXPECTED


@pytest.mark.parametrize(
    "plus",
    ["[0.5 1/3 0; 0.1 1 0.2]", "M = [0.5, 0.1;\n 1/3, 1;\n 0, 0.2].';", "A = 0.5,1/3,0\n0.1,1,0.2"],
)
def test_a_folder_of_texts(tmp_path, plus):
    for name, text in {"Aplus": plus, "b": "[0.4 0.3]", "c": "maximize\n[4\n -3\n 1]"}.items():
        (tmp_path / f"{name}.txt").write_text(text)
    assert load(tmp_path) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        SCRIPT,
        SCRIPT.replace("\n", "\r\n").replace("c = ", "f="),
        "clear; clc, close all\n% c = [9 9 9]\nc = 1;\n" + SCRIPT + "%{\nc = [0 0 0];\n%}\n",
        SCRIPT.replace("1/3 0;", "... wraps\n 1/3 0 % it's row 1\n"),
        "".join(f"p.{line}\n" for line in SCRIPT.splitlines()),
        SCRIPT + "relation = {'=', \"=\"}; tolerance = 0e-3, exact = true\nQ = [];",
    ],
)
def test_a_script(tmp_path, text):
    assert loaded(tmp_path, "p.m", text) == EXPECTED


@pytest.mark.parametrize("name", ["p.m", "p.txt"])
@pytest.mark.parametrize(
    "line",
    [
        "Q = 2 * [1 0 0; 0 1 0; 0 0 1];",
        "Q = [1 0 0; 0 1 0; 0 0 1] / 2;",
        "Q = [1 0 0; 0 1; 0 0 1];",
        "Q = [1 - 1 0; 0 - 1 0; 0 - 0 1];",
        "Q = eye(3);",
        "c(2) = 5;",
        "c = -c;",
        "-c = [1 2 3];",
        "Aplus = Aplus';",
    ],
)
def test_what_would_have_to_be_run_is_refused(tmp_path, name, line):
    with pytest.raises(InputError, match=r"(line|row) 5|matrix 'Q'"):
        loaded(tmp_path, name, SCRIPT + line)


def test_the_same_names_in_json_and_numpy_files(tmp_path):
    data = {"A+": ROWS["a_plus"], "B": ROWS["b"], "f": [4, -3, 1], "Sense": "max"}
    assert loaded(tmp_path, "p.json", json.dumps(data)) == EXPECTED
    np.savez(tmp_path / "p.npz", **data)
    assert load(tmp_path / "p.npz") == EXPECTED
    with pytest.raises(InputError, match="unknown key 'f'"):
        loaded(tmp_path, "p.json", json.dumps(data | {"c": [1, 1, 1]}))
