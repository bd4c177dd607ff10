"""Names for the kinds of array that the package passes around, and one helper."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.int64]
Function = Callable[[Floats], Floats]


def distinct(values: Floats) -> Floats:
    """The different values, in order. np.unique does the same but imports numpy.ma."""
    ordered = np.sort(values, axis=None)
    first = np.ones(ordered.size, dtype=np.bool_)
    first[1:] = ordered[1:] != ordered[:-1]
    return ordered[first]
