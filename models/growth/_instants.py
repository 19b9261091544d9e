"""Failure times as periods, so that they share the search and the intervals with counts.

Each failure gets a window so narrow that its share, over its width, is the density. Windows may
overlap: the empty periods between them count for nothing.
"""

import numpy as np

from models.growth._model import Floats, Tails
from models.growth._scores import Scorer, Scores

# Narrow enough for eight digits of the density, and wide enough to keep rounding out of it.
_HALF_WIDTH = 1e-4


def windows(times: Floats, end: float) -> tuple[Floats, Floats]:
    """The counts and ends of periods around rising `times`, all above 0."""
    instants, failures = np.unique(times, return_counts=True)
    counts, ends = np.zeros((2, 2 * instants.size + 1))
    counts[1::2] = failures
    ends[:-1:2], ends[1::2] = instants * (1 - _HALF_WIDTH), instants * (1 + _HALF_WIDTH)
    ends[-1] = end
    return counts, ends


class InstantScorer(Scorer):
    """Scores by the density. Single failures have no scatter to measure."""

    def hazard(self, expected: Floats) -> Floats:
        return np.full_like(expected, np.nan)

    @property
    def observations(self) -> Floats:
        return self.periods.totals

    @staticmethod
    def lack(needed: int, counts: Floats) -> str:
        if not counts.any():
            return "there is no failure"
        return f"this model needs failures at {needed} different times"

    def score(self, tails: Tails, parameter_count: int) -> Scores:
        periods, counts = self.periods, self.periods.counts
        widths = periods.ends * periods.spread(periods.spans) * 2 * _HALF_WIDTH / (1 + _HALF_WIDTH)
        log_intensities = periods.log_shares(tails) + np.log(self._totals / widths)
        errors = np.square(self._cumulative(tails) - self._observed)
        absent = np.full(periods.sizes.size, np.nan)
        return Scores(
            log_likelihood=periods.sum(counts * log_intensities) - periods.totals,
            mse=periods.sum(counts * errors) / periods.totals,
            dispersion=absent,
            noise=absent,
            gof_p_value=absent,
        )
