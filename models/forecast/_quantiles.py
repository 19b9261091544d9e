"""Quantiles of a Poisson count whose rate is itself uncertain."""

import numpy as np
from scipy.special import ndtri, stdtrit

from models.forecast._arrays import Floats

# The log of the rate follows Student's t: real series surprise more often than a normal allows.
_DEGREES_OF_FREEDOM = 6
# Keeps the widest range finite: e to twice this power is far past any count.
_MAX_REACH = 20.0


def median_count(rate: Floats) -> Floats:
    """A Poisson count's median lies about a sixth below its mean."""
    return np.floor(rate + 1 / 3)


def count_range(rate: Floats, log_variance: Floats, level: float) -> tuple[Floats, Floats]:
    """Whole-number bounds of the central range."""
    lower, upper = smooth_range(rate, log_variance, level)
    return np.floor(lower + 0.5), np.floor(upper + 0.5)


def smooth_range(rate: Floats, log_variance: Floats, level: float) -> tuple[Floats, Floats]:
    """The bounds before rounding, in closed form.

    With variance m + v m^2, asinh(sqrt(v m)) has a steady spread: it acts as a square root for
    small counts and as a logarithm for large ones.
    """
    tail = (1 - level) / 2
    normal = -ndtri(tail)
    heaviness = max(-stdtrit(_DEGREES_OF_FREEDOM, tail) / max(normal, 1e-6), 1.0)
    spread = np.sqrt(log_variance) * heaviness
    centre = np.arcsinh(spread * np.sqrt(rate))
    reach = np.minimum(normal * spread / 2, _MAX_REACH)
    # What the square root overstates a Poisson quantile by (Cornish-Fisher).
    skew = (normal**2 + 2) / 12
    lower = (np.sinh(np.maximum(centre - reach, 0)) / spread) ** 2 - skew
    upper = (np.sinh(centre + reach) / spread) ** 2 - skew
    return np.maximum(lower, 0), np.maximum(upper, 0)


def count_interval(
    rate: Floats, log_variances: Floats, level: float, median: Floats | None = None
) -> Floats:
    """(median, lower, upper) along a new last axis, from the variances below and above the rate."""
    median = median_count(rate) if median is None else median
    lower, upper = count_range(rate, log_variances, level)
    # Rounding can leave a narrow range just beside its median, so widen it to hold that.
    return np.stack(
        [median, np.minimum(lower[0], np.floor(median)), np.maximum(upper[1], np.ceil(median))], -1
    )
