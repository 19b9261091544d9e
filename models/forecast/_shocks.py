"""Telling a passing spike, such as an import, from a lasting change of level.

Arrays are by series and month, and hold at least `SETTLING_MONTHS` months.
"""

from functools import reduce

import numpy as np

from models.forecast._arrays import YEAR, Flags, Floats, Indices, windows

# A level that has held this many months is believed.
SETTLING_MONTHS = 3
_SPREADS = 4.0
_RELATIVE_SPREAD = 0.25


def without_spikes(counts: Floats) -> Floats:
    """Cap each month by the third busiest of the year that it ends."""
    first, second, usual = np.zeros((3, *counts.shape))
    for month in np.moveaxis(windows(counts, YEAR), 2, 0):
        np.maximum(usual, np.minimum(second, month), out=usual)
        np.maximum(second, np.minimum(first, month), out=second)
        np.maximum(first, month, out=first)
    # In a series' first months the third busiest is the quietest, so the middle one stands in.
    usual[:, :4] = second[:, :4]
    usual[:, :SETTLING_MONTHS] = second[:, SETTLING_MONTHS - 1, None]
    ceiling = _ceiling(usual)
    # A month far past the ceiling says nothing about the rate, not even that it is high.
    return np.where(counts > 2 * ceiling, usual, np.minimum(counts, ceiling))


def level_breaks(counts: Floats) -> Flags:
    """Months that end a settled run far above, or far below, the half year before it."""
    months = np.moveaxis(windows(counts, YEAR // 2 + SETTLING_MONTHS, before=counts[:, :1]), 2, 0)
    before, run = months[:-SETTLING_MONTHS], months[-SETTLING_MONTHS:]
    rose = reduce(np.minimum, run) > _ceiling(reduce(np.maximum, before))
    return rose | (reduce(np.minimum, before) > _ceiling(reduce(np.maximum, run)))


def recent_rates(counts: Floats, capped: Floats, rows: Indices, months: Indices) -> Floats:
    """The rate to start from at these months, judged by their settling runs alone."""
    ends = np.maximum(months + 1, SETTLING_MONTHS)
    run = rows[:, None], ends[:, None] + np.arange(-SETTLING_MONTHS, 0)
    # The capped mean suits sparse counts; the middle count suits a jump that was capped at first.
    total = np.maximum(capped[run].sum(axis=1), 0.5)
    return np.maximum(total / SETTLING_MONTHS, np.sort(counts[run])[:, SETTLING_MONTHS // 2])


def _ceiling(usual: Floats) -> Floats:
    """The most that chance makes of a month like `usual`."""
    return usual + _SPREADS * np.sqrt(1 + usual + (_RELATIVE_SPREAD * usual) ** 2)
