"""Connected components by hooking and pointer jumping (Shiloach and Vishkin).

SciPy has this too, but importing it takes longer than most problems take to solve.
"""

import numpy as np

from bfre_encoders.arrays import Ints


def components(n: int, left: Ints, right: Ints) -> Ints:
    """Labels each node with the smallest node that the edges connect it to."""
    label = np.arange(n)
    while (apart := left != right).any():
        left, right = left[apart], right[apart]
        np.minimum.at(label, np.maximum(left, right), np.minimum(left, right))
        while ((jumped := label[label]) != label).any():
            label = jumped
        left, right = label[left], label[right]
    return label
