import subprocess
import sys
import threading
from fractions import Fraction
from types import SimpleNamespace

import flint
import numpy as np
import pytest

from bfre_sat.base.exact.linear_algebra import is_positive_semidefinite


def congruent_to(diagonal, seed):
    """LDLᵀ with L triangular and badly scaled. By Sylvester's law it has the signs of D."""
    random, n = np.random.default_rng(seed), len(diagonal)
    lower = np.tril(random.integers(-(10**7), 10**7, (n, n)), -1) + 10**8 * np.eye(n, dtype=int)
    scale = np.array([10 ** int(k) for k in random.integers(0, 7, n)], dtype=object)
    lower = (lower.astype(object) * scale[:, None])[random.permutation(n)]
    matrix = (lower * np.array(diagonal, dtype=object)) @ lower.T
    return [{j: Fraction(a, 10**17) for j, a in enumerate(row) if a} for row in matrix.tolist()]


@pytest.mark.parametrize("n", [3, 40])
@pytest.mark.parametrize("others", [1, 10**20, 10**90])
@pytest.mark.parametrize("last", [(1, 1), (1, -1), (0, 0), (0, 1), (0, -1)])
def test_semidefiniteness_is_decided_however_small_the_least_eigenvalue(n, others, last):
    rows = congruent_to([others] * (n - 2) + list(last), seed=n)
    assert is_positive_semidefinite(rows, range(n)) == (min(last) >= 0)


def test_a_zero_on_the_diagonal_needs_a_zero_row():
    rows = [{j: Fraction(1)} for j in range(39)] + [{}]
    assert is_positive_semidefinite(rows, range(40))
    rows[0][39] = rows[39][0] = Fraction(1, 10**30)
    assert not is_positive_semidefinite(rows, range(40))


def test_a_thread_that_used_flint_frees_its_caches_itself(monkeypatch):
    freed_by = []
    context = SimpleNamespace(cleanup=lambda: freed_by.append(threading.get_ident()))
    monkeypatch.setattr(flint, "ctx", context)
    thread = threading.Thread(target=is_positive_semidefinite, args=([{0: Fraction(1)}], [0]))
    thread.start()
    thread.join()
    assert freed_by.count(thread.ident) == 1


def test_an_interior_optimum_needs_no_sympy():
    script = """
import sys, bfre_sat
result = bfre_sat.solve(bfre_sat.Problem([], None, [], [-1, -1], [[2, 1], [1, 2]]))
print(*result.exact_x, "sympy" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["1/3", "1/3", "False"]
