import pytest

from benchmarks import shapes
from benchmarks.instances import instances
from bfre_sat import check


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_each_shape_is_consistent_and_repeatable(shape):
    (instance,) = instances([f"{shape}:32"], [1])
    assert instance.load() == instance.load()
    assert check(instance.load()).consistent
