"""The gap models' maximum likelihood, for many campaigns at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from models._arguments import floats
from models.campaign._data import Campaign
from models.campaign._gaps import JELINSKI_MORANDA, LITTLEWOOD_VERRALL, GapCourse, GapModel
from models.campaign._result import Fields, named, present_rate, remainder, scores, without_fit
from models.growth import GrowthFit
from models.growth._instants import InstantScorer
from models.growth._model import Floats, Indices, box_of, grid_of
from models.growth._newton import minimise
from models.growth._periods import Periods
from models.growth._verdict import NO_TOTAL, NOT_CONVERGED, ON_BOUND, finite
from models.status import Status

_TOLERANCE = 1e-9
_HALVINGS = 40
_NO_GROWTH = "the gaps do not lengthen, so the model expects no growth"
_PERFECT = "the likelihood is highest with no bug left, which no testing can show"
_NO_MEAN = "alpha is 1 or less, so the gaps have no mean and there is no intensity"


def fit_gaps(model: GapModel, campaigns: Sequence[Campaign], level: float) -> list[GrowthFit]:
    with np.errstate(all="ignore"):
        found = estimate_gaps(model, campaigns, level)
        return [
            GrowthFit(model=model.name, **_fields(model, campaign, estimate))
            for campaign, estimate in zip(campaigns, found, strict=True)
        ]


class Estimate(NamedTuple):
    course: GapCourse
    log_likelihood: float
    point: Floats
    converged: bool
    # Jelinski-Moranda's fewest and most bugs in all.
    totals: tuple[float, float]


def estimate_gaps(
    model: GapModel, campaigns: Sequence[Campaign], level: float | None = None
) -> list[Estimate | None]:
    """None where a campaign has failures at too few different times."""
    able = [
        row for row, one in enumerate(campaigns) if np.count_nonzero(one.gaps) >= len(model.names)
    ]
    estimates: list[Estimate | None] = [None] * len(campaigns)
    if not able:
        return estimates
    gaps = _laid_out([campaigns[row] for row in able])
    count = len(able)

    def loss(rows: Indices, points: Floats) -> Floats:
        return _loss(model, gaps if rows.size == count else gaps.take(rows), points)[0]

    grid = grid_of(model.axes)
    start = grid[:, loss(np.arange(count), grid[..., None].repeat(count, axis=-1)).argmin(axis=0)]
    low, high = box_of(model.axes).repeat(count, axis=-1)
    found = minimise(loss, start, low, high, _TOLERANCE / gaps.totals)
    constants = np.array(model.unpack(gaps.totals, *found.point))
    multipliers = _loss(model, gaps, found.point)[1]
    likelihoods = -gaps.totals * (found.value + 1 + np.log(gaps.spans / gaps.totals))
    totals = np.full((2, count), np.nan)
    if model is JELINSKI_MORANDA and level:
        ceiling = found.value + special.chdtri(1, 1 - level) / 2 / gaps.totals
        totals = _total_ends(gaps, found.point[0], ceiling)
    for place, row in enumerate(able):
        one = campaigns[row]
        course = GapCourse(
            model.name,
            float(multipliers[place]),
            floats(constants[:, place]),
            one.failures,
            one.end,
        )
        estimates[row] = Estimate(
            course,
            float(likelihoods[place]),
            found.point[:, place],
            bool(found.converged[place]),
            (float(totals[0, place]), float(totals[1, place])),
        )
    return estimates


def _laid_out(campaigns: Sequence[Campaign]) -> Periods:
    """`ends` holds the gaps, in mean gaps. Each campaign's last is its tail, with no failure."""
    return Periods(
        counts=np.concatenate([np.append(one.counts, 0.0) for one in campaigns]),
        ends=np.concatenate(
            [
                np.append(one.gaps, one.end - one.times[-1]) * one.failures / one.end
                for one in campaigns
            ]
        ),
        sizes=np.array([one.failures + 1 for one in campaigns]),
        totals=np.array([float(one.failures) for one in campaigns]),
        spans=np.array([one.end for one in campaigns]),
    )


def _loss(model: GapModel, gaps: Periods, points: Floats) -> tuple[Floats, Floats]:
    """Minus the log-likelihood for each failure, up to a constant, and the best multiplier."""
    done = np.arange(gaps.counts.size) - gaps.spread(gaps.firsts)
    constants = (gaps.spread(constant) for constant in model.unpack(gaps.totals, *points))
    log_rates, exposures = model.hazard(done, gaps.ends, *constants)
    multiplier = gaps.totals / gaps.sum(exposures)
    log_rate = gaps.sum(np.where(gaps.counts > 0, log_rates, 0.0)) / gaps.totals
    return -np.log(multiplier) - log_rate, multiplier


def _total_ends(gaps: Periods, best: Floats, ceiling: Floats) -> Floats:
    """The ends of the profile interval of Jelinski-Moranda's N, by bisection."""
    bounds = np.array([[1.0], [0.0]]).repeat(best.size, axis=1)
    inside, outside = np.array([best, best]), bounds
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        within = _loss(JELINSKI_MORANDA, gaps, middle[None])[0] <= ceiling
        inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
    return 1 / JELINSKI_MORANDA.unpack(gaps.totals, outside)[0]


def _fields(model: GapModel, campaign: Campaign, estimate: Estimate | None) -> Fields:
    size, seen = len(model.names), campaign.failures
    if estimate is None:
        lack = InstantScorer.lack(size, campaign.counts)
        return without_fit(model.names, Status.TOO_LITTLE_DATA, lack)
    if not estimate.converged:
        return without_fit(model.names, Status.NOT_CONVERGED, NOT_CONVERGED)
    course = estimate.course
    values = model.parameters(campaign.end / seen, course.multiplier, *np.array(course.constants))
    fields: Fields = {
        "params": named(
            {name: finite(float(v)) for name, v in zip(model.names, values, strict=True)}
        ),
        **scores(estimate.log_likelihood, size, seen),
    }
    if model is LITTLEWOOD_VERRALL and course.multiplier <= 1:
        broken = {"status": Status.ASSUMPTION_BROKEN, "reason": _NO_MEAN}
        return fields | broken | {"remaining_reason": NO_TOTAL}
    errors = course.cumulative(campaign.times) - campaign.counts.cumsum()
    fields |= {"mse": float(np.mean(errors**2)), **present_rate(course)}
    if model is JELINSKI_MORANDA:
        return fields | _depletion(seen, float(values[0]), estimate)
    low, high = box_of(model.axes)[..., 0]
    bound = ON_BOUND if ((estimate.point <= low) | (estimate.point >= high)).any() else None
    reason = _NO_GROWTH if estimate.point[0] <= 0 else bound
    status = Status.ON_BOUND if reason else Status.OK
    return fields | {"status": status, "reason": reason, "remaining_reason": NO_TOTAL}


def _depletion(seen: int, total: float, estimate: Estimate) -> Fields:
    if estimate.point[0] >= 1:
        return {"status": Status.ON_BOUND, "reason": _PERFECT, "remaining_reason": _PERFECT}
    fewest, most = estimate.totals
    fields = remainder(seen, total - seen, (max(fewest - seen, 0.0), most - seen))
    if total == math.inf:
        return fields | {"limit": "constant"}
    return fields | {"intervals": named({"N": (fewest, finite(most))})}
