"""The coming months of one series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.forecast._checks import check_horizon, check_level, checked_counts
from models.forecast._interval import Interval
from models.forecast._outlook import naive_totals, outlook
from models.status import Status

_MIN_MONTHS = 3


@dataclass(frozen=True, slots=True)
class Forecast:
    """Each coming month and their total. Without an answer, `reason` says why.

    The medians of `periods` add up to that of `total`; their bounds do not. `naive` is the last
    12 months' total, scaled to the horizon.
    """

    status: Status
    reason: str | None = None
    total: Interval | None = None
    periods: tuple[Interval, ...] = ()
    naive: float | None = None


def forecast(counts: ArrayLike, horizon: int = 12, *, level: float = 0.9) -> Forecast:
    """Forecast the `horizon` months after `counts`, which holds whole months, oldest first."""
    history = checked_counts(counts)
    check_horizon(horizon)
    check_level(level)
    if len(history) < _MIN_MONTHS:
        return Forecast(
            Status.TOO_LITTLE_DATA,
            f"a forecast needs at least {_MIN_MONTHS} months, and this series has {len(history)}",
        )
    end = np.array([len(history)])
    ahead = outlook(history, end, int(horizon))
    return Forecast(
        Status.OK,
        total=Interval(*ahead.totals(level)[0].tolist()),
        periods=tuple(Interval(*month) for month in ahead.months(level)[0].tolist()),
        naive=float(naive_totals(history, end, int(horizon))[0]),
    )
