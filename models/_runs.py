"""Sums and searches within each run of a sorted array, so that many groups cost one pass."""

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.intp]


class Runs:
    """The stretches over which all of `keys` stay the same. The keys must not be empty."""

    def __init__(self, *keys: np.ndarray) -> None:
        self.size = len(keys[0])
        changes = np.any([key[1:] != key[:-1] for key in keys], axis=0)
        self.starts: Places = np.append(0, np.flatnonzero(changes) + 1)
        self.ends: Places = np.append(self.starts[1:], self.size)
        self.lengths: Places = self.ends - self.starts

    def spread(self, values: np.ndarray) -> np.ndarray:
        """One value a run, repeated over the run."""
        return np.repeat(values, self.lengths)

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(np.add.reduceat(values, self.starts, dtype=float))

    def running(self, values: np.ndarray) -> np.ndarray:
        """Running sums that begin anew with each run, without piling up rounding errors."""
        steps = values.astype(float)
        steps[self.starts[1:]] -= self.sums(values)[:-1]
        return np.cumsum(steps, out=steps)

    def first(self, chosen: np.ndarray) -> Places:
        """Each run's first chosen place, or `size` if it has none."""
        return np.minimum.reduceat(np.where(chosen, np.arange(self.size), self.size), self.starts)

    def argmax(self, values: np.ndarray) -> Places:
        return self.first(values == self.spread(np.maximum.reduceat(values, self.starts)))
