"""Months that lie far outside what the months before them foretold."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.forecast._arrays import ranges
from models.forecast._interval import Interval
from models.forecast._outlook import Outlook
from models.forecast._panel import Cuts, Panel

_MIN_MONTHS = 12
_LEVEL = 0.995


@dataclass(frozen=True, slots=True)
class UnusualMonth:
    """The month at `index` (from 0) fell outside `expected`, its one-month-ahead 99.5% range."""

    index: int
    actual: int
    expected: Interval
    direction: Literal["high", "low"]


def judged_months(panel: Panel, last: int) -> Cuts:
    """The cuts before those of the `last` months that are known, and not in the first year."""
    sizes = (panel.lengths - _MIN_MONTHS).clip(0, min(last, panel.counts.shape[1]))
    rows, place = ranges(sizes)
    months = panel.lengths[rows] - sizes[rows] + place
    seasoned = np.cumsum(panel.known, axis=1)[rows, months] > _MIN_MONTHS
    # One more empty month after a year of them is never unusual, and most small projects are so.
    stirring = Cuts(rows, months + 1).trailing(panel.counts, _MIN_MONTHS + 1).any(axis=1)
    return Cuts(rows, months)[panel.known[rows, months] & seasoned & stirring]


def unusual_among(panel: Panel, cuts: Cuts, ahead: Outlook) -> list[list[UnusualMonth]]:
    """By row of the panel."""
    expected, actual = ahead.totals(_LEVEL), panel.counts[cuts.rows, cuts.months]
    high = actual > expected[:, 2]
    found: list[list[UnusualMonth]] = [[] for _ in panel.lengths]
    for cut in np.flatnonzero(high | (actual < expected[:, 1])):
        row = cuts.rows[cut]
        found[row].append(
            UnusualMonth(
                int(cuts.months[cut] + panel.skipped[row]),
                int(actual[cut]),
                Interval(*expected[cut].tolist()),
                "high" if high[cut] else "low",
            )
        )
    return found
