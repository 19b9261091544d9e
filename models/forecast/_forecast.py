"""The coming months of one series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.forecast._checks import check_horizon, check_level, checked_counts
from models.forecast._interval import Interval
from models.forecast._outlook import naive_totals, totals
from models.status import Status

_MIN_MONTHS = 3


@dataclass(frozen=True, slots=True)
class Forecast:
    """Each coming month and their total. Without an answer, `reason` says why."""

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
    total = Interval(*totals(history, end, horizon, level)[0].tolist())
    _, lower, upper = totals(history, end, 1, level)[0].tolist()
    share = total.median / horizon
    month = Interval(share, min(lower, share), max(upper, share))
    naive = float(naive_totals(history, end, horizon)[0])
    return Forecast(Status.OK, None, total, (month,) * horizon, naive)
