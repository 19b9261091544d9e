"""How well a fitted curve describes the counts."""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from models.growth._model import Floats, Indices, Tails
from models.growth._periods import Periods, places
from models.growth._quiet import Record

# Expected bugs in each pool of neighbouring periods, against expectations near zero.
_POOL = 1.0
# The shape is judged on this many stretches of time, each with the same expected bugs.
_STRETCHES = 8


class Scores(NamedTuple):
    """One entry a series; NaN where too few periods are left."""

    log_likelihood: Floats
    mse: Floats
    dispersion: Floats
    noise: Floats
    gof_p_value: Floats


class Scorer:
    """Scores curves on one batch, keeping what does not depend on the curve."""

    def __init__(self, periods: Periods) -> None:
        self.periods = periods
        self._totals = periods.spread(periods.totals)
        each = np.split(periods.counts, periods.firsts[1:])
        self._observed = np.concatenate([counts.cumsum() for counts in each])
        self.perfect = periods.sum(_log_poisson_peak(periods.counts))

    @cached_property
    def _record(self) -> Record:
        return Record.of(self.periods)

    def hazard(self, expected: Floats) -> Floats:
        return self._record.hazard(expected)

    @property
    def observations(self) -> np.ndarray:
        """BIC's n."""
        return self.periods.sizes

    @staticmethod
    def lack(needed: int, counts: Floats) -> str:
        """Why the counts cannot carry a model of `needed` parameters."""
        if counts.size and not counts.any():
            return "there is no bug in any period"
        if counts.size <= needed:
            return f"this model needs at least {needed + 1} periods"
        return f"this model needs bugs in at least {needed} periods"

    def take(self, rows: Indices) -> "Scorer":
        if rows.size == self.periods.sizes.size:
            return self
        part, index = copy(self), places(self.periods.sizes, rows)
        part.periods, part.perfect = self.periods.take(rows), self.perfect[rows]
        part._totals, part._observed = self._totals[index], self._observed[index]
        part._record = self._record.take(rows)
        return part

    def score(self, tails: Tails, parameter_count: int) -> Scores:
        periods, counts = self.periods, self.periods.counts
        log_shares = periods.log_shares(tails)
        expected = self._totals * np.exp(log_shares)
        cumulative = self._cumulative(tails)
        # In this form the terms are small near a good fit, so huge counts do not cancel.
        seen, shortfall = np.flatnonzero(counts), expected.copy()
        gaps = log_shares[seen] - np.log(counts[seen] / self._totals[seen])
        shortfall[seen] = counts[seen] * (np.expm1(gaps) - gaps)
        before = np.empty_like(cumulative)
        before[1:] = cumulative[:-1]
        before[periods.firsts] = 0.0
        noise, p_value = self._shape_test(expected, before, parameter_count)
        return Scores(
            log_likelihood=self.perfect - periods.sum(shortfall),
            mse=periods.sum(np.square(cumulative - self._observed)) / periods.sizes,
            dispersion=self._dispersion(expected, before, parameter_count),
            noise=noise,
            gof_p_value=p_value,
        )

    def _cumulative(self, tails: Tails) -> Floats:
        return self._totals * np.exp(tails[0] - self.periods.spread(tails[0][self.periods.lasts]))

    def _shape_test(
        self, expected: Floats, before: Floats, parameter_count: int
    ) -> tuple[Floats, Floats]:
        """The scatter within stretches, and the p-value of the stretches' sums given that scatter.

        Scatter about the curve itself would absorb the misfit that it is meant to expose.
        """
        periods, counts = self.periods, self.periods.counts
        progress = (before + expected / 2) / self._totals
        starts = self._openings(np.minimum(_STRETCHES * progress, _STRETCHES - 0.5)).nonzero()[0]
        seen, due = np.add.reduceat(counts, starts), np.add.reduceat(expected, starts)
        local = expected * (seen / due).repeat(np.diff(starts, append=counts.size))
        within = periods.sum(np.where(local > 0, np.square(counts - local) / local, 0.0))
        firsts = starts.searchsorted(periods.firsts)
        between = np.add.reduceat(np.square(seen - due) / due, firsts)
        stretches = np.diff(firsts, append=starts.size)
        enough = (stretches > parameter_count) & (periods.sizes >= 2 * stretches)
        noise = np.where(enough, within / (periods.sizes - stretches), np.nan)
        ratio = between / (stretches - parameter_count) / np.maximum(noise, 1.0)
        return noise, special.fdtrc(stretches - parameter_count, periods.sizes - stretches, ratio)

    def _openings(self, levels: Floats) -> np.ndarray:
        """Which periods start a series, or reach a new whole number of `levels`."""
        # The nudge keeps rounding from deciding where groups end when the curve is a straight line.
        whole = np.floor(levels + 1e-7)
        opens = np.empty(whole.size, dtype=bool)
        opens[1:] = whole[1:] > whole[:-1]
        opens[self.periods.firsts] = True
        return opens

    def _dispersion(self, expected: Floats, before: Floats, parameter_count: int) -> Floats:
        """Pearson's statistic over pooled periods, for each degree of freedom."""
        periods = self.periods
        opens = self._openings(before / _POOL)
        starts = opens.nonzero()[0]
        # A pool left with less than half its due joins the one before.
        opens[starts[np.add.reduceat(expected, starts) < 0.4999 * _POOL]] = False
        opens[periods.firsts] = True
        starts = opens.nonzero()[0]
        due = np.add.reduceat(expected, starts)
        terms = np.square(np.add.reduceat(periods.counts, starts) - due) / due
        firsts = starts.searchsorted(periods.firsts)
        freedom = starts.searchsorted(periods.lasts, side="right") - firsts - parameter_count
        return np.add.reduceat(terms, firsts) / np.where(freedom > 0, freedom, np.nan)


def _log_poisson_peak(counts: Floats) -> Floats:
    """ln of the chance of n when n is expected; Stirling's series where the terms would cancel."""
    exact = special.xlogy(counts, counts) - counts - special.gammaln(counts + 1)
    return np.where(counts < 1e4, exact, -0.5 * np.log(2 * np.pi * counts) - 1 / (12 * counts))
