"""Full disks, vanished folders and Ctrl-C cost one line, and never an answer that was found."""

import errno
import json
import math
import os
import shutil
import signal
import subprocess
import sys

import pytest

from bfre_sat import InputError, Interrupted, load, prove, repair
from bfre_sat.analysis.diagnosis import repair as repairing
from bfre_sat.analysis.prove import Prover
from bfre_sat.cli import signals
from bfre_sat.cli.main import main
from bfre_sat.solver.checkpoint import Checkpoint
from tests.support.cases import EXAMPLES, ROOT
from tests.support.stopping import ctrl_c_after

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's devices and signals")

THIRD, BEST = str(EXAMPLES / "example_5_3.json"), "-7/50"
# Each variable has one row at 0.3 and two at 0.6, so rows 1 and 4 are the fewest to drop.
CLASHING = {"a_plus": [[1, 0]] * 3 + [[0, 1]] * 3, "b": [0.3, 0.6, 0.6] * 2}


def command(*arguments, prelude="", stdout=subprocess.PIPE):
    source = f"from bfre_sat.cli.main import run\n{prelude}\nrun()"
    words = [sys.executable, "-c", source, *map(str, arguments)]
    done = subprocess.run(words, cwd=ROOT, stdout=stdout, stderr=subprocess.PIPE, text=True)
    return done.returncode, done.stdout, done.stderr.splitlines()


def test_a_full_standard_output_is_one_line_and_the_file_is_still_written(tmp_path):
    with open("/dev/full", "w") as full:
        code, _, said = command("solve", THIRD, "-o", tmp_path / "a.json", stdout=full)
    assert (code, said) == (
        2,
        [f"bfre-sat: error: cannot write the output: {os.strerror(errno.ENOSPC)}"],
    )
    assert json.loads((tmp_path / "a.json").read_text())["exact_objective"] == BEST


def test_under_a_cap_on_file_size_each_file_is_one_line_and_the_answer_is_printed(tmp_path):
    cap = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (60, 60))"
    files = {"--checkpoint": "k.json", "--certificate": "c.jsonl", "--output": "a.xlsx"}
    flags = [word for flag, name in files.items() for word in (flag, tmp_path / name)]
    code, out, said = command("solve", THIRD, "--json", *flags, prelude=cap)
    assert (code, json.loads(out)["exact_objective"]) == (2, BEST)
    for line, name in zip(said, files.values(), strict=True):
        assert line.endswith(f"{name}: cannot write the file: {os.strerror(errno.EFBIG)}")
    assert not list(tmp_path.iterdir())


def test_ctrl_c_during_an_import_is_one_line():
    prelude = """
import signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == "numpy":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as an interrupted extension module does")
sys.meta_path.insert(0, Finder())
import bfre_sat
bfre_sat.check = lambda *_, **__: [signal.pause() for _ in iter(int, 1)]
"""
    assert command("check", THIRD, prelude=prelude) == (130, "", ["bfre-sat: interrupted"])


def test_a_signal_sent_twice_waits_for_the_answer_to_be_written(monkeypatch):
    monkeypatch.setattr(signals, "_last_signal", -math.inf)
    monkeypatch.setattr(signals, "ECHO_SECONDS", 1e300)
    monkeypatch.setattr(signals, "STOP_SIGNALS", [signal.SIGTERM])
    written = []
    with pytest.raises(KeyboardInterrupt), signals.interrupting():
        with signals.undisturbed():
            for line in ("first", "second"):
                signal.raise_signal(signal.SIGTERM)
                written.append(line)
        while True:
            os.sched_yield()
    assert written == ["first", "second"]


def removed_before(owner, name, folder, monkeypatch):
    real = getattr(owner, name)

    def late(*arguments, **options):
        shutil.rmtree(folder, ignore_errors=True)
        return real(*arguments, **options)

    folder.mkdir()
    monkeypatch.setattr(owner, name, late)


def test_a_certificate_that_cannot_be_written_leaves_the_answer_in_the_error(tmp_path, monkeypatch):
    removed_before(Prover, "run", tmp_path / "gone", monkeypatch)
    with pytest.raises(InputError, match="cannot write") as caught:
        prove(load(THIRD), tmp_path / "gone/c.jsonl")
    assert str(caught.value.result.exact_objective) == BEST


def test_a_checkpoint_that_fails_as_a_pass_begins_is_logged_once(
    tmp_path, monkeypatch, capsys, caplog
):
    removed_before(Checkpoint, "restore", tmp_path / "gone", monkeypatch)
    assert main(["solve", THIRD, "--json", "--checkpoint", str(tmp_path / "gone/k.json")]) == 0
    assert json.loads(capsys.readouterr().out)["exact_objective"] == BEST
    assert len(caplog.messages) == 1 and "the checkpoint was not saved" in caplog.text


def test_ctrl_c_keeps_the_best_repair_and_blames_no_time_limit(tmp_path, capsys):
    path = tmp_path / "p.json"
    path.write_text(json.dumps(CLASHING))
    with ctrl_c_after(repairing, "_greedy"):
        with pytest.raises(Interrupted) as caught:
            repair(load(path))
        assert main(["check", str(path), "--repair"]) == 130
    found, text = caught.value.result, capsys.readouterr().out
    kept = [i for i in range(6) if i not in found.rows]
    assert kept and all(found.x[i // 3] == CLASHING["b"][i] for i in kept)
    assert not found.fewest
    assert "(interrupted, so fewer may do)" in text and "time limit" not in text
