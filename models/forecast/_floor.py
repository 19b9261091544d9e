"""The least rate to forecast for a series that shows no sign of falling.

The models expect reports to dwindle, because on most projects they do. That expectation must not
outvote a series that is plainly constant or rising.
"""

import numpy as np

from models.forecast._arrays import YEAR, Floats
from models.forecast._panel import Cuts

# A slope this many standard errors above zero, over this many months, is a clear rise.
_CLEAR_RISE = 3.0
_RISE_MONTHS = 36


def floor_at(counts: Floats, cuts: Cuts) -> Floats:
    """The floor on the monthly rate at each cut, before seasonal factors; 0 where there is none."""
    window = cuts.trailing(counts, _RISE_MONTHS)
    return np.maximum(_after_clear_rise(window), _after_year_without_fall(window[:, -YEAR:]))


def _after_clear_rise(window: Floats) -> Floats:
    time = np.arange(_RISE_MONTHS) - (_RISE_MONTHS - 1) / 2
    roots = np.sqrt(window)
    roots -= roots.mean(axis=1, keepdims=True)
    rise = roots @ time / np.sqrt(time @ time)
    noise = np.sqrt(np.maximum((roots**2).sum(axis=1) - rise**2, 0) / (_RISE_MONTHS - 2))
    # Last year's mean, unless the last quarter never reached it: the rise may be over.
    held = np.minimum(window[:, -YEAR:].mean(axis=1), window[:, -3:].max(axis=1))
    return np.where(rise > _CLEAR_RISE * noise, held, 0.0)


def _after_year_without_fall(year: Floats) -> Floats:
    # An empty first month marks a sparse series, whose last bug or two promise nothing.
    unbroken = (year[:, 0] > 0) & (np.diff(year) >= 0).all(axis=1)
    # The last month counts only as far as the two before it lead there: it may be a spike.
    led_to = year[:, -2] ** 2 / np.maximum(year[:, -3], 1) + 1
    return np.where(unbroken, np.minimum(year[:, -1], led_to), 0.0)
