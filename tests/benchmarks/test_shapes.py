import hashlib
import json

import numpy as np
import pytest

from benchmarks import shapes
from benchmarks.instances import instances
from bfre_sat import check


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_each_shape_is_consistent_and_repeatable(shape):
    (instance,) = instances([f"{shape}:32"], [1])
    assert instance.load() == instance.load()
    assert check(instance.load()).consistent


# Taken from the generator that the dense shapes were first measured with.
CHECKSUMS = [
    ("product_linear", "230a56ea03f9d32f"),
    ("min_linear", "78d96c81dbf20abe"),
    ("product_squares", "1585c8d05836583a"),
    ("product_convex", "da6f53239408f33d"),
    ("bipolar_linear", "27bdb12609190abf"),
]


@pytest.mark.parametrize(("shape", "checksum"), CHECKSUMS)
def test_dense_shapes_are_pinned(shape, checksum):
    text = json.dumps(shapes.problem(shape, 30, 1), sort_keys=True)
    assert hashlib.sha256(text.encode()).hexdigest().startswith(checksum)


def test_two_way_variables_meet_rows_in_both_directions_but_not_all_at_rest():
    data = shapes.problem("two_way_linear", 30, 1)
    plus, minus = (np.array(data[side]) > np.c_[data["b"]] for side in ("a_plus", "a_minus"))
    assert plus.any(axis=0).all()
    assert minus.any(axis=0).all()
    met_at_rest = np.where(np.array(data["c"]) < 0, plus, minus).any(axis=1)
    assert (~met_at_rest).sum() == 30
