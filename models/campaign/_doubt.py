"""The doubt that chance leaves in a curve: refits to campaigns simulated from it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.campaign._data import Campaign
from models.campaign._fitting import fit_alike
from models.growth import MODELS, GrowthFit, best_fit

_DRAWS = 200
_MOST_PERIODS = 100
_LONG_PERIODS = 12


def scatter(fit: GrowthFit, campaign: Campaign) -> float:
    """How many times Poisson's variance the counts have about the fit; at least 1.

    Surges that last show only in long periods, so the larger of two measures is taken.
    """
    measures = [1.0]
    for periods in (campaign.coarse(), campaign.coarse(_LONG_PERIODS)):
        expected = np.diff(fit.cumulative(periods.times), prepend=0.0)
        pearson = np.square(periods.counts - expected) / np.maximum(expected, 0.5)
        measures.append(float(pearson.sum()) / max(periods.counts.size - len(fit.params), 1))
    return max(measures)


def refits(fits: Sequence[GrowthFit], campaign: Campaign, dispersion: float) -> list[GrowthFit]:
    """Equally many for each fit, the same in every run.

    Only growth curves can be refitted to counts. Any other model stands as it is, and the closest
    curve supplies the chance if none is among the fits.
    """
    if not any(fit.model in MODELS for fit in fits):
        closest = best_fit(fit_alike([campaign], MODELS)[0])
        fits = [*fits, closest] if closest else fits
    random, periods = np.random.default_rng(0), campaign.coarse(_MOST_PERIODS)
    each = _DRAWS // len(fits)
    found = [fit for fit in fits if fit.model not in MODELS] * each
    for fit in (fit for fit in fits if fit.model in MODELS):
        means = np.maximum(np.diff(fit.cumulative(periods.times), prepend=0.0), 0.0)
        means = np.tile(means, (each, 1))
        if dispersion > 1:
            means = random.gamma(means / (dispersion - 1), dispersion - 1)
        simulated = [replace(periods, counts=row.astype(float)) for row in random.poisson(means)]
        found += [row[0] for row in fit_alike(simulated, [fit.model]) if row[0].usable]
    return found
