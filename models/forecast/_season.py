"""Month-of-year factors, used only as far as the past gives evidence for them."""

from dataclasses import dataclass

import numpy as np

from models.forecast._arrays import YEAR, Floats, Indices, windows

# Chance alone gives an F ratio near 1, and passes this one time in twenty or so.
_CHANCE_F = 2.0
_MIN_RATIOS = YEAR + 6


@dataclass(frozen=True, slots=True)
class Seasons:
    """What is known of each series' seasons after 0, 1, 2... months."""

    beliefs: Floats  # series, months seen: from 0 for no pattern to 1
    excesses: Floats  # series, months seen, calendar month from the seventh to come

    def ahead(self, rows: Indices, months: Indices) -> Floats:
        """The factors of the 12 months after each cut. They average 1."""
        shape = np.exp(self.beliefs[rows, months, None] * self.excesses[rows, months])
        return np.roll(shape / shape.mean(axis=1, keepdims=True), YEAR // 2, axis=1)

    def as_foreseen(self) -> Floats:
        """Each month's factor, as the months before it had it."""
        factors = np.ones_like(self.beliefs[:, :-1])
        seasonal = np.nonzero(self.beliefs[:, :-1])
        factors[seasonal] = self.ahead(*seasonal)[:, 0]
        return factors


def find_seasons(counts: Floats) -> Seasons:
    series, months = counts.shape
    beliefs, latest = np.zeros((2, series, months + 1))
    if months >= YEAR + _MIN_RATIOS:
        logs = np.log1p(counts)
        # A year centred on one month holds each calendar month exactly once.
        years = _yearly_sums(logs)[:, YEAR - 1 :]
        excess = logs[:, YEAR // 2 : -YEAR // 2] - (years[:, :-1] + years[:, 1:]) / (2 * YEAR)
        sums = excess.copy()
        for start in range(YEAR, sums.shape[1], YEAR):
            year = sums[:, start : start + YEAR]
            year += sums[:, start - YEAR : start - YEAR + year.shape[1]]
        means = latest[:, YEAR + 1 :] = sums / (np.arange(sums.shape[1]) // YEAR + 1)
        beliefs[:, YEAR + _MIN_RATIOS :] = _beliefs(excess, sums, means)
    return Seasons(beliefs, windows(latest, YEAR))


def _beliefs(excess: Floats, sums: Floats, means: Floats) -> Floats:
    """An analysis of variance after each month. Any 12 running columns hold all calendar months."""
    ready = np.s_[:, _MIN_RATIOS - 1 :]
    seen = np.arange(_MIN_RATIOS, excess.shape[1] + 1)
    explained, total, centre = (_yearly_sums(part)[ready] for part in (sums * means, sums, means))
    centre /= YEAR
    within = (np.cumsum(excess**2, axis=1)[ready] - explained) / (seen - YEAR)
    between = (explained - 2 * centre * total + centre**2 * seen) / (YEAR - 1)
    # The floor keeps rounding error in a smooth series from passing as a season.
    chance = _CHANCE_F * np.maximum(within, 1e-6)
    return 1 - chance / np.maximum(between, chance)


def _yearly_sums(values: Floats) -> Floats:
    sums = np.cumsum(values, axis=1)
    sums[:, YEAR:] -= sums[:, :-YEAR].copy()
    return sums
