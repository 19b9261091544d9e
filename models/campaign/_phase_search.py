"""The phase-type curves' maximum likelihood: every number of phases and every start at once.

On a time that runs from 0 to 1, the intensity's transform is the sum over k of y_k^2 times the
product over j >= k of (r_j + 1) / (s + r_j), with r = sinh(x)^2. So a rate or a weight of 0 is
an ordinary point, and the search needs no bounds. Fewer phases leave the first ones empty.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from models.campaign._data import Campaign
from models.campaign._descent import descend
from models.campaign._phases import canonical, contour
from models.growth._model import Floats, Indices

_ROUGH, _FINE = 0.05, 1e-4
# The slowest and the fastest rate of each start, for each phase.
_STARTS = ((1.0, 1.5), (0.5, 10.0), (0.5, 60.0), (0.5, 500.0))
# A curve without a total keeps a first rate this small, which no horizon can tell from 0.
_SLOWEST = 1e-14
# A weight of 0 is a flat spot that a search cannot leave.
_LEAST_WEIGHT = 0.03


class Chain(NamedTuple):
    """In canonical form, for one bug seen in a time of 1. Without a fit, the likelihood is -inf."""

    starts: Floats
    rates: Floats
    log_likelihood: float = -math.inf


def search_phases(campaign: Campaign, most: int) -> list[Chain]:
    """The best chain of 1, 2, ... `most` phases.

    There are many local maxima. So after a rough search from spread-out rates, each chain is
    searched again from its own best, and from that of one phase fewer with a phase put in.
    """
    likelihood = _Likelihood(campaign, most)
    spread = [
        [
            _point(
                np.full(size, size**-0.5),
                size * slow * (fast / slow) ** (np.arange(size) / max(size - 1, 1)),
            )
            for slow, fast in _STARTS[: 1 if size == 1 else None]
        ]
        for size in range(1, most + 1)
    ]
    rough = _best(likelihood, spread, _ROUGH)
    points = [_from_chain(chain) for chain in rough]
    grown = [[], *(_grown(chain) for chain in rough[:-1])]
    return _best(likelihood, [[own, *more] for own, more in zip(points, grown, strict=True)], _FINE)


def _gains(rates: Floats) -> Floats:
    """The bugs in all that a unit of weight on each phase stands for."""
    return (1 + 1 / rates)[::-1].cumprod()[::-1]


def _point(y: Floats, rates: Floats) -> Floats:
    return np.array([np.maximum(y, _LEAST_WEIGHT), np.arcsinh(np.sqrt(rates))])


def _from_chain(chain: Chain) -> Floats:
    return _point(np.sqrt(chain.starts / _gains(chain.rates)), chain.rates + _LEAST_WEIGHT**2)


def _grown(chain: Chain) -> list[Floats]:
    """The same curve, with an empty first phase that then takes its place among the rates."""
    fastest = chain.rates[-1] + 1
    rates = (8 * fastest, fastest, math.sqrt(fastest))
    chains = (
        canonical(np.append(0.0, chain.starts), np.append(rate, chain.rates)) for rate in rates
    )
    return [_from_chain(Chain(*one)) for one in chains]


def _best(likelihood: "_Likelihood", tries: list[list[Floats]], tolerance: float) -> list[Chain]:
    """For each number of phases, the best end of its tries."""
    most = len(tries)
    sizes = np.repeat(np.arange(1, most + 1), [len(points) for points in tries])
    start = np.zeros((sizes.size, 2, most))
    for row, point in enumerate(point for points in tries for point in points):
        start[row, :, -sizes[row] :] = point
    flat = start.reshape(sizes.size, -1)
    found = descend(likelihood, flat, flat != 0, tolerance)
    chains = []
    for size in range(1, most + 1):
        rows = (sizes == size).nonzero()[0]
        row = rows[found.value[rows].argmin()]
        y, x = found.point[row].reshape(2, most)[:, -size:]
        rates = np.maximum(np.sinh(x) ** 2, _SLOWEST)
        starts, rates = canonical(y * y * _gains(rates), rates)
        chains.append(Chain(starts, rates, float(likelihood.constant - found.value[row])))
    return chains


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
        jacobian = np.zeros((count, 2 * size, self.counts.size))
        used = points != 0
        jacobian[used] = first[used].view(float) @ self.kernel.T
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
