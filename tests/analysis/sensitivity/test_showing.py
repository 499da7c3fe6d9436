import json
from xml.etree import ElementTree

import pytest

from bfre_sat import InputError, Problem, plot, sensitivity
from bfre_sat.analysis.sensitivity import searches
from bfre_sat.cli.main import main

# x1 ≥ 1/2 and x2 ≥ 1/4. Each rests on its threshold while its cost is not negative.
NAMES = ["$a$", "<b>"]
PROBLEM = Problem([[1, 0], [0, 1]], None, [0.5, 0.25], [2, 8], relation=">=", row_names=NAMES)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    PROBLEM.save("p.json")
    return lambda *words: (main(["sensitivity", "p.json", *words]), capsys.readouterr())


def marks(axes, label):
    (line,) = (line for line in axes.lines if line.get_label() == label)
    return line.get_xydata().tolist()


def test_json_has_the_records_and_no_infinity(run):
    code, printed = run("--json")
    data = json.loads(printed.out)
    assert (code, data["objective"], data["complete"]) == (0, 3, True)
    assert [(row["name"], row["without"]) for row in data["rows"]] == [("$a$", 2), ("<b>", 1)]
    assert [(one["lower"], one["upper"]) for one in data["variables"]] == [(0, None)] * 2


def test_exit_statuses(run, monkeypatch):
    code, printed = run("--bounds", "x1 <= 0.1")
    assert (code, "<b>  inconsistent" in printed.out) == (1, True)
    code, printed = run("--time-limit", "0")
    assert (code, "not proved" in printed.out) == (3, True)
    code, printed = run("--plot", "p.gif")
    assert (code, printed.out) == (2, "")

    def pressed(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(searches, "solve", pressed)
    code, printed = run()
    assert (code, "not proved, best 3" in printed.out) == (130, True)


def test_a_long_table_leads_with_the_rows_that_cost_most():
    b = [k / 100 for k in range(1, 61)]
    lines = str(sensitivity(Problem([[1]] * 60, None, b, [1], relation=">="))).splitlines()
    first = lines[lines.index("row  optimum without it  gain") + 1]
    assert first.split() == ["60", "0.59", "0.01"]
    assert "and 10 more; the lists have them all" in lines


def test_names_stay_text(run):
    assert "&lt;b&gt;" in sensitivity(PROBLEM)._repr_html_()
    assert run("--plot", "p.svg")[0] == 0
    assert set(NAMES) <= set(ElementTree.parse("p.svg").getroot().itertext())


def test_the_panels_show_the_gains_and_the_intervals():
    gains, intervals = plot(PROBLEM, sensitivity(PROBLEM)).axes
    assert [label.get_text() for label in gains.get_yticklabels()] == ["<b>", "$a$"]
    assert marks(gains, "without the row") == [[1, 1], [2, 2]]
    assert marks(intervals, "the point stays optimal")[::3] == [[-2, 1], [-8, 2]]
    assert len(marks(intervals, "no upper limit")) == 2


def test_what_cannot_be_drawn_is_refused():
    broken = PROBLEM.replace(bounds=(0, 0.1))
    found = sensitivity(broken)
    (gains,) = plot(broken, found).axes
    assert [note.get_text() for note in gains.texts] == ["inconsistent"] * 2
    with pytest.raises(InputError, match="cannot draw 'intervals'"):
        plot(broken, found, kind="intervals")
    with pytest.raises(InputError, match="of another problem"):
        plot(PROBLEM, found)
