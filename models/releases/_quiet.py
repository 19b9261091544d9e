"""When a release is likely to be quiet."""

from dataclasses import dataclass

import numpy as np

from models.forecast._arrays import Floats
from models.forecast._quantiles import count_interval, median_count

# A shorter stretch is too often quiet by chance.
STRETCH = 6
STARTS = np.arange(61)
# The longer the wait, the likelier that some lull comes before the typical half year is quiet.
# After five years the first one lies this many standard deviations below the typical one.
_LULL = 0.75


@dataclass(frozen=True, slots=True)
class Quiet:
    """Months until the first quiet half year begins: 0 is now, None is over five years."""

    median: int | None
    lower: int | None
    upper: int | None


def quiet_times(
    rates: Floats, log_variances: Floats, level: float, quiet_rate: float
) -> list[Quiet]:
    """From the bugs expected in each half year, by release and start, and the doubt about them."""
    half_years = count_interval(rates, log_variances, level)
    lulls = median_count(rates * np.exp(-_LULL * STARTS / STARTS[-1] * np.sqrt(log_variances[0])))
    half_years[..., 0] = np.maximum(lulls, half_years[..., 1])
    quiet = half_years < quiet_rate * STRETCH
    months = np.where(quiet.any(axis=1), quiet.argmax(axis=1).astype(object), np.array(None))
    return list(map(Quiet, *months.T.tolist()))
