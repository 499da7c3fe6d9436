"""Files written by hand, stored ones, and damaged ones."""

import dataclasses
import json
import pickle
import subprocess
import sys
from fractions import Fraction

import pytest

from bfre_sat import InputError, InvalidCertificate, Problem, load, verify
from bfre_sat.checker import rules
from bfre_sat.checker.statement import Reading
from bfre_sat.cli.main import main
from bfre_sat.model.objective import Objective
from bfre_sat.model.problem import ARGUMENTS
from tests.support.cases import EXAMPLES, ROOT
from tests.support.certificates import header, read_lines, verify_lines

# x1 or x2 is 1. The optimum is 3/4, at (1, 1/2) and at (1/2, 1).
EITHER = Problem([[1, 1]], None, [1], objective="x1^2 + x2^2 - x1*x2")
SQUARE = {"diagonal": [["1", 0], ["1", 1]]}
BY_HAND = [
    header(["1", "1/2"], "3/4"),
    ["split", 0, 1],
    ["clause", 0],
    ["bound", {}, []],
    ["close"],
    ["bound", {}, []],
    ["close"],
]
OPENING = json.dumps(BY_HAND[0]).encode() + b"\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "c.jsonl"


def refusal(problem, path):
    with pytest.raises(InvalidCertificate) as caught:
        verify(problem, path)
    return caught.value


def test_a_proof_by_hand(path):
    proved = verify_lines(EITHER, BY_HAND, path)
    assert (proved.exact_objective, proved.exact_bound, proved.lines) == (0.75, 0.75, 7)
    assert pickle.loads(pickle.dumps(proved)) == proved
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n").rstrip())
    assert verify(EITHER, path) == proved
    path.write_bytes(path.read_bytes() + b"\n\n")
    assert verify(EITHER, path) == proved
    path.write_bytes(path.read_bytes() + b'["close"]')
    assert str(refusal(EITHER, path)) == "line 7, rule end: more lines follow it"


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ([["close"]], "weaker bound"),
        ([["clause", 0]], "several variables"),
        ([["clause", 1]], "not a rule"),
        ([["slope", 0]], "takes nothing"),
        ([["slope", -1]], "whole number below 2"),
        ([["split", 0, 2]], "does not divide"),
        ([["split", 0, -1]], "does not divide"),
        ([["curvature", [["1", 0], ["1", 1]]]], "curves upwards"),
        ([["curvature", [["0", 0]]]], "has a zero"),
        ([["curvature", []]], "has a zero"),
        ([["bound", {}, []]], "not positive semidefinite"),
        ([["bound", {"diagonal": [["1/2", 0], ["0.5", 1]]}, []]], "a number must be"),
        (
            [["bound", {"diagonal": [["1/2", 0], [f"{'9' * 40}/2{'0' * 40}", 1]]}, []]],
            "semidefinite",
        ),
        ([["bound", SQUARE | {"rows": [["-1", 0]]}, []]], "negative"),
        ([["bound", SQUARE | {"rows": [["1", 1]]}, []]], "no clause"),
        ([["bound", SQUARE | {"slopes": [["1", 0]]}, []]], "may have a slope"),
        ([["bound", SQUARE | {"circles": []}, []]], "fields"),
        ([["bound", SQUARE | {"triangles": [["1", 0]]}, []]], "fields"),
        ([["bound", SQUARE, [[0, 0]]]], "weaker bound"),
        ([["bound", SQUARE, []]] * 2, "does not raise"),
        ([["split", 0, 1], ["clause", 0], ["bound", {"products": [["1", 0, 0]]}, []]], "is met"),
        ([["parts", [["1/2", [0]], ["1/5", [1]]]]], "sum is weaker"),
        ([["parts", [["3/4", [0]], ["0", [1]]]], ["close"]], "weaker bound"),
        ([["split", 0, 1], ["parts", [["3/4", [0]], ["0", [1]]]]], "not a rule"),
        ([["split", 0, True]], "not a rule"),
        ([["parts", [["3/4", ""], ["0", [1]]]]], "must be a list"),
        ([["bound", SQUARE | {"rows": {}}, []]], "must be a list"),
        ([["bound", SQUARE, [[0, 0.0]]]], "whole number below 3"),
        ([["bound", SQUARE | {"triangles": [["0", 0, 2, True]]}, []]], "whole number below 4"),
        ([["bound", SQUARE | {"triangles": [["0", 0, None, 2]]}, []]], "whole number below 4"),
        ([["bound", SQUARE | {"products": [["0", 0, True]]}, []]], "whole number below 4"),
    ],
)
def test_a_wrong_step_is_named_by_its_line_and_rule(path, lines, reason):
    with pytest.raises(InvalidCertificate, match=reason) as caught:
        verify_lines(EITHER, [BY_HAND[0], *lines], path)
    fault = pickle.loads(pickle.dumps(caught.value))
    assert (fault.line, fault.rule) == (len(lines) + 1, lines[-1][0])


def test_a_slope_of_0_removes_nothing():
    # The optimum is 1/2, the threshold of a literal that stops a move to one side only.
    problem = Problem([[0]], [[1]], [0.5], objective="x1^2 - x1", relation=">=")
    mirrored = Problem([[1]], None, [0.5], objective="x1^2 - x1", relation=">=")
    for one in (problem, mirrored):
        assert rules.slope(Reading(one).statement(), [(2,)], 0) == (0, (2,))


def test_curvature_narrows_no_variable_while_another_can_be_on_a_breakpoint(path):
    # The optimum (1/2, 1) has x1 off its breakpoints.
    problem = Problem([], None, [], [-1, -1], [[2, 0], [0, -4]])
    with pytest.raises(InvalidCertificate, match="several of its variables"):
        verify_lines(problem, [header(None, "0"), ["curvature", [["1", 0], ["1", 1]]]], path)


def test_a_bound_or_a_narrowing_does_not_leak_into_the_next_case(path):
    problem = Problem([], None, [], [1, -1])
    first_case = [["split", 1, 0], ["split", 0, 0], ["bound", {}, []], ["close"]]
    first_case += [["bound", {}, []], ["close"]]
    for rest in ([["close"]], [["bound", {}, []], ["close"]]):
        with pytest.raises(InvalidCertificate) as caught:
            verify_lines(problem, [header(None, "0"), *first_case, *rest], path)
        assert caught.value.line == 8


@pytest.mark.parametrize(
    ("content", "line", "reason"),
    [
        (b"", 0, "ends before"),
        (OPENING, 1, "ends before"),
        (OPENING[:40], 1, "not a line of JSON"),
        (OPENING.decode().encode("utf-16"), 1, "UTF-8"),
        (b'{"a_plus": [[1]]}', 1, "not a certificate"),
        (OPENING.replace(b": 1,", b": 2,"), 1, "version is 2"),
        (OPENING.replace(b": 1,", b": true,"), 1, "only 1 is known"),
        (OPENING.replace(b'"bound"', b'"bound": "9", "bound"'), 1, "same key twice"),
        (OPENING + b'["bound",{"rows":[],"rows":[]},[]]', 2, "same key twice"),
        (OPENING.replace(b'["1", "1/2"]', b'"10"'), 1, "must be a list"),
        (OPENING.replace(b', "bound": "3/4"', b""), 1, "fields"),
        (OPENING.replace(b'"1", ', b""), 1, "2 variables"),
        (OPENING.replace(b'"1", ', b'"999/1000", '), 1, "not a solution"),
        (OPENING.replace(b'"1/2"', b'"-1/2"'), 1, "not a solution"),
        (OPENING.replace(b"3/4", b"3/0"), 1, "a number must be"),
        (OPENING.replace(b"3/4", b"1e999999999"), 1, "a number must be"),
        (OPENING.replace(b'"3/4"', b"NaN"), 1, "a number must be"),
        (OPENING.replace(b"3/4", b"9" * 500_000), 1, "too long"),
        (OPENING + b"\n", 2, "not a line of JSON"),
        (OPENING + b"[" * 500_000, 2, "not a line of JSON"),
        (OPENING + b'["slope",' + b"9" * 500_000 + b"]", 2, "not a line of JSON"),
        (OPENING + b" " * 5_000_000, 2, "longer than"),
        (OPENING + b'["split",0,1]\n' * 100_000, 3, "does not divide"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_damaged_or_oversize_file_is_refused(path, content, line, reason):
    path.write_bytes(content)
    fault = refusal(EITHER, path)
    assert (fault.line, reason in fault.reason, len(str(fault)) < 200) == (line, True, True)


def test_short_numbers_cannot_make_a_huge_denominator(path):
    rows = [[f"1/{10**30 + k}", 0] for k in range(5000)]
    with pytest.raises(InvalidCertificate, match="too long"):
        verify_lines(EITHER, [BY_HAND[0], ["bound", SQUARE | {"rows": rows}, []]], path)


def test_a_deep_tree_needs_no_recursion(path):
    n = 3000
    lines = [header(None, "0"), *(["split", j, 0] for j in range(n)), *[["close"]] * (n + 1)]
    assert verify_lines(Problem([], None, [], [1] * n), lines, path).lines == 2 * n + 2


def test_computed_data_has_its_allowance_and_exact_data_has_none(path):
    rows = {"a_plus": [[1]], "a_minus": None, "b": [0.1 + 0.2], "c": [1]}
    b = Fraction(repr(0.1 + 0.2))
    proof = [["clause", 0], ["bound", {}, []], ["close"]]
    assert verify_lines(
        Problem(**rows), [header(["3/10"], str(b - Fraction(1, 10**12))), *proof], path
    )
    assert refusal(Problem(**rows, exact=True), path).reason == "the point is not a solution"
    assert verify_lines(Problem(**rows, exact=True), [header([str(b)], str(b)), *proof], path)
    assert refusal(Problem(**rows), path).rule == "close"


@pytest.mark.parametrize("name", [None, 0, "", "a\0b", "nonesuch.jsonl", "."])
def test_what_is_no_file_is_bad_input(name):
    with pytest.raises(InputError) as caught:
        verify(EITHER, name)
    assert not isinstance(caught.value, InvalidCertificate)


def test_a_file_of_version_1_with_every_rule_and_field():
    stored = ROOT / "tests/stored"
    problem = load(stored / "certificate_version_1_problem.json")
    proved = verify(problem, stored / "certificate_version_1.jsonl")
    assert proved.exact_bound == proved.exact_objective == Fraction(-5687, 520)  # the oracle's


def test_an_earlier_file_with_a_long_decimal_in_a_bound_is_for_the_literal_numbers(capsys):
    """Release 2392816 wrote it. With ties, x2 = 0.5 - 1e-12 is a solution below its bound."""
    name = ROOT / "tests/stored/certificate_literal_bounds"
    problem, proof = load(f"{name}_problem.json"), f"{name}.jsonl"
    proved = verify(problem, proof)
    assert (proved.exact_bound, proved.literal) == (1, True)
    assert verify(problem.replace(exact=True), proof) == dataclasses.replace(proved, literal=False)
    assert main(["verify", f"{name}_problem.json", proof]) == 0
    assert "the numbers taken literally" in capsys.readouterr().out


def test_the_same_proof_fails_if_it_claims_to_cover_the_ties(path):
    name = ROOT / "tests/stored/certificate_literal_bounds"
    first, *rest = read_lines(name.with_suffix(".jsonl"))
    with pytest.raises(InvalidCertificate):
        verify_lines(load(f"{name}_problem.json"), [first | {"computed": True}, *rest], path)


def test_the_checker_knows_all_that_a_problem_can_say():
    """`Reading` must honour or refuse whatever is added here, or it would check another problem."""
    assert {field.name for field in dataclasses.fields(Objective)} == {
        *("c", "q", "constant", "sense", "minimised")
    }
    assert sorted(ARGUMENTS) == sorted(
        [
            *("a_plus", "a_minus", "b", "composition", "relation", "tolerance", "exact", "bounds"),
            *(
                "c",
                "Q",
                "constant",
                "objective",
                "sense",
                "constraints",
                "variable_names",
                "row_names",
            ),
        ]
    )


def test_the_papers_examples_are_confirmed_without_any_solver():
    program = """
import sys
absent = "numba llvmlite ortools pysat sympy scipy".split()
absent += [f"bfre_sat.{name}" for name in ("presolve", "solver", "analysis", "methods.branch")]
sys.modules.update(dict.fromkeys(absent))
from bfre_sat.cli.main import main
for name in ("example_5_2", "example_5_3"):
    assert main(["verify", f"{name}.json", f"{name}_certificate.jsonl", "--json"]) == 0
"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=EXAMPLES, text=True)
    bounds = [Fraction(json.loads(line)["exact_bound"]) for line in printed.splitlines()]
    assert bounds == [Fraction("1.7575"), Fraction(-7, 50)]
