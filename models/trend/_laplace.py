"""The Laplace test: are bug reports falling, steady or rising?"""

import math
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


def laplace_trend(counts: ArrayLike, lengths: ArrayLike | None = None) -> Trend:
    """Test, at the 5% level, whether bugs came earlier or later than at a constant rate."""
    found, widths = checked_periods(counts, lengths)
    is_spread = np.count_nonzero(found) >= _FEWEST_PERIODS_WITH_BUGS
    if found.size < _FEWEST_PERIODS or found.sum() < _FEWEST_BUGS or not is_spread:
        return Trend(status=Status.TOO_LITTLE_DATA, reason=_TOO_LITTLE_DATA)

    bugs = float(found.sum())
    shares = widths / widths.sum()
    middles = shares.cumsum() - shares / 2
    times = (middles - 0.5) / math.sqrt(_dot(shares, np.square(middles - 0.5)))
    mean_time = _dot(found, times) / bugs
    statistic = mean_time * math.sqrt(bugs)

    # Scatter is measured about the closest of an exponential, a delayed S-shaped and a hyperbolic
    # trend: about a constant or a straight line, a steep fall would pass for noise.
    shapes = np.stack([shares, middles * shares, shares / shares.cumsum()])
    trends = bugs * _tilted(shapes, times, mean_time)
    expected = trends[(np.square(found - trends) / shares).sum(axis=1).argmin()]
    scatter = (found - expected) / np.sqrt(bugs * shares)
    dispersion = _dot(scatter, scatter) / (found.size - 2)
    evened = np.sqrt(found + _ROOT_OFFSET) - np.sqrt(expected + _ROOT_OFFSET)
    weights, inflations = _inflations(scatter, evened, times * np.sqrt(shares))
    # A trend must stand out both from Poisson noise and from the scatter that was seen.
    p_value = 2 * max(
        float(special.ndtr(-abs(statistic))),
        _dot(weights, special.stdtr(found.size - 2, -abs(statistic) / np.sqrt(inflations))),
    )
    return Trend(
        statistic=statistic,
        adjusted_statistic=statistic / math.sqrt(max(_dot(weights, inflations), 1.0)),
        dispersion=dispersion,
        autocorrelation=_autocorrelation(scatter),
        p_value=p_value,
        verdict="steady" if p_value >= _SIGNIFICANCE else "falling" if statistic < 0 else "rising",
    )


def _dot(left: Array, right: Array) -> float:
    # BLAS would round differently with the number of threads.
    return float((left * right).sum())


def _tilted(shapes: Array, times: Array, mean_time: float) -> Array:
    """Each row times an exponential in time, as shares that give the observed mean time."""
    powers = np.stack([np.ones(times.size), times, times * times])
    weights, slopes = shapes, [0.0] * len(shapes)
    for _ in range(_MOST_STEPS):
        sums, before = np.einsum("kj,pj->kp", weights, powers), slopes.copy()
        for row, (total, first, second) in enumerate(sums.tolist()):
            gap, variance = mean_time - first / total, second / total - (first / total) ** 2
            if gap * gap > _CLOSE_ENOUGH * max(variance, _CLOSE_ENOUGH):
                slopes[row] += gap / max(variance, abs(gap) / (1 + abs(slopes[row])))
        if slopes == before:
            break
        exponents = np.multiply.outer(slopes, times)
        weights = shapes * np.exp(exponents - exponents.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


def _autocorrelation(scatter: Array) -> float:
    squares = _dot(scatter, scatter)
    return _dot(scatter[1:], scatter[:-1]) / squares if squares >= NO_SCATTER else 0.0


def _inflations(scatter: Array, evened: Array, contrast: Array) -> tuple[Array, Array]:
    """Under each kind of noise: its weight, and the statistic's variance over Poisson's.

    The weights come from the `evened` scatter, in which one large month does not drown the rest.
    """
    variances = spectra(scatter.size)
    terms = np.square(cosines(np.stack([scatter, evened, contrast])))
    # The slowest term went into the fitted trend, so it says nothing of the noise.
    rest = variances[:, 1:]
    inflations = scales(terms[0, 1:], rest) * (variances * terms[2]).sum(axis=1)
    return plausibility(terms[1, 1:], rest), inflations
