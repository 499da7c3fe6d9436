import json
import pickle
import shutil
import subprocess
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import bfre_sat
from bfre_sat import InputError, Problem, load
from bfre_sat.analysis.explain.narrative import narrative
from bfre_sat.analysis.explain.trace import record_of
from bfre_sat.cli.main import main
from bfre_sat.model.generators import generate
from bfre_sat.model.labels import NUMBERED, Labels
from bfre_sat.results.display.latex import as_latex
from bfre_sat.results.display.text import as_markdown, as_text
from tests.support.cases import ANSWERS, EXAMPLES, case_path
from tests.support.judging import Judged
from tests.support.random_problems import seeded_problems

AWKWARD = ["a|b *c* _d_", r"\end{document}$%&#^~", "[x](y) <b>`", "é ß 価格\n# z"]


class Named(Labels):
    def variable(self, j):
        return AWKWARD[j % 4]

    def rows(self, rows, most=0):
        return "row " + ", ".join(AWKWARD[i % 4] for i in rows)


@pytest.fixture
def explain(capsys):
    def run(name, *options):
        return main(["explain", str(case_path(name)), *options]), capsys.readouterr().out

    return run


def blocks(problem, labels=NUMBERED, time_limit=None):
    return list(narrative(record_of(problem, "enumerate", time_limit, True), labels))


def from_one(sets):
    return [{k + 1 for k in members} for members in sets]


@pytest.mark.parametrize(
    ("name", "upper", "third", "value"),
    [
        ("example_5_2.json", "0.75 0.6 1 0.9", {1, 6}, "1.7575"),
        ("example_5_3.json", "0.7 0.6 1 0.6", {1, 5, 6}, "-0.14"),
    ],
)
def test_the_papers_bounds_and_index_sets(explain, name, upper, third, value):
    status, out = explain(name, "--json")
    record = json.loads(out)
    assert status == 0
    assert record["lower"] == ["3/5", "3/10", "7/10", "1/2"]
    assert list(map(Fraction, record["upper"])) == list(map(Fraction, upper.split()))
    assert from_one(record["i_plus"]) == [{3}, {2, 4}, third, {3, 4}]
    assert from_one(record["i_minus"]) == [{2}, {1, 5}, {6}, {1, 5}]
    assert from_one(record["j_plus"]) == [
        {3},
        {2},
        {1, 4},
        {2, 4},
        {3} if 5 in third else set(),
        {3},
    ]
    assert from_one(record["j_minus"]) == [{2, 4}, {1}, set(), set(), {2, 4}, {3}]
    assert (record["steps"][-1]["rule"], record["parts"]) == ("Lemma 3.9", [])
    assert Fraction(record["result"]["exact_objective"]) == Fraction(value)


def test_example_5_3_as_text_corrects_the_paper(explain):
    text = " ".join(explain("example_5_3.json")[1].split())
    assert "Q⁺ 1 2 3 4 1 0 0 1 0 2 0 1 0 0 3 1 0 0 1 4 0 1 0 1 5 0 0 1 0 6 0 0 1 0" in text
    assert "Q⁻ 1 2 3 4 1 0 1 0 1 2 1 0 0 0 3 0 0 0 0 4 0 0 0 0 5 0 1 0 1 6 0 0 1 0" in text
    assert "row 5: y3 ∨ ¬y2 ∨ ¬y4 row 6: y3 ∨ ¬y3" in text
    assert "Theorem 3.2: Z is increasing in x1, x2." in text
    assert "Lemma 3.9: x1 = 0.6, x2 = 0.3, x3 = 1, x4 = 0.6" in text
    assert "Step 7 is not reached" in text
    assert "The minimum is Z = -0.14" in text


def test_without_presolve_everything_is_left_for_step_7(explain):
    text = explain("example_5_3.json", "--no-presolve", "--method", "enumerate")[1]
    assert "Lemma 3.9" not in text
    assert "x1, x2, x3, x4, under 6 clauses" in text


@pytest.mark.parametrize(
    ("name", "last_step"), [("example_5_1.json", "Step 4"), ("crossed_bounds.json", "Step 1")]
)
def test_an_inconsistent_system_stops_at_the_step_that_shows_it(explain, name, last_step):
    status, text = explain(name)
    assert status == 1
    assert [line for line in text.splitlines() if line.startswith("Step")][-1].startswith(last_step)
    assert "The system is inconsistent: " in text


def test_thresholds_inside_the_box_are_shown_as_such():
    problem = Problem([[0.8, 0]], [[0, 0.5]], [0.4], [1, -1], relation=">=")
    assert "row 1: x1 ≥ 0.5 ∨ x2 ≤ 0.2" in as_text(blocks(problem))


def test_every_recorded_claim_is_true():
    for case in map(Judged, seeded_problems("explain", 80, most_variables=3)):
        record = record_of(case.problem, "enumerate", None, True)
        case.assert_solved_by(record.result)
        assert "Answer" in as_text(narrative(record, NUMBERED))
        if (x := record.result.exact_x) is None:
            continue
        q, c = case.reference.q, case.reference.c
        for event in record.steps:
            for k, j in enumerate(event.variables):
                slope = c[j] + sum((q[i][j] + q[j][i]) * x[i] for i in range(len(x))) / 2
                assert {"increasing": slope, "decreasing": -slope}.get(event.finding, 0) >= 0
                assert not event.lower or event.lower[k] <= x[j] <= event.upper[k]


def test_a_proof_that_rounding_leaves_short_says_how_far_it_reaches():
    """The minimum is 0, at (0.5, 0.1), and no bound in floats is within a share of 0."""
    objective = "(x1 + x2 - 0.5)^2 + 2*x1*x2"
    problem = Problem([[1, 1]], None, [0.5], objective=objective, relation=">=")
    record = record_of(problem, "auto", None, True)
    text, bound = as_text(narrative(record, NUMBERED)), record.result.bound
    assert "The minimum is Z = 0, at:" in text
    assert text.endswith(f"The bound is {bound:.11g} (proved to within {-bound:.2g} of the value).")


def test_a_proof_that_reaches_the_value_names_no_bound():
    assert "The bound is" not in as_text(blocks(load(EXAMPLES / "example_5_3.json")))


def test_a_large_problem_is_summarised():
    text = as_text(blocks(generate("system", 300)))
    assert "Q⁺ is 900 by 300" in text
    assert len(text.splitlines()) < 300


def test_markdown_keeps_labels_as_text():
    lines = as_markdown(blocks(load(EXAMPLES / "example_5_3.json"), Named())).splitlines()
    assert r"| a\|b \*c\* \_d\_ | 0.6 | 0.7 |" in lines
    assert r"- \[x\](y) \<b\>\` = 1" in lines
    assert r"- é ß 価格 \# z = 0.6" in lines


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_within_its_margins(tmp_path, counted_clock):
    page = blocks(load(EXAMPLES / "example_5_3.json"), Named())
    page += blocks(load(EXAMPLES / "example_5_1.json").with_tolerance(0.005))
    page += blocks(generate("system", 300)) + blocks(generate("convex", 18), time_limit=0.05)
    page += blocks(Problem([], None, [], ["1e-30", "-1e40"], constant="1/3", sense="max"))
    page += [block for name in ANSWERS for block in blocks(load(case_path(name)))]
    (tmp_path / "page.tex").write_text(as_latex(page), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert "Overfull" not in run.stdout
    # A label that was obeyed would have ended the document on its first page.
    assert "(1 page" not in run.stdout


def test_the_function_gives_the_commands_text(explain):
    shown = pickle.loads(pickle.dumps(bfre_sat.explain(load(EXAMPLES / "example_5_3.json"))))
    styles = {"text": str(shown), "markdown": shown.to_markdown(), "latex": shown.to_latex()}
    for style, text in styles.items():
        assert explain("example_5_3.json", "--format", style)[1] == f"{text}\n"
    assert shown.result.exact_objective == Fraction(-7, 50)


def test_a_notebook_shows_the_steps_with_names_as_text():
    problem = Problem([[0.5]], None, [0.4], [1], variable_names=["<b>&"])
    page = ElementTree.fromstring(bfre_sat.explain(problem)._repr_html_())
    assert page.find("h4").text == "Step 1. Bounds"
    assert "<b>& = 0.8" in [item.text for item in page.iter("li")]


def test_the_function_names_a_bad_argument():
    with pytest.raises(InputError, match="must be a Problem"):
        bfre_sat.explain("problem.json")
    with pytest.raises(InputError, match="method is 'simplex'"):
        bfre_sat.explain(Problem([[1]], None, [1]), method="simplex")
