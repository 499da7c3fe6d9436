from fractions import Fraction

import pytest

from bfre_sat import InputError, load, solve

TEXT = '{\n"a_plus": [[0.5]],\n"b": [0.4],\n"c": [1]\n}\n'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "problem.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_as_windows_saves_it(path, encoding):
    path.write_text(TEXT, encoding=encoding, newline="\r\n")
    assert solve(load(path)).exact_objective == Fraction(4, 5)


@pytest.mark.parametrize(
    "number", ["0.1", "1E-1", "0.10000000000000001", "0.1" + "0" * 40 + "1", "9007199254740993"]
)
def test_a_number_means_itself(path, number):
    path.write_text(f'{{"a_plus": [[1]], "b": [1], "c": [{number}]}}')
    assert solve(load(path)).exact_objective == Fraction(number)


def test_null_is_the_default(path):
    path.write_text('{"a_plus": [[1]], "a_minus": null, "b": [1], "c": [2], "sense": null}')
    assert solve(load(path)).exact_objective == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b"[1]", "one JSON object"),
        (b'{\n"b": [1,]}', "line 2.*trailing comma"),
        (b"// data\n{}", "no comments"),
        (b"```json\n{}", "at '```json'"),
        (b'{"b": [1', "ends before"),
        (b'{"a_plus": [[1]]}', "'b' is missing"),
        (
            b'{"a_plus": [[1]], "b": [1], "sence": "max"}',
            "unknown key 'sence'; did you mean 'sense'",
        ),
        (b'{"a_plus": [[1]], "b": [1], "b": [0]}', "'b' is given twice"),
        (b'{"a_plus": [[NaN]], "b": [1]}', r"a_plus\[0\]\[0\].*finite"),
        (b'{"a_plus": [[1e-400]], "b": [1]}', r"a_plus\[0\]\[0\].*1e-400"),
        (b'{"a_plus": [[1]], "b": ["0,5"]}', r"b\[0\] is '0,5'"),
        (b'{"a_plus": [[1]], "b": [' + b"9" * 5000 + b"]}", r"b\[0\].*digits"),
        ('{"b": 1}'.encode("utf-16")[:-1], "not text in utf-16"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_the_cause(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=rf"problem\.json.*{cause}"):
        load(path)


def test_a_code_page_is_read_with_a_warning(path):
    path.write_text('{"a_plus": [[1]], "b": [1], "row_names": ["Café"]}', encoding="cp1252")
    with pytest.warns(match="not UTF-8"):
        assert load(path).row_names == ("Café",)


def test_half_of_a_character_is_no_backslash(path):
    path.write_text('{"a_plus": [[1]], "b": [1], "row_names": ["予表"]}', encoding="cp932")
    with pytest.warns(match="--encoding"):
        assert load(path).row_names == ("%97%5C%95%5C",)


def test_a_missing_file(path):
    with pytest.raises(InputError, match=r"problem\.json: cannot read"):
        load(path)
