"""Months that lie far outside what the months before them foretold."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from models.forecast._checks import check_last, checked_counts
from models.forecast._interval import Interval
from models.forecast._outlook import outlook

_MIN_MONTHS = 12
_LEVEL = 0.995


@dataclass(frozen=True, slots=True)
class UnusualMonth:
    """The month at `index` (from 0) fell outside `expected`, its one-month-ahead 99.5% range."""

    index: int
    actual: int
    expected: Interval
    direction: Literal["high", "low"]


def unusual_months(counts: ArrayLike, last: int = 12) -> tuple[UnusualMonth, ...]:
    """Those of the `last` months far outside their forecast. The first year is never judged."""
    series = checked_counts(counts)
    check_last(last)
    months = np.arange(max(len(series) - int(last), _MIN_MONTHS), len(series))
    if not len(months):
        return ()
    expected = outlook(series, months, 1).totals(_LEVEL).tolist()
    return tuple(
        UnusualMonth(
            index, int(actual), Interval(median, lower, upper), "high" if actual > upper else "low"
        )
        for index, actual, (median, lower, upper) in zip(
            months.tolist(), series[months].tolist(), expected, strict=True
        )
        if not lower <= actual <= upper
    )
