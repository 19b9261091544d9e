"""Array types and windows shared by the forecasters' modules."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

YEAR = 12


def windows(values: Floats, width: int, *, before: Floats | float = 0.0) -> Floats:
    """A view, by series and month, of the `width` months that end there, oldest first."""
    padded = np.empty((len(values), width - 1 + values.shape[1]))
    padded[:, : width - 1] = before
    padded[:, width - 1 :] = values
    return sliding_window_view(padded, width, axis=1)


def blocks(sizes: Indices, budget: int) -> Iterator[Indices]:
    """Positions in groups of like size, largest first, which fit `budget` when padded."""
    order = np.argsort(-sizes, kind="stable")
    while len(order):
        count = max(budget // max(int(sizes[order[0]]), 1), 1)
        yield order[:count]
        order = order[count:]


def ranges(sizes: Indices) -> tuple[Indices, Indices]:
    """Each position repeated by its size, and the counts 0, 1, 2... within each."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) - (np.cumsum(sizes) - sizes)[owners]
