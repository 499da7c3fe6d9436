import subprocess
import sys

import pytest
from dratify import check_proof, parse_dimacs

from bfre_sat import InputError, Problem, load, write_proof
from tests.support.cases import EXAMPLES, ROOT
from tests.support.instances import pigeonhole
from tests.support.random_problems import as_problem
from tests.support.small_systems import is_consistent, noisy_systems


def is_verified(cnf, proof):
    return check_proof(parse_dimacs(cnf.read_text()), proof.read_text()).ok


def test_an_independent_checker_accepts_a_proof_for_each_inconsistent_system(tmp_path):
    for k, data in enumerate(noisy_systems("proof", 100)):
        paths = write_proof(as_problem(data), tmp_path / str(k))
        assert (paths is None) == is_consistent(data) != (tmp_path / str(k)).exists(), data
        assert paths is None or is_verified(*paths), data


def test_a_proof_that_spans_several_slices_is_accepted_and_a_cut_one_is_not(tmp_path):
    cnf, proof = write_proof(as_problem(pigeonhole(6)), tmp_path)
    assert is_verified(cnf, proof)
    proof.write_text("0\n")
    assert not is_verified(cnf, proof)


def test_the_cnf_states_the_bounds_and_what_its_booleans_mean(tmp_path):
    cnf, _ = write_proof(Problem([[1], [1]], None, [0.3, 0.6], relation=["<=", ">="]), tmp_path)
    lines = cnf.read_text().splitlines()
    assert lines[1:5] == ["c 1: x1 >= 3/10", "c 2: x1 >= 3/5", "c 3: x1 >= 1", "p cnf 3 4"]
    assert set(lines[5:]) == {"2 0", "-2 0", "1 -2 0", "2 -3 0"}


def test_nothing_is_written_at_the_time_limit(tmp_path, counted_clock):
    with pytest.raises(TimeoutError):
        write_proof(as_problem(pigeonhole(12)), tmp_path, time_limit=0.05)
    assert not list(tmp_path.iterdir())


def test_a_file_in_the_way_is_named_and_kept(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(InputError, match="taken is not a folder"):
        write_proof(load(EXAMPLES / "example_5_1.json"), tmp_path / "taken" / "proof")
    assert (tmp_path / "taken").read_text() == "mine"


def test_no_part_of_a_proof_ends_up_in_a_file_that_is_opened_later(tmp_path):
    script = """
import contextlib, os, sys
from bfre_sat import write_proof
from tests.support.instances import pigeonhole
from tests.support.random_problems import as_problem
with contextlib.suppress(TimeoutError):
    write_proof(as_problem(pigeonhole(12)), sys.argv[1], time_limit=0.2)
os.open(os.path.join(sys.argv[1], "mine"), os.O_WRONLY | os.O_CREAT)
"""
    subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT, check=True)
    assert (tmp_path / "mine").read_bytes() == b""
