"""The coming months of each series."""

from dataclasses import dataclass
from itertools import count

from models.forecast._arrays import Floats
from models.forecast._interval import Interval, intervals
from models.forecast._outlook import Outlook
from models.forecast._shocks import SETTLING_MONTHS
from models.status import Status

MIN_MONTHS = SETTLING_MONTHS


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


def forecasts(ahead: Outlook, naive: Floats, level: float) -> list[Forecast]:
    horizon = ahead.rates.shape[1]
    months = intervals(ahead.months(level))
    return [
        Forecast(Status.OK, None, total, tuple(months[start : start + horizon]), same)
        for total, start, same in zip(
            intervals(ahead.totals(level)), count(0, horizon), naive.tolist(), strict=False
        )
    ]


def too_short(months: int) -> str:
    return f"a forecast needs at least {MIN_MONTHS} months, and this series has {months}"
