"""Forecasts from many cut-offs of one series at once."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

Floats = NDArray[np.float64]


def totals(counts: Floats, cuts: NDArray[np.int64], horizon: int, level: float) -> Floats:
    """Rows of (median, lower, upper) for the total of the months after each cut."""
    age = cuts[:, None] - 1 - np.arange(len(counts))
    weights = np.where(age >= 0, 0.82 ** np.abs(age), 0.0)
    median = np.round(horizon * (weights @ counts) / weights.sum(axis=1))
    reach = ndtri(0.5 + level / 2) * np.sqrt(0.1 + 1.5 / (median + 1))
    lower = np.maximum(np.round((median + 1) * np.exp(-reach) - 1), 0)
    return np.stack([median, lower, np.round((median + 1) * np.exp(reach) - 1)], axis=1)


def naive_totals(counts: Floats, cuts: NDArray[np.int64], horizon: int) -> Floats:
    """The last 12 months' total before each cut, scaled to the horizon."""
    years = [counts[max(cut - 12, 0) : cut] for cut in cuts]
    return np.array([year.sum() * horizon / len(year) for year in years])
