"""Under a steep t-norm the formula takes seconds, so each analysis must pass its limit on."""

import contextlib
from collections.abc import Iterator

import pytest

import bfre_sat
from bfre_sat import Problem
from bfre_sat.cli.main import main

DIAGNOSES = ["conflict", "repair", "min_tolerance", "sensitivity", "explain"]
LISTINGS = ["variable_ranges", "boxes", "minimal_solutions", "maximal_solutions", "optima"]


@pytest.fixture
def steep(monkeypatch):
    def never(*arguments):
        pytest.fail("a threshold was worked out after the time had ended")

    monkeypatch.setattr("bfre_sat.formula.windows._precise_window", never)
    return Problem([[0.8, 0.7]], None, [0.5], [-1, 2], relation=">=", composition="yager(0.01)")


@pytest.mark.parametrize("name", DIAGNOSES + LISTINGS)
def test_no_threshold_is_worked_out_once_the_time_has_ended(name, steep):
    with contextlib.suppress(TimeoutError):
        found = getattr(bfre_sat, name)(steep, time_limit=0)
        str(list(found) if isinstance(found, Iterator) else found)


def test_nor_for_a_proof(steep, tmp_path):
    with pytest.raises(TimeoutError):
        bfre_sat.write_proof(steep, tmp_path, time_limit=0)


@pytest.mark.parametrize(
    "words",
    [
        "solve --all",
        "solve -o a.csv",
        "check --why --repair",
        "boxes",
        "boxes --ranges",
        "sensitivity --plot p.svg",
        "plot -o p.svg",
    ],
)
def test_nor_by_a_command(words, steep, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steep.save("p.json")
    name, *flags = words.split()
    assert main([name, "p.json", *flags, "--time-limit", "0"]) == 3
