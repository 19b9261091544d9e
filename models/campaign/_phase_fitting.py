"""The phase-type curves' maximum likelihood: every number of phases and every start at once.

On a time that runs from 0 to 1, the intensity's transform is the sum over k of y_k^2 times the
product over j >= k of (r_j + 1) / (s + r_j), with r = sinh(x)^2. So a rate or a weight of 0 is
an ordinary point, and the search needs no bounds. Fewer phases leave the first ones empty.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from models._arguments import floats, require_whole
from models.campaign._data import Campaign
from models.campaign._descent import descend
from models.campaign._phases import PhaseCourse, canonical, contour
from models.campaign._result import Fields, named, present_rate, remainder, scores, without_fit
from models.growth import GrowthFit, best_fit
from models.growth._model import Floats, Indices
from models.growth._verdict import NOT_CONVERGED
from models.status import Status

PHASE_TYPE = "phase-type"
_MOST_PHASES = 10
_TOLERANCE = 1e-4
# The slowest and fastest rate of each start, for each phase, in the observed time.
_STARTS = ((0.3, 3.0), (1.0, 1.5), (0.5, 20.0))
# A curve without a total keeps a first rate this small, which no horizon can tell from 0.
_SLOWEST = 1e-14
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
    able = sorted({size for size in phases if 2 * size <= min(rows, campaign.times.size - 1)})
    with np.errstate(all="ignore"):
        fields = _search(campaign, able) if able else {}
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


class _Likelihood:
    """Minus the log-likelihood, up to `constant`, for points of the y followed by the x."""

    def __init__(self, campaign: Campaign, size: int) -> None:
        seen, u = campaign.counts > 0, campaign.times / campaign.end
        self.counts, self.failures = campaign.counts[seen], campaign.failures
        self.nodes, weights = contour(u[0])
        self.whole = weights * np.exp(self.nodes) / self.nodes
        self.constant = self.failures * math.log(self.failures)
        if campaign.timed:
            kernel = weights * np.exp(u[:, None] * self.nodes)
            self.constant -= self.failures * math.log(campaign.end)
        else:
            wanted = seen | np.append(seen[1:], False)
            heights = np.zeros((u.size + 1, self.nodes.size), dtype=complex)
            heights[1:][wanted] = np.exp(u[wanted, None] * self.nodes)
            kernel = (heights[1:][seen] - heights[:-1][seen]) * (weights / self.nodes)
            self.constant -= float(special.gammaln(self.counts + 1).sum())
        # As pairs of reals, one real product gives the real part of the complex one.
        self.kernel = kernel.conj().view(float)
        self.upper = np.triu(np.ones((size, size)))

    def __call__(self, _: Indices, points: Floats) -> tuple[Floats, Floats, Floats]:
        count, size = len(points), len(self.upper)
        y, x = points[:, :size, None], points[:, size:, None]
        rates, rate_slopes, tangent = np.sinh(x) ** 2, np.sinh(2 * x), np.tanh(x)
        poles = 1 / (self.nodes + rates)
        chains = ((rates + 1) * poles)[:, ::-1].cumprod(axis=1)[:, ::-1]
        sums = (y * y * chains).cumsum(axis=1)
        pulls = rate_slopes * poles
        logs = 2 * tangent - pulls
        first = np.concatenate([2 * y * chains, logs * sums], axis=1)
        jacobian = (first.view(float).reshape(count * 2 * size, -1) @ self.kernel.T).reshape(
            count, 2 * size, -1
        )
        means = (y * jacobian[:, :size]).sum(axis=1) / 2
        value = self.failures * (sums[:, -1] @ self.whole).real - np.log(means) @ self.counts
        ratios = self.counts / means
        # The residuals, carried back to the nodes, weigh the transform's own derivatives.
        back = (self.failures * self.whole - (ratios @ self.kernel).view(complex).conj())[:, None]
        weighed = first * back
        cross = (weighed @ logs.mT).real
        hessian = (jacobian * (ratios / means)[:, None]) @ jacobian.mT
        mixed, among_rates = cross[:, :size] * self.upper, cross[:, size:] * self.upper
        hessian[:, :size, size:] += mixed
        hessian[:, size:, :size] += mixed.mT
        hessian[:, size:, size:] += among_rates + among_rates.mT * (1 - self.upper)
        log_slopes = 2 / (rates + 1) - (4 * rates + 2) * poles + pulls * pulls
        own = np.concatenate([2 * chains, log_slopes * sums], axis=1) @ back.mT
        hessian.reshape(count, -1)[:, :: 2 * size + 1] += own[..., 0].real
        return value, weighed.real.sum(axis=2), hessian


def _search(campaign: Campaign, sizes: list[int]) -> dict[int, Fields]:
    most = sizes[-1]
    likelihood = _Likelihood(campaign, most)
    start: Floats = np.zeros((len(sizes), len(_STARTS), 2, most))
    for row, size in enumerate(sizes):
        for place, (slow, fast) in enumerate(_STARTS):
            rates = size * np.geomspace(slow, fast, size)
            start[row, place, :, -size:] = np.full(size, size**-0.5), np.arcsinh(np.sqrt(rates))
    start = start.reshape(-1, 2 * most)
    found = descend(likelihood, start, start != 0, _TOLERANCE)
    values = np.where(found.converged, found.value, np.inf).reshape(len(sizes), -1)
    points = found.point.reshape(len(sizes), -1, 2, most)
    return {
        size: _fields(
            campaign,
            points[row, values[row].argmin(), :, -size:],
            likelihood.constant - values[row].min(),
        )
        for row, size in enumerate(sizes)
    }


def _fields(campaign: Campaign, point: Floats, log_likelihood: float) -> Fields:
    y, x = point
    if not math.isfinite(log_likelihood):
        return without_fit(_names(x.size), Status.NOT_CONVERGED, NOT_CONVERGED)
    rates, seen = np.maximum(np.sinh(x) ** 2, _SLOWEST), campaign.failures
    starts, rates = canonical(
        seen * y * y * (1 + 1 / rates)[::-1].cumprod()[::-1], rates / campaign.end
    )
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
        "params": named(dict(zip(_names(x.size), values, strict=True))),
        **scores(float(log_likelihood), 2 * x.size, campaign.times.size),
        **present_rate(course),
        **verdict,
    }
