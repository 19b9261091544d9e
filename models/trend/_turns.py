"""Peaks and troughs of series of one length, a row each, and whether they are more than luck."""

from typing import NamedTuple

import numpy as np
from scipy import special

from models._arguments import Array
from models.trend._noise import cosines, plausibility, scales, spectra

_FEWEST_PERIODS = 8
_SHORTEST_LEG = 2
_LONGEST_STRETCH = 12
# Each bar is a factor, and the standard errors by which a leg must exceed it. Surges seldom
# clear the first two. The third describes a change that is established by other means.
_BOTH_LEGS = (3.0, 1.0)
_LAST_LEG_ALONE = (4.0, 2.0)
_PLAIN_LEG = (1.5, 1.5)
_ARCH_SIGNIFICANCE = 0.001


class Stretch(NamedTuple):
    """Some neighbouring periods of each series."""

    middle: np.ndarray
    bugs: Array
    length: Array

    @property
    def rate(self) -> Array:
        return self.bugs / self.length


class Rows:
    def __init__(self, found: Array, widths: Array) -> None:
        self.found, self.widths = found, widths
        self.count, self.size = found.shape
        self._both = np.stack([found, widths])
        # From the steps between neighbours, which a smooth course hardly adds to.
        steps = found[:, 1:] * widths[:, :-1] - found[:, :-1] * widths[:, 1:]
        variances = (found[:, 1:] + found[:, :-1]) * widths[:, 1:] * widths[:, :-1]
        self.dispersion = np.maximum(np.square(steps).sum(axis=1) / variances.sum(axis=1), 1.0)

    def window(self, longest: int) -> int:
        return min(max(self.size // 10, 1), longest)

    def extreme(self, longest: int, sign: int) -> Stretch:
        """The busiest window (sign 1) or the quietest (sign -1)."""
        window = self.window(longest)
        places = self.size - window + 1
        bugs, lengths = np.add.reduce([self._both[..., k : k + places] for k in range(window)])
        first, each = (sign * bugs / lengths).argmax(axis=1), np.arange(self.count)
        return Stretch(first + window // 2, bugs[each, first], lengths[each, first])

    def earliest(self, periods: np.ndarray) -> Stretch:
        sums = self._both[..., :_LONGEST_STRETCH].cumsum(axis=-1)
        return Stretch(periods // 2, *sums[:, np.arange(self.count), periods - 1])

    def latest(self, periods: np.ndarray | int = _LONGEST_STRETCH) -> Stretch:
        kept = np.minimum(periods, self.size)
        sums = self._both[..., : -_LONGEST_STRETCH - 1 : -1].cumsum(axis=-1)
        return Stretch(self.size - (kept + 1) // 2, *sums[:, np.arange(self.count), kept - 1])


class Turn:
    """The busiest stretch (sign 1) or the quietest (sign -1), held against the series' two ends."""

    def __init__(self, rows: Rows, sign: int) -> None:
        self._rows, self._sign = rows, sign
        size, window = rows.size, rows.window(_LONGEST_STRETCH)
        # The most extreme of many stretches is so by about this many bugs through luck alone.
        self._luck = rows.dispersion * np.log(size / window) * (0.5 if sign > 0 else 1)
        self.stretch = rows.extreme(_LONGEST_STRETCH, sign)
        period, longest = self.stretch.middle, min(size // 4, _LONGEST_STRETCH)
        self._before = rows.earliest(np.minimum(np.maximum(period // 2, 1), _LONGEST_STRETCH))
        self.after = rows.latest(np.maximum(np.minimum((size - period) // 2, longest), 1))
        self.has_clear_last_leg = self._clears(self.after, _LAST_LEG_ALONE)

    def is_real(self, laplace_agrees: np.ndarray) -> np.ndarray:
        size, period = self._rows.size, self.stretch.middle
        inside = (
            (size >= _FEWEST_PERIODS) & (period >= _SHORTEST_LEG) & (period < size - _SHORTEST_LEG)
        )
        strong, plain = (
            inside & self._clears(self._before, bar) & self._clears(self.after, bar)
            for bar in (_BOTH_LEGS, _PLAIN_LEG)
        )
        is_real = strong | (plain & (self.has_clear_last_leg | laplace_agrees))
        if (doubtful := plain & ~is_real).any():
            is_real[doubtful] = self._arch_p_values(doubtful) < _ARCH_SIGNIFICANCE
        return np.asarray(is_real)

    def _clears(self, end: Stretch, bar: tuple[float, float]) -> np.ndarray:
        """A likelihood-ratio test that the two rates differ by more than the bar's factor."""
        high, low = (self.stretch, end)[:: self._sign]
        more, fewer = high.bugs, low.bugs
        more, fewer = (more - self._luck, fewer) if self._sign > 0 else (more, fewer + self._luck)
        odds = bar[0] * (high.length / low.length)
        with np.errstate(all="ignore"):  # where there are not more, the deviance is not used
            due = (more + fewer) / (1 + odds)
            deviance = more * np.log(more / (odds * due)) + special.xlogy(fewer, fewer / due)
        return (more > odds * fewer) & (2 * deviance > bar[1] ** 2 * self._rows.dispersion)

    def _arch_p_values(self, chosen: np.ndarray) -> Array:
        """Finds a mild turn that spans the series, where the rest of it is calm."""
        found, widths = self._rows.found[chosen], self._rows.widths[chosen]
        terms = cosines(np.log(found * widths.mean(axis=1, keepdims=True) / widths + 0.5))
        variances = spectra(self._rows.size)
        rest = np.square(terms[:, 2:]), variances[:, 2:]
        arch = self._sign * terms[:, 1:2] / np.sqrt(scales(*rest) * variances[:, 1])
        chances = special.stdtr(terms.shape[1] - 2, arch)
        return np.asarray((plausibility(*rest) * chances).sum(axis=1))
