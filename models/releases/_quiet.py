"""When a release is likely to be quiet."""

from dataclasses import dataclass

import numpy as np

from models.forecast._arrays import Floats

# A shorter stretch is too often quiet by chance.
STRETCH = 6
STARTS = np.arange(61)


@dataclass(frozen=True, slots=True)
class Quiet:
    """Months until the first quiet half year begins: 0 is now, None is over five years."""

    median: int | None
    lower: int | None
    upper: int | None


def quiet_times(half_years: Floats, quiet_rate: float) -> list[Quiet]:
    """From the (median, lower, upper) of the bugs in each half year, by release and start."""
    quiet = half_years < quiet_rate * STRETCH
    months = np.where(quiet.any(axis=1), quiet.argmax(axis=1).astype(object), np.array(None))
    return list(map(Quiet, *months.T.tolist()))
