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

_SIGNIFICANCE = 0.05
_FEWEST_PERIODS = 3
_FEWEST_BUGS = 3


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
    bugs = float(found.sum())
    if found.size < _FEWEST_PERIODS or bugs < _FEWEST_BUGS:
        reason = f"a trend needs at least {_FEWEST_PERIODS} periods and {_FEWEST_BUGS} bugs"
        return Trend(status=Status.TOO_LITTLE_DATA, reason=reason)

    shares = widths / widths.sum()
    middles = shares.cumsum() - shares / 2 - 0.5
    root = np.sqrt(shares)
    residuals = (found - bugs * shares) / (math.sqrt(bugs) * root)
    direction = middles * root
    direction /= math.sqrt(_dot(direction, direction))
    statistic = _dot(residuals, direction)
    scatter = residuals - statistic * direction

    dispersion = _dot(scatter, scatter) / (found.size - 2)
    autocorrelation = _autocorrelation(scatter)
    persistence = (1 + autocorrelation) / (1 - autocorrelation)
    adjusted = statistic / math.sqrt(max(dispersion * persistence, 1.0))
    freedom = max((found.size - 2) / persistence, 1.0)
    p_value = 2 * float(special.stdtr(freedom, -abs(adjusted)))
    return Trend(
        statistic=statistic,
        adjusted_statistic=adjusted,
        dispersion=dispersion,
        autocorrelation=autocorrelation,
        p_value=p_value,
        verdict="steady" if p_value >= _SIGNIFICANCE else "falling" if adjusted < 0 else "rising",
    )


def _dot(left: Floats, right: Floats) -> float:
    # BLAS would round differently with the number of threads.
    return float((left * right).sum())


def _autocorrelation(scatter: Floats) -> float:
    spread = _dot(scatter, scatter)
    if spread < 1e-12:
        return 0.0
    return min(max(_dot(scatter[1:], scatter[:-1]) / spread, 0.0), 0.95)
