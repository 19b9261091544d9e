"""Month-of-year factors, used only as far as the past gives evidence for them."""

import numpy as np

from models.forecast._arrays import YEAR, Floats

# Weights of a year centred on one month: it holds each calendar month exactly once.
_CENTRED_YEAR = np.array([0.5, *[1.0] * (YEAR - 1), 0.5]) / YEAR
# Chance alone gives an F ratio near 1, and passes this one time in twenty or so.
_CHANCE_F = 2.0
_MIN_RATIOS = YEAR + 6


def seasonal_factors(counts: Floats) -> Floats:
    """Row t holds the factors known after t months, by month modulo 12. They average 1."""
    factors = np.ones((len(counts) + 1, YEAR))
    known = len(counts) - YEAR
    if known < _MIN_RATIOS:
        return factors
    logs = np.log1p(counts)
    months = np.arange(known) + YEAR // 2
    excess = logs[months] - np.convolve(logs, _CENTRED_YEAR, "valid")

    calendar = months[:, None] % YEAR == np.arange(YEAR)
    ready = slice(_MIN_RATIOS - 1, None)
    sizes = np.cumsum(calendar, axis=0)[ready]
    means = np.cumsum(calendar * excess[:, None], axis=0)[ready] / sizes
    seen = np.arange(_MIN_RATIOS, known + 1)
    within = (np.cumsum(excess**2)[ready] - (sizes * means**2).sum(axis=1)) / (seen - YEAR)
    means -= means.mean(axis=1, keepdims=True)
    between = (sizes * means**2).sum(axis=1) / (YEAR - 1)

    # The floor keeps rounding error in a smooth series from passing as a season.
    chance = _CHANCE_F * np.maximum(within, 1e-6)
    belief = 1 - chance / np.maximum(between, chance)
    shape = np.exp(belief[:, None] * means)
    factors[YEAR + _MIN_RATIOS :] = shape / shape.mean(axis=1, keepdims=True)
    return factors
