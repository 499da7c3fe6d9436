"""Progress and notices: on a terminal, in a pipe, and from the library."""

import io
import subprocess
import sys
import threading

import pytest

from bfre_sat import Progress
from bfre_sat.cli import progress_line
from bfre_sat.cli.main import main
from tests.support.cases import EXAMPLES

THIRD = str(EXAMPLES / "example_5_3.json")
PATIENCE_SECONDS = 60


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.changed = threading.Condition()

    def isatty(self):
        return True

    def write(self, text):
        with self.changed:
            super().write(text)
            self.changed.notify_all()

    def comes_to_show(self, text):
        with self.changed:
            return self.changed.wait_for(lambda: text in self.getvalue(), PATIENCE_SECONDS)

    @property
    def is_blank(self):
        line = ""
        for text in self.getvalue().split("\r"):
            line = text + line[len(text) :]
        return not line.strip()


@pytest.fixture
def open_terminal(monkeypatch):
    """A function, because pytest puts its own stderr back between a fixture and its test."""

    def opened():
        monkeypatch.setattr(sys, "stderr", terminal := Terminal())
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr(progress_line, "QUIET_SECONDS", 0)
        return terminal

    return opened


def test_a_terminal_shows_the_search_and_is_left_blank(open_terminal, monkeypatch):
    from bfre_sat.solver.solve import solve

    def slow_solve(problem, *, progress, **options):
        progress(Progress(objective=-1.5, bound=-2.25, gap=0.125, relative_gap=0.5, nodes=12345))
        assert terminal.comes_to_show("best -1.5  bound -2.25  gap 50%  nodes 12,345")
        return solve(problem, **options)

    terminal = open_terminal()
    monkeypatch.setattr("bfre_sat.solver.solve.solve", slow_solve)
    assert main(["solve", THIRD]) == 0
    assert terminal.is_blank


def test_the_line_is_gone_whenever_an_item_is_printed(open_terminal):
    def slow_items():
        assert terminal.comes_to_show("waiting")
        yield from (1, None)

    terminal = open_terminal()
    seen = [(item, terminal.is_blank) for item in progress_line.awaited(slow_items(), "waiting")]
    assert seen == [(1, True), (None, True)]


def test_a_pipe_gets_no_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress_line, "QUIET_SECONDS", 0)
    assert main(["solve", THIRD, "--all"]) == 0
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("ending", "shown"),
    [("speak()", ""), ("cli.main = speak; cli.run()", "bfre-sat: a warning\n")],
    ids=["library", "piped command"],
)
def test_only_the_command_prints_warnings(ending, shown):
    program = f"""
import logging, bfre_sat.cli.main as cli
def speak():
    logging.getLogger("bfre_sat").info("a notice")
    logging.getLogger("bfre_sat").warning("a warning")
{ending}"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, shown)
