"""The course of a series. A rise and a fall cancel out in the Laplace test, so turns are sought."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models._arguments import Array
from models.growth._periods import checked_periods
from models.status import Status
from models.trend._laplace import Direction, Trend, laplace_trend
from models.trend._noise import cosines, plausibility, scales, spectra

Shape = Literal["falling", "steady", "rising", "rose-then-fell", "fell-then-rose"]

_FEWEST_PERIODS = 8
_SHORTEST_LEG = 2
_LONGEST_STRETCH = 12
_LONGEST_SUMMIT = 3  # a year's mean would understate a release's short peak
# Each bar is a factor, and the standard errors by which a leg must exceed it. Surges seldom
# clear the first two. The third describes a change that is established by other means.
_BOTH_LEGS = (3.0, 1.0)
_LAST_LEG_ALONE = (4.0, 2.0)
_PLAIN_LEG = (1.5, 1.5)
_ARCH_SIGNIFICANCE = 0.001


@dataclass(frozen=True, slots=True, kw_only=True)
class Course:
    """`direction` is the way that reports have gone: since the turn, if there is one.

    `peak` and `trough` are the middle periods of the busiest and the quietest stretch. Rates are
    bugs for a period of length 1. With too little data `laplace.status` says so.
    """

    laplace: Trend
    shape: Shape = "steady"
    direction: Direction = "steady"
    peak: int | None = None
    peak_rate: float | None = None
    trough: int | None = None
    trough_rate: float | None = None
    latest_rate: float | None = None


def trend_course(counts: ArrayLike, lengths: ArrayLike | None = None) -> Course:
    """Whether reports rose, fell, did one and then the other, or show no clear trend."""
    laplace = laplace_trend(counts, lengths)
    if laplace.status is not Status.OK:
        return Course(laplace=laplace)
    found, widths = checked_periods(counts, lengths)
    dispersion = _dispersion(found, widths)
    peak, trough = (_Turn(found, widths, dispersion, sign) for sign in (1, -1))
    shape: Shape = laplace.verdict
    direction, last = laplace.verdict, trough if laplace.verdict == "rising" else peak
    if peak.is_real(laplace.verdict):
        shape, direction, last = "rose-then-fell", "falling", peak
    elif trough.is_real(laplace.verdict):
        shape, direction, last = "fell-then-rose", "rising", trough
    elif direction == "steady" and peak.clears(peak.after, _LAST_LEG_ALONE):
        shape = direction = "falling"
    elif direction == "steady" and trough.clears(trough.after, _LAST_LEG_ALONE):
        shape, direction, last = "rising", "rising", trough
    lately = last.after if shape != "steady" else slice(-min(found.size, _LONGEST_STRETCH), None)
    summit = _extreme(found, widths, _window(found.size, _LONGEST_SUMMIT), 1)
    return Course(
        laplace=laplace,
        shape=shape,
        direction=direction,
        peak=_middle(summit),
        peak_rate=peak.rate(summit),
        trough=trough.period,
        trough_rate=trough.rate(trough.stretch),
        latest_rate=last.rate(lately),
    )


def _window(size: int, longest: int) -> int:
    return min(max(size // 10, 1), longest)


def _extreme(found: Array, widths: Array, window: int, sign: int) -> slice:
    ones = np.ones(window)
    rates = np.convolve(found, ones, "valid") / np.convolve(widths, ones, "valid")
    first = int((sign * rates).argmax())
    return slice(first, first + window)


def _middle(stretch: slice) -> int:
    return int(stretch.start + stretch.stop) // 2


def _dispersion(found: Array, widths: Array) -> float:
    """From the steps between neighbours, which a smooth course hardly adds to."""
    steps = found[1:] * widths[:-1] - found[:-1] * widths[1:]
    variances = (found[1:] + found[:-1]) * widths[1:] * widths[:-1]
    return max(float(np.square(steps).sum() / variances.sum()), 1.0)


class _Turn:
    """The busiest stretch (sign 1) or the quietest (sign -1), held against the series' two ends."""

    def __init__(self, found: Array, widths: Array, dispersion: float, sign: int) -> None:
        self._found, self._widths, self._sign = found, widths, sign
        size = found.size
        window = _window(size, _LONGEST_STRETCH)
        self._dispersion = dispersion
        # The most extreme of many stretches is so by about this many bugs through luck alone.
        self._luck = dispersion * np.log(size / window) * (0.5 if sign > 0 else 1)
        self.stretch = _extreme(found, widths, window, sign)
        self.period = _middle(self.stretch)
        self.before = slice(min(max(self.period // 2, 1), _LONGEST_STRETCH))
        self.after = slice(
            -max(min((size - self.period) // 2, size // 4, _LONGEST_STRETCH), 1), None
        )

    def rate(self, periods: slice) -> float:
        return float(self._found[periods].sum() / self._widths[periods].sum())

    def is_real(self, verdict: Direction) -> bool:
        size, ends = self._found.size, (self.before, self.after)
        if size < _FEWEST_PERIODS or not _SHORTEST_LEG <= self.period < size - _SHORTEST_LEG:
            return False
        if all(self.clears(end, _BOTH_LEGS) for end in ends):
            return True
        return all(self.clears(end, _PLAIN_LEG) for end in ends) and (
            self.clears(self.after, _LAST_LEG_ALONE)
            or verdict == ("falling" if self._sign > 0 else "rising")
            or self._arch_p_value() < _ARCH_SIGNIFICANCE
        )

    def clears(self, end: slice, bar: tuple[float, float]) -> bool:
        """A likelihood-ratio test that the two rates differ by more than the bar's factor."""
        high, low = (self.stretch, end)[:: self._sign]
        more, fewer = float(self._found[high].sum()), float(self._found[low].sum())
        more, fewer = (more - self._luck, fewer) if self._sign > 0 else (more, fewer + self._luck)
        odds = bar[0] * float(self._widths[high].sum() / self._widths[low].sum())
        if more <= odds * fewer:
            return False
        expected = (more + fewer) / (1 + odds)
        deviance = more * np.log(more / (odds * expected)) + special.xlogy(fewer, fewer / expected)
        return bool(2 * deviance > bar[1] ** 2 * self._dispersion)

    def _arch_p_value(self) -> float:
        """Finds a mild turn that spans the series, where the rest of it is calm."""
        terms = cosines(np.log(self._found * self._widths.mean() / self._widths + 0.5))
        variances = spectra(self._found.size)
        rest = np.square(terms[2:]), variances[:, 2:]
        arch = self._sign * terms[1] / np.sqrt(scales(*rest) * variances[:, 1])
        return float((plausibility(*rest) * special.stdtr(terms.size - 2, arch)).sum())
