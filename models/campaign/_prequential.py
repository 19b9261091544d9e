"""How each model would have predicted: refit on the past, and score the next gap or count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from models._arguments import floats, require_whole
from models.campaign._data import Campaign
from models.campaign._fitting import checked_models, fit_alike
from models.campaign._gap_fitting import estimate_gaps
from models.campaign._gaps import GAP_MODELS
from models.campaign._phase_fitting import PHASE_TYPE
from models.growth import GrowthFit
from models.growth._model import Floats
from models.growth._verdict import finite

_FEWEST_FAILURES = 5
_FEWEST_STEPS = 3
# A longer campaign is refitted less often, so that the work stays in step with its size.
_ROWS_REFITTED = 20_000
_FEWEST_REFITS = 4

# ln of the density or chance of what came, and its place u in the predicted distribution.
_Scored = tuple[Floats, Floats]


@dataclass(frozen=True, slots=True, kw_only=True)
class Prequential:
    """One model's record of predictions.

    `log_likelihood` is None if something came that the model had called impossible. `u` holds
    each outcome's place in its prediction, uniform for a sound model. `u_distance` is their
    Kolmogorov distance from that, `y_distance` shows drift, and `limit` is the 5% limit of both.
    `bias` is "optimistic" or "pessimistic" where `u_distance` passes it.
    """

    model: str
    log_likelihood: float | None
    u_distance: float
    y_distance: float
    limit: float
    bias: str | None
    u: tuple[float, ...] = field(repr=False)


def prequential(
    campaign: Campaign, *, models: Sequence[str] | None = None, start: int | None = None
) -> tuple[Prequential, ...]:
    """Each model's record over the same steps; empty if there are too few.

    The first fit sees `start` failures or periods: by default a quarter, and five failures.
    Phase-type curves are too slow to refit at every step, and get no record.
    """
    names = [name for name in checked_models(models, campaign) if name != PHASE_TYPE]
    size = campaign.times.size
    if start is None:
        enough = int(campaign.counts.cumsum().searchsorted(_FEWEST_FAILURES)) + 1
        start = max(size // 4 + 1, enough, 4)
    require_whole("start", start, 2)
    steps = size - start
    if steps < _FEWEST_STEPS or not names:
        return ()
    refits = min(steps, max(_ROWS_REFITTED // size, _FEWEST_REFITS))
    blocks = np.array_split(np.arange(start, size), refits)
    with np.errstate(all="ignore"):
        scored = _predictions(campaign, names, blocks)
        return tuple(_record(name, np.hstack(scored[name]), campaign.timed) for name in names)


def _predictions(
    campaign: Campaign, names: list[str], blocks: list[np.ndarray]
) -> dict[str, list[_Scored]]:
    """Each block of rows is predicted from the rows before it."""
    pasts = [campaign.first(block[0]) for block in blocks]
    # The same draws for every model, and in every run.
    draws, gaps = np.random.default_rng(0).random(campaign.times.size), campaign.gaps

    def by_curve(fit: GrowthFit | None, past: Campaign, rows: np.ndarray) -> _Scored:
        start, end = campaign.times[rows - 1], campaign.times[rows]
        course = fit._curve if fit else None
        # No step is skipped: a model that cannot be fitted yet predicts the rate so far.
        rate = np.full(rows.size, past.failures / past.end)
        expected = course.between(start, end) if course else rate * gaps[rows]
        if campaign.timed:
            return _gap(np.log(course.intensity(end) if course else rate), expected)
        return _count(campaign.counts[rows], expected, draws[rows])

    scored = {}
    if curves := [name for name in names if name not in GAP_MODELS]:
        for name, fits in zip(curves, zip(*fit_alike(pasts, curves), strict=True), strict=True):
            scored[name] = list(map(by_curve, fits, pasts, blocks))
    for name in GAP_MODELS.keys() & names:
        estimates = estimate_gaps(GAP_MODELS[name], pasts)
        scored[name] = [
            _gap(*found.course.next_gap(rows, gaps[rows])) if found else by_curve(None, past, rows)
            for found, past, rows in zip(estimates, pasts, blocks, strict=True)
        ]
    return scored


def _gap(log_hazard: Floats, expected: Floats) -> _Scored:
    return log_hazard - expected, -np.expm1(-expected)


def _count(counts: Floats, expected: Floats, draws: Floats) -> _Scored:
    log_chance = special.xlogy(counts, expected) - expected - special.gammaln(counts + 1)
    u = special.pdtr(counts, expected) - draws * np.exp(log_chance)
    return log_chance, np.clip(np.nan_to_num(u), 0.0, 1.0)


def _record(model: str, scored: Floats, timed: bool) -> Prequential:
    log_chances, u = scored
    above, below = _distances(np.sort(u))
    sums = -np.log1p(-np.minimum(u, 1 - 1e-16)).cumsum()
    # Stephens's form of Kolmogorov's limit, good to 1% from three values on.
    limit = 1.358 / (math.sqrt(u.size) + 0.12 + 0.11 / math.sqrt(u.size))
    # A small u is a short gap, but a low count.
    bias = "optimistic" if (above > below) == timed else "pessimistic"
    return Prequential(
        model=model,
        log_likelihood=finite(float(log_chances.sum())),
        u_distance=max(above, below),
        y_distance=max(_distances(sums / (sums[-1] or 1.0))),
        limit=limit,
        bias=bias if max(above, below) > limit else None,
        u=floats(u),
    )


def _distances(rising: Floats) -> tuple[float, float]:
    """How far the values' distribution rises above the uniform one, and falls below it."""
    ranks = np.arange(rising.size + 1) / rising.size
    return float((ranks[1:] - rising).max()), float((rising - ranks[:-1]).max())
