"""The tree's tests again, on kernels that check every index. This also runs the real compiler."""

import os
import subprocess
import sys

from tests.support.cases import ROOT

SETTINGS = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_DISABLE_JIT": "1"}
OVERRUN = """
from bfre_sat.methods.branch.precompile import sample_calls
entry, (tree, _, bound) = sample_calls()[-1]
entry(tree, len(tree.path) + 1, bound)
"""


def run(*arguments):
    command, env = [sys.executable, *arguments], os.environ | SETTINGS
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)


def test_no_kernel_goes_out_of_bounds():
    names = ("bounds", "cover_bounds", "cuts", "larger_problems")
    tests = [f"tests/methods/branch/test_{name}.py" for name in names]
    done = run("-m", "pytest", "-q", "-p", "no:cacheprovider", *tests)
    assert done.returncode == 0, done.stdout
    assert "IndexError: an index was out of bounds" in run("-c", OVERRUN).stderr
