"""How well a fitted curve describes the counts."""

from typing import NamedTuple

import numpy as np
from scipy import special

from models.growth._model import Floats, Indices, Tails
from models.growth._periods import Periods

# Expected bugs in each pool of neighbouring periods. The chi-square law needs about five;
# the dispersion only needs protection from expectations near zero.
_POOL_FOR_TEST = 5.0
_POOL_FOR_DISPERSION = 1.0


class Scores(NamedTuple):
    """One entry a series; NaN where too few pools are left."""

    log_likelihood: Floats
    mse: Floats
    dispersion: Floats
    gof_p_value: Floats


class Scorer:
    """Scores curves on one batch, keeping what does not depend on the curve."""

    def __init__(self, periods: Periods) -> None:
        self.periods = periods
        self._totals = periods.spread(periods.totals)
        each = np.split(periods.counts, periods.firsts[1:])
        self._observed = np.concatenate([counts.cumsum() for counts in each])
        self._perfect = periods.sum(_log_poisson_peak(periods.counts))

    def take(self, rows: Indices) -> "Scorer":
        return self if rows.size == self.periods.sizes.size else Scorer(self.periods.take(rows))

    def score(self, tails: Tails, parameter_count: int) -> Scores:
        periods, counts = self.periods, self.periods.counts
        log_shares = periods.log_shares(tails)
        expected = self._totals * np.exp(log_shares)
        cumulative = self._totals * np.exp(tails[0] - periods.spread(tails[0][periods.lasts]))
        # In this form the terms are small near a good fit, so huge counts do not cancel.
        gaps = log_shares - periods.log_observed_shares
        shortfall = np.where(counts > 0, counts * (np.expm1(gaps) - gaps), expected)
        before = np.empty_like(cumulative)
        before[1:] = cumulative[:-1]
        before[periods.firsts] = 0.0
        fine, fine_freedom = self._pearson(expected, before, _POOL_FOR_DISPERSION, parameter_count)
        coarse, freedom = self._pearson(expected, before, _POOL_FOR_TEST, parameter_count)
        return Scores(
            log_likelihood=self._perfect - periods.sum(shortfall),
            mse=periods.sum(np.square(cumulative - self._observed)) / periods.sizes,
            dispersion=fine / fine_freedom,
            gof_p_value=special.chdtrc(freedom, coarse),
        )

    def _pearson(
        self, expected: Floats, before: Floats, pool: float, parameter_count: int
    ) -> tuple[Floats, Floats]:
        """Pearson's statistic over pooled periods, and its degrees of freedom."""
        periods = self.periods
        # The nudge keeps rounding from deciding where pools end when the curve is a straight line.
        level = np.floor(before / pool + 1e-7)
        opens = np.empty(level.size, dtype=bool)
        opens[1:] = level[1:] > level[:-1]
        opens[periods.firsts] = True
        starts = opens.nonzero()[0]
        # A pool left with less than half its due joins the one before.
        opens[starts[np.add.reduceat(expected, starts) < 0.4999 * pool]] = False
        opens[periods.firsts] = True
        starts = opens.nonzero()[0]
        due = np.add.reduceat(expected, starts)
        terms = np.square(np.add.reduceat(periods.counts, starts) - due) / due
        firsts = starts.searchsorted(periods.firsts)
        freedom = starts.searchsorted(periods.lasts, side="right") - firsts - parameter_count
        return np.add.reduceat(terms, firsts), np.where(freedom > 0, freedom, np.nan)


def _log_poisson_peak(counts: Floats) -> Floats:
    """ln of the chance of n when n is expected; Stirling's series where the terms would cancel."""
    exact = special.xlogy(counts, counts) - counts - special.gammaln(counts + 1)
    return np.where(counts < 1e4, exact, -0.5 * np.log(2 * np.pi * counts) - 1 / (12 * counts))
