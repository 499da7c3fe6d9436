"""The families must not drift, or the optima in optima.csv would belong to other problems."""

import hashlib
import json

import pytest

from benchmarks.families import problem

# Taken from the generator whose problems the optima were proved for.
CHECKSUMS = [
    ("linear", 30, "174e29fba93808f0"),
    ("separable", 30, "d4b00d1938cb113b"),
    ("convex", 30, "72ff99df70085fa6"),
    ("concave", 30, "5c2fb587b6b19e85"),
    ("indefinite", 30, "c6a3a2f0f758bccf"),
    ("sparse", 30, "bf697bf0615c2e00"),
    ("system", 30, "9983d614f01e1398"),
    ("system", 2001, "0e50fcf82cd9aa82"),
]


@pytest.mark.parametrize(("name", "n", "checksum"), CHECKSUMS)
def test_output_is_pinned(name, n, checksum):
    text = json.dumps(problem(name, n, 1), sort_keys=True)
    assert hashlib.sha256(text.encode()).hexdigest().startswith(checksum)
