import numpy as np
import pytest

from bfre_encoders.arrays import distinct, stable_order


@pytest.mark.parametrize("count", [0, 1, 30, 1023, 1024])
@pytest.mark.parametrize("least", [0, 2**52 - 25, 2**53 - 25, 2**63 - 51])
def test_keys_of_any_size_are_sorted_with_ties_in_their_order(count, least):
    keys = least + np.random.default_rng(count).integers(0, 50, count)
    listed = keys.tolist()
    assert stable_order(keys).tolist() == sorted(range(count), key=listed.__getitem__)
    values, place = distinct(keys)
    assert values.tolist() == sorted(set(listed))
    assert values[place].tolist() == listed
