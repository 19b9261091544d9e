"""Telling a passing spike, such as an import, from a lasting change of level."""

import numpy as np

from models.forecast._arrays import YEAR, Flags, Floats, trailing

# A level that has held this many months is believed.
_SETTLING_MONTHS = 3
_SPREADS = 4.0
_RELATIVE_SPREAD = 0.25


def without_spikes(counts: Floats) -> Floats:
    """Cap each month by the third busiest of the year that it ends."""
    ends = np.maximum(np.arange(1, len(counts) + 1), _SETTLING_MONTHS)
    months = ends[:, None] + np.arange(-YEAR, 0)
    years = np.where(months >= 0, counts[np.maximum(months, 0)], 0.0)
    # In a series' first months the third busiest is the quietest, so the middle one stands in.
    rank = np.minimum((ends + 1) // 2, _SETTLING_MONTHS)
    usual = np.sort(years, axis=1)[np.arange(len(counts)), -rank]
    ceiling = _ceiling(usual)
    # A month far past the ceiling says nothing about the rate, not even that it is high.
    return np.where(counts > 2 * ceiling, usual, np.minimum(counts, ceiling))


def level_breaks(counts: Floats) -> Flags:
    """Months that end a settled run far above, or far below, the half year before it."""
    window = trailing(counts, np.arange(1, len(counts) + 1), YEAR // 2 + _SETTLING_MONTHS)
    before = np.sort(window[:, :-_SETTLING_MONTHS], axis=1)
    run = np.sort(window[:, -_SETTLING_MONTHS:], axis=1)
    return (run[:, 0] > _ceiling(before[:, -1])) | (before[:, 0] > _ceiling(run[:, -1]))


def recent_rates(counts: Floats, capped: Floats) -> Floats:
    """The rate to start from at each month, judged by its settling run alone."""
    ends = np.maximum(np.arange(1, len(counts) + 1), _SETTLING_MONTHS)
    # The capped mean suits sparse counts; the middle count suits a jump that was capped at first.
    total = np.maximum(trailing(capped, ends, _SETTLING_MONTHS).sum(axis=1), 0.5)
    middle = np.sort(trailing(counts, ends, _SETTLING_MONTHS), axis=1)[:, _SETTLING_MONTHS // 2]
    return np.maximum(total / _SETTLING_MONTHS, middle)


def _ceiling(usual: Floats) -> Floats:
    """The most that chance makes of a month like `usual`."""
    return usual + _SPREADS * np.sqrt(1 + usual + (_RELATIVE_SPREAD * usual) ** 2)
