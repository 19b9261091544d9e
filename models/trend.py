"""The Laplace test: are bug reports falling, steady or rising?"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models.growth._model import Floats
from models.growth._periods import checked_periods
from models.status import Status

__all__ = ["Trend", "laplace_trend"]

_SIGNIFICANCE = 0.05
_FEWEST_PERIODS = 3
_FEWEST_BUGS = 10  # with fewer, the statistic is far from normal
_FEWEST_PERIODS_WITH_BUGS = 2
_TOO_LITTLE_DATA = (
    f"a trend needs at least {_FEWEST_PERIODS} periods, "
    f"and {_FEWEST_BUGS} bugs spread over {_FEWEST_PERIODS_WITH_BUGS} or more of them"
)
_NO_SCATTER = 1e-9
_MOST_STEPS = 50
_LONGEST_MEMORY = 0.85
# Standard errors by which the first autocorrelation must exceed 0 before later ones are read.
_CLEAR_MEMORY = 1.5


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
    verdict: Literal["falling", "steady", "rising"] = "steady"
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

    # Scatter is measured about the closer of an exponential and a delayed S-shaped trend:
    # about a constant or a straight line, a steep fall would pass for noise.
    trends = [_tilted(shape, times, mean_time) for shape in (shares, 2 * middles * shares)]
    scatters = [(found - bugs * trend) / np.sqrt(bugs * shares) for trend in trends]
    scatter = min(scatters, key=lambda residuals: _dot(residuals, residuals))
    dispersion = _dot(scatter, scatter) / (found.size - 2)
    autocorrelations = _autocorrelations(scatter)
    persistence = _persistence(autocorrelations, found.size)
    inflation = max(dispersion * persistence, _NO_SCATTER)
    freedom = max((found.size - 2) / persistence, 1.0)
    # A trend must stand out both from Poisson noise and from the scatter that was seen.
    p_value = 2 * max(
        float(special.ndtr(-abs(statistic))),
        float(special.stdtr(freedom, -abs(statistic) / math.sqrt(inflation))),
    )
    return Trend(
        statistic=statistic,
        adjusted_statistic=statistic / math.sqrt(max(inflation, 1.0)),
        dispersion=dispersion,
        autocorrelation=autocorrelations[0],
        p_value=p_value,
        verdict="steady" if p_value >= _SIGNIFICANCE else "falling" if statistic < 0 else "rising",
    )


def _dot(left: Floats, right: Floats) -> float:
    # BLAS would round differently with the number of threads.
    return float((left * right).sum())


def _tilted(shares: Floats, times: Floats, mean_time: float) -> Floats:
    """The shares times an exponential in time, chosen to give the observed mean time."""
    fitted, slope = shares, 0.0
    for _ in range(_MOST_STEPS):
        offsets = times - _dot(fitted, times)
        gap, variance = mean_time - _dot(fitted, times), _dot(fitted, offsets * offsets)
        if gap * gap <= 1e-16 * variance:
            break
        longest = 1 + abs(slope)
        slope += gap / max(variance, abs(gap) / longest)
        weights = shares * np.exp(slope * (times - times[-1 if slope > 0 else 0]))
        fitted = weights / weights.sum()
    return fitted


def _autocorrelations(scatter: Floats) -> list[float]:
    squares = _dot(scatter, scatter)
    if squares < _NO_SCATTER:
        return [0.0, 0.0, 0.0]
    return [_dot(scatter[lag:], scatter[:-lag]) / squares for lag in (1, 2, 3)]


def _persistence(autocorrelations: list[float], periods: int) -> float:
    """How much autocorrelation that dies away geometrically inflates the variance of a trend."""
    first, second, third = (max(value, 0.0) for value in autocorrelations)
    decay = first
    if first > _CLEAR_MEMORY / math.sqrt(periods):
        # Counting noise dilutes every lag alike, so their ratios show how long the memory is.
        decay = max(first, min((second + third) / (first + second), _LONGEST_MEMORY))
    return 1 + 2 * first / (1 - decay)
