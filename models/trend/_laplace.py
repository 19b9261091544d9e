"""The Laplace test: are bug reports falling, steady or rising?

Series of one length are tested together, a row each. No row's result depends on another's.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models._arguments import Array
from models.growth._periods import checked_periods
from models.status import Status
from models.trend._noise import NO_SCATTER, cosines, plausibility, scales, spectra

Direction = Literal["falling", "steady", "rising"]

_SIGNIFICANCE = 0.05
_FEWEST_PERIODS = 3
_FEWEST_BUGS = 10  # with fewer, the statistic is far from normal
_FEWEST_PERIODS_WITH_BUGS = 2
_TOO_LITTLE_DATA = (
    f"a trend needs at least {_FEWEST_PERIODS} periods, "
    f"and {_FEWEST_BUGS} bugs spread over {_FEWEST_PERIODS_WITH_BUGS} or more of them"
)
_MOST_STEPS = 50
_CLOSE_ENOUGH = 1e-12
_ROOT_OFFSET = 3 / 8  # Anscombe's, which evens out the variance of small counts


@dataclass(frozen=True, slots=True, kw_only=True)
class Trend:
    """A negative statistic means falling reports. Only "falling" is reliability growth.

    `statistic` assumes Poisson counts. `adjusted_statistic` allows for the `dispersion` and the
    `autocorrelation` of the counts about their trend, and decides the two-sided `p_value` and
    the verdict. With too little data the figures are None, and the verdict is "steady".
    """

    statistic: float | None = None
    adjusted_statistic: float | None = None
    dispersion: float | None = None
    autocorrelation: float | None = None
    p_value: float | None = None
    verdict: Direction = "steady"
    status: Status = Status.OK
    reason: str | None = None


UNTESTED = Trend(status=Status.TOO_LITTLE_DATA, reason=_TOO_LITTLE_DATA)


def laplace_trend(counts: ArrayLike, lengths: ArrayLike | None = None) -> Trend:
    """Test, at the 5% level, whether bugs came earlier or later than at a constant rate."""
    found, widths = checked_periods(counts, lengths)
    return laplace_trends(found[None], widths[None])[0] if is_testable(found) else UNTESTED


def is_testable(found: Array) -> bool:
    is_spread = np.count_nonzero(found) >= _FEWEST_PERIODS_WITH_BUGS
    return bool(found.size >= _FEWEST_PERIODS and is_spread and found.sum() >= _FEWEST_BUGS)


def laplace_trends(found: Array, widths: Array) -> list[Trend]:
    count, size = found.shape
    bugs = _sum(found)
    shares = widths / _sum(widths)
    elapsed = shares.cumsum(axis=1)
    middles = elapsed - shares / 2
    times = (middles - 0.5) / np.sqrt(_sum(shares * np.square(middles - 0.5)))
    mean_time = _sum(found * times) / bugs
    statistic = mean_time * np.sqrt(bugs)

    # Scatter is measured about the closest of an exponential, a delayed S-shaped and a hyperbolic
    # trend: about a constant or a straight line, a steep fall would pass for noise.
    trends = bugs * _tilted(
        np.stack([shares, middles * shares, shares / elapsed]), times, mean_time
    )
    closest = (np.square(found - trends) / shares).sum(axis=-1).argmin(axis=0)
    expected = trends[closest, np.arange(count)]
    scatter = (found - expected) / np.sqrt(bugs * shares)
    squares = _sum(scatter * scatter)
    lagged = _sum(scatter[:, 1:] * scatter[:, :-1]) / np.maximum(squares, NO_SCATTER)
    evened = np.sqrt(found + _ROOT_OFFSET) - np.sqrt(expected + _ROOT_OFFSET)
    weights, inflations = _inflations(scatter, evened, times * np.sqrt(shares))
    # A trend must stand out both from Poisson noise and from the scatter that was seen.
    p_value = 2 * np.maximum(
        special.ndtr(-abs(statistic)),
        _sum(weights * special.stdtr(size - 2, -abs(statistic) / np.sqrt(inflations))),
    )
    adjusted = statistic / np.sqrt(np.maximum(_sum(weights * inflations), 1.0))
    figures = [statistic, adjusted, squares / (size - 2), np.where(squares < NO_SCATTER, 0, lagged)]
    return [_trend(*row) for row in np.hstack([*figures, p_value]).tolist()]


def _trend(statistic: float, adjusted: float, dispersion: float, lagged: float, p: float) -> Trend:
    return Trend(
        statistic=statistic,
        adjusted_statistic=adjusted,
        dispersion=dispersion,
        autocorrelation=lagged,
        p_value=p,
        verdict="steady" if p >= _SIGNIFICANCE else "falling" if statistic < 0 else "rising",
    )


def _sum(values: Array) -> Array:
    # A product by BLAS would round differently with the number of rows and of threads.
    return np.asarray(values.sum(axis=-1, keepdims=True))


def _tilted(shapes: Array, times: Array, mean_time: Array) -> Array:
    """Each shape times an exponential in time, as shares that give the observed mean time."""
    weights, slopes = shapes, np.zeros((*shapes.shape[:-1], 1))
    for _ in range(_MOST_STEPS):
        total, moments = _sum(weights), weights * times
        mean = _sum(moments) / total
        gap, variance = mean_time - mean, _sum(moments * times) / total - mean * mean
        is_off = gap * gap > _CLOSE_ENOUGH * np.maximum(variance, _CLOSE_ENOUGH)
        if not is_off.any():
            break
        slopes[is_off] += gap[is_off] / np.maximum(variance, abs(gap) / (1 + abs(slopes)))[is_off]
        highest = np.maximum(slopes * times[:, :1], slopes * times[:, -1:])
        weights = shapes * np.exp(slopes * times - highest)
    return weights / _sum(weights)


def _inflations(scatter: Array, evened: Array, contrast: Array) -> tuple[Array, Array]:
    """Under each kind of noise: its weight, and the statistic's variance over Poisson's.

    The weights come from the `evened` scatter, in which one large month does not drown the rest.
    """
    variances = spectra(scatter.shape[1])
    terms = np.square(cosines(np.stack([scatter, evened, contrast])))
    # The slowest term went into the fitted trend, so it says nothing of the noise.
    rest = variances[:, 1:]
    inflations = scales(terms[0, :, 1:], rest) * (variances * terms[2, :, None]).sum(axis=-1)
    return plausibility(terms[1, :, 1:], rest), inflations
