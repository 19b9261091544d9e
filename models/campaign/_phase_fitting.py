"""Phase-type curves as fits."""

import math
from collections.abc import Sequence

import numpy as np

from models._arguments import floats, require_whole
from models.campaign._data import Campaign
from models.campaign._phase_search import Chain, search_phases
from models.campaign._phases import PhaseCourse
from models.campaign._result import Fields, named, present_rate, remainder, scores, without_fit
from models.growth import GrowthFit, best_fit
from models.growth._verdict import NOT_CONVERGED
from models.status import Status

PHASE_TYPE = "phase-type"
_MOST_PHASES = 10
_NO_RANGE = "the data leave a phase-type curve's tail free, so its total has no range"


def fit_phase_type(
    campaign: Campaign, phases: Sequence[int] = (1, 2, 3, 4, 5)
) -> tuple[GrowthFit, ...]:
    """A fit for each number of `phases`, up to 10. Compare their likelihoods, not their rates."""
    for size in phases:
        require_whole("a number of phases", size, 1)
        if size > _MOST_PHASES:
            raise ValueError(f"{size} phases are over the limit of {_MOST_PHASES}")
    rows = np.unique(campaign.times[campaign.counts > 0]).size
    most = min(max(phases, default=0), min(rows, campaign.times.size - 1) // 2)
    with np.errstate(all="ignore"):
        chains = search_phases(campaign, most) if most > 0 else []
        fields = {size: _fields(campaign, chains[size - 1]) for size in phases if size <= most}
    return tuple(
        GrowthFit(model=PHASE_TYPE, **(fields.get(size) or _too_little(size))) for size in phases
    )


def best_phase_type(campaign: Campaign) -> GrowthFit:
    fits = fit_phase_type(campaign)
    return best_fit(fits) or fits[0]


def _names(size: int) -> list[str]:
    return ["a", *(f"{name}{k + 1}" for name in ("alpha", "rate") for k in range(size))]


def _too_little(size: int) -> Fields:
    reason = f"this model needs failures at more than {2 * size} different times"
    return without_fit(_names(size), Status.TOO_LITTLE_DATA, reason)


def _fields(campaign: Campaign, chain: Chain) -> Fields:
    log_likelihood, seen, size = chain.log_likelihood, campaign.failures, chain.rates.size
    if not math.isfinite(log_likelihood):
        return without_fit(_names(size), Status.NOT_CONVERGED, NOT_CONVERGED)
    starts, rates = seen * chain.starts, chain.rates / campaign.end
    course = PhaseCourse(floats(starts), floats(rates), campaign.end)
    # The search stops just short of the best multiplier, which has a closed form.
    ratio = float(course.cumulative(np.array([campaign.end]))[0]) / seen
    log_likelihood += seen * (ratio - 1 - math.log(ratio))
    starts /= ratio
    course, total = course._replace(starts=floats(starts)), float(starts.sum())
    verdict = remainder(seen, total - seen, (0.0, math.inf))
    if verdict["status"] is Status.OK:
        verdict["remaining_reason"] = _NO_RANGE
    values = [
        total if verdict["status"] is Status.OK else None,
        *floats(starts / total),
        *course.rates,
    ]
    return {
        "params": named(dict(zip(_names(size), values, strict=True))),
        **scores(float(log_likelihood), 2 * size, campaign.times.size),
        **present_rate(course),
        **verdict,
    }
