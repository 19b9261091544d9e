"""When a release began, and whether two sets of counts differ by more than chance.

Every function takes many cases at once, a row or an entry each.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from models._arguments import Array
from models._runs import Runs

__all__ = ["Ratios", "compare_counts", "compare_shares", "growing_shares", "onsets", "rises"]

_SIGNIFICANCE = 0.05
_BUSIEST_STRETCH = 180  # days
_ONSET_PACE = 0.5  # of the pace in the busiest stretch
# A few months say little of their scatter, so it starts from this, worth this many months.
_USUAL_DISPERSION, _USUAL_WEIGHT = 1.5, 3
# Scatter beyond Poisson's comes from surges, which last, and so weigh more in a sum.
_SURGE_WEIGHT = 2.5
_GUESSED_START = 1.3  # times the variance
_FEWEST_TESTED = 5  # bugs; rarer cases could show nothing, and would only raise the bar
_LEAST_GROWTH = 1.25


@dataclass(frozen=True, slots=True)
class Ratios:
    """Ratios with 95% intervals, and so with a verdict at 5%. Infinite where the second is 0."""

    ratio: Array
    lower: Array
    upper: Array


def onsets(days: Array, releases: NDArray[np.intp]) -> Array:
    """The day from which each release's bugs come at half their highest pace, or faster.

    `releases` ascends, and `days` ascends within each. Earlier bugs were found before release,
    or given its version later.
    """
    runs = Runs(releases)
    times = days - runs.spread(days[runs.starts])
    # Releases are laid end to end on one time line, so that one search serves them all.
    line = np.round(times * 1440).astype(np.int64) + (releases.astype(np.int64) << 32)
    ahead = line.searchsorted(line + _BUSIEST_STRETCH * 1440) - np.arange(runs.size)
    busiest = runs.argmax(ahead)
    pace = runs.spread(_ONSET_PACE * ahead[busiest] / _BUSIEST_STRETCH)
    so_far = np.arange(runs.size) - runs.spread(runs.starts)
    in_time = np.arange(runs.size) <= runs.spread(busiest + ahead[busiest] // 2)
    return days[runs.argmax(np.where(in_time, pace * times - so_far, -np.inf))]


def compare_counts(
    first: Array, second: Array, guessed: NDArray[np.bool_] | bool = False
) -> Ratios:
    """The ratio of two rows' sums. Their columns are the same ages, over which both may vary.

    Where the ages rest on `guessed` starts, the interval is wider.
    """
    totals = first.sum(axis=1), second.sum(axis=1)
    squares, freedom = _scatter(first, first + second)
    inflation, freedom = _inflation(squares, freedom)
    quantile = 1 - _SIGNIFICANCE / 2
    inflation *= (special.stdtrit(freedom, quantile) / special.ndtri(quantile)) ** 2
    return _ratios(*totals, inflation * np.where(guessed, _GUESSED_START, 1))


def compare_shares(first: Array, first_of: Array, second: Array, second_of: Array) -> Ratios:
    """The ratio of the shares `first / first_of` and `second / second_of`."""
    # Given both totals, the larger the share, the less it can vary.
    rest = 1 - (first + second) / (first_of + second_of + 1)
    counts, scale = _ratios(first, second, rest * _USUAL_DISPERSION), second_of / first_of
    return Ratios(counts.ratio * scale, counts.lower * scale, counts.upper * scale)


def growing_shares(
    counts: Array, totals: Array, recent: int, families: NDArray[np.intp]
) -> NDArray[np.bool_]:
    """Which rows hold a clearly larger share of `totals` in the last `recent` columns than before.

    With `rises`, at most 5% of families get any false alarm.
    """
    parts = [(counts[:, part], totals[:, part]) for part in (np.s_[-recent:], np.s_[:-recent])]
    scatters = [_scatter(*part) for part in parts]
    inflation, freedom = _inflation(*np.sum(scatters, axis=0))
    (now, of_now), (before, of_before) = [(a.sum(axis=1), b.sum(axis=1)) for a, b in parts]
    share = (now + before) / (of_now + of_before)
    # The likelihood ratio of the two-by-two table, corrected for continuity.
    excess = np.maximum(now - share * of_now - 0.5, 0)
    expected = np.array([share, 1 - share])[:, None] * np.array([of_now, of_before])
    seen = expected + np.array([[1, -1], [-1, 1]])[..., None] * excess
    deviance = 2 * special.rel_entr(seen, expected).sum(axis=(0, 1))
    p_values = special.stdtr(freedom, -np.sqrt(np.maximum(deviance, 0) / inflation))
    is_large = now * of_before >= _LEAST_GROWTH * before * of_now
    return is_large & _stand_out(p_values, now + before, families)


def rises(gains: Array, losses: Array, families: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which stocks gained more than they lost, beyond what an even chance of each would give."""
    p_values = special.betainc(np.maximum(gains, 1), losses + 1, 0.5)
    return (gains > losses) & _stand_out(p_values, gains + losses, families)


def _stand_out(p_values: Array, sizes: Array, families: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Bonferroni's rule within each family, at half of the significance."""
    tested = sizes >= _FEWEST_TESTED
    tests = np.bincount(families, tested)[families]
    return np.asarray(tested & (p_values * tests < _SIGNIFICANCE / 2))


def _scatter(counts: Array, totals: Array) -> tuple[Array, Array]:
    """Pearson's sum about a constant share in each row, and its degrees of freedom."""
    share = (counts.sum(axis=1) / np.maximum(totals.sum(axis=1), 1))[:, None]
    variances = totals * share * (1 - share)
    squares = (counts - totals * share) ** 2 / np.where(variances > 0, variances, 1)
    return squares.sum(axis=1), np.maximum(np.count_nonzero(variances, axis=1) - 1.0, 0)


def _inflation(squares: Array, freedom: Array) -> tuple[Array, Array]:
    """A sum's variance over Poisson's, and the degrees of freedom behind that."""
    dispersion = (squares + _USUAL_DISPERSION * _USUAL_WEIGHT) / (freedom + _USUAL_WEIGHT)
    return 1 + _SURGE_WEIGHT * np.maximum(dispersion - 1, 0), freedom + _USUAL_WEIGHT


def _ratios(first: Array, second: Array, inflation: Array) -> Ratios:
    """Jeffreys' interval, on counts shrunk to what they are worth as Poisson ones."""
    shapes = first / inflation + 0.5, second / inflation + 0.5
    low, high = (special.betaincinv(*shapes, q) for q in (_SIGNIFICANCE / 2, 1 - _SIGNIFICANCE / 2))
    with np.errstate(divide="ignore", invalid="ignore"):
        return Ratios(
            first / second,
            np.where(first > 0, low / (1 - low), 0),
            np.where(second > 0, high / (1 - high), np.inf),
        )
