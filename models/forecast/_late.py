"""How many of the latest bugs will yet be struck off as duplicates or as invalid."""

import numpy as np

from models.forecast._arrays import Flags, Floats, Indices

# Most reports are settled within days, so the bands of age start narrow.
_BAND_STARTS = np.array([0, 1, 2, 4, 7, 14, 30, 60, 90, 135, 180, 270, 365, 550, 730, 1095, 1460])
_RECENT_DAYS = 365
_MEMORY_DAYS = 5 * 365
_MIN_CLOSINGS = 50
# Added to every band, so that one closing among a few old reports is not taken for a habit.
_IDLE_REPORTS = 5


def late_shares(
    owners: Indices, ages: Floats, days_open: Floats, struck_off: Flags, projects: int
) -> Floats:
    """By project, the share of last year's standing reports expected to be struck off.

    A report has the number of its project, its age in days, the days until it was closed (NaN
    while open), and whether it was then struck off. An open report's chance of that, at its age,
    is the Aalen-Johansen estimate from its project's last five years. NaN means too few closings.
    """
    is_open = np.isnan(days_open)
    seen_for = np.where(is_open, ages, days_open).clip(0)
    remembered = ages <= _MEMORY_DAYS
    bands = len(_BAND_STARTS)
    cells = owners * bands + np.searchsorted(_BAND_STARTS, seen_for, side="right") - 1

    def tally(chosen: Flags) -> Indices:
        counts = np.bincount(cells[chosen & remembered], minlength=projects * bands)
        return counts.reshape(projects, bands).T

    waiting, closed, struck = tally(is_open), tally(~is_open), tally(struck_off & ~is_open)
    at_risk = np.cumsum((waiting + closed)[::-1], axis=0)[::-1] - waiting / 2 + _IDLE_REPORTS
    chances = np.zeros((bands + 1, projects))
    for band in reversed(range(bands)):
        stays = at_risk[band] - closed[band]
        chances[band] = (struck[band] + stays * chances[band + 1]) / at_risk[band]

    standing = (ages <= _RECENT_DAYS) & ~struck_off
    # An open report is, on average, half way through its band.
    doomed = (tally(standing & is_open) * (chances[:-1] + chances[1:]) / 2).sum(axis=0)
    shares = doomed / np.maximum(tally(standing).sum(axis=0), 1)
    return np.where(closed.sum(axis=0) >= _MIN_CLOSINGS, shares, np.nan)
