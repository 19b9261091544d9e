"""Array types and windows shared by the forecaster's modules."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

YEAR = 12


def trailing(values: Floats, ends: Indices, width: int) -> Floats:
    """One row for each end: the `width` values before it, the first repeated where they run out."""
    return values[np.maximum(ends[:, None] + np.arange(-width, 0), 0)]
