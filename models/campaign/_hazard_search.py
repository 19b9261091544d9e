"""A discrete hazard's maximum likelihood, for many choices of covariates at once."""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from models.campaign._descent import descend
from models.campaign._hazards import Hazard
from models.growth._model import Floats, Indices
from models.growth._newton import expansions

_TOLERANCE = 1e-7
_FEW_LEFT = 0.5
# Up to this many covariates every choice is tried; with more, they are added one at a time.
_MOST_FOR_EVERY_CHOICE = 8


class Found(NamedTuple):
    """One entry for each choice. `loss` is infinite where no start converged."""

    chosen: np.ndarray
    point: Floats
    loss: Floats
    hessian: Floats


class Likelihood:
    """Minus the log-likelihood, up to a constant, with the number of bugs at its best value.

    A point holds the baseline's coordinates, then a coefficient for each column of `covariates`.
    """

    def __init__(self, hazard: Hazard, counts: Floats, covariates: Floats) -> None:
        self.hazard, self.counts, self.covariates = hazard, counts, covariates
        self.own = len(hazard.parameters)
        self._seen = counts.sum()
        self._later = self._seen - counts.cumsum()
        self._periods = np.arange(1.0, counts.size + 1)
        if hazard.linear:
            self._offset = hazard.baseline(self._periods, 0.0)
            self._design = np.column_stack([np.ones(counts.size), covariates])

    def predictor(self, points: Floats) -> tuple[Floats, Floats, Floats | None]:
        """eta, its Jacobian, and the baseline's second derivatives unless they are 0."""
        if self.hazard.linear:
            return points @ self._design.T + self._offset, self._design, None
        own, baseline = self.own, self.hazard.baseline
        coordinates = points.T[:own, :, None]
        ((eta, slopes),) = expansions(lambda near: [baseline(self._periods, *near)], coordinates)
        jacobian = np.empty((len(points), self.counts.size, points.shape[1]))
        jacobian[..., :own], jacobian[..., own:] = np.moveaxis(slopes[:own], 0, -1), self.covariates
        return eta + points[:, own:] @ self.covariates.T, jacobian, slopes[own:]

    def __call__(
        self, _: Indices, points: Floats, *, spent: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        """The loss and its derivatives. If `spent`, hardly a bug is taken to be left."""
        eta, jacobian, bends = self.predictor(points)
        exposure, slope, bend = self.hazard.link(eta)
        whole = exposure.sum(axis=1, keepdims=True)
        chance, found = -np.expm1(-np.maximum(exposure, 1e-300)), -np.expm1(-whole)
        loss = exposure @ self._later - np.log(chance) @ self.counts
        loss += _FEW_LEFT * whole[:, 0] if spent else self._seen * np.log(found[:, 0])
        odds, left = 1 / chance - 1, _FEW_LEFT if spent else self._seen * (1 / found - 1)
        pull = self._later + left - self.counts * odds
        weights = self.counts * (slope * odds) * (slope / chance) + pull * bend
        in_eta = pull * slope
        gradient, reach = (np.stack([in_eta, slope], axis=1) @ jacobian).transpose(1, 0, 2)
        hessian = (jacobian.mT * weights[:, None]) @ jacobian
        if not spent:
            hessian -= (reach * (left / found))[:, :, None] * reach[:, None]
        if bends is not None:
            terms = (bends * in_eta).sum(axis=-1)
            rows, columns = [0, 1, 0, 1], [0, 1, 1, 0]
            if self.own == 1:
                hessian[:, 0, 0] += terms[0]
            else:
                hessian[:, rows, columns] += terms[[0, 1, 2, 2]].T
        return loss, gradient, hessian


def search(likelihood: Likelihood, chosen: np.ndarray) -> Found:
    """The best of the model's starts, for each row of chosen[choice, covariate]."""
    own, count = likelihood.own, len(chosen)
    starts = np.array(likelihood.hazard.starts(likelihood.counts.size))
    free = np.hstack([np.ones((count, own), dtype=bool), chosen])
    start = np.zeros((count, len(starts) + 1, free.shape[1]))
    start[:, 1:, :own] = starts
    # There is often one maximum with many bugs left and one with few, so both are approached.
    start[:, 0] = descend(partial(likelihood, spent=True), start[:, 1], free, 0.1).point
    each = start.shape[1]
    found = descend(
        likelihood, start.reshape(count * each, -1), free.repeat(each, axis=0), _TOLERANCE
    )
    losses = np.where(found.converged, found.value, np.inf)
    best = losses.reshape(count, -1).argmin(axis=1) + each * np.arange(count)
    return Found(chosen, found.point[best], losses[best], found.hessian[best])


def search_choices(likelihood: Likelihood) -> Found:
    """Choices of covariates, of which the first is all of them."""
    size = likelihood.covariates.shape[1]
    if size <= _MOST_FOR_EVERY_CHOICE:
        return search(likelihood, np.array(list(product((True, False), repeat=size))))
    rounds = [search(likelihood, np.array([[True] * size, [False] * size]))]
    kept, lowest = np.zeros(size, dtype=bool), rounds[0].loss[1]
    while kept.sum() < size - 1:
        rounds.append(found := search(likelihood, kept | np.eye(size, dtype=bool)[~kept]))
        best = found.loss.argmin()
        # By AIC, a covariate must gain 1 in log-likelihood.
        if not found.loss[best] < lowest - 1:
            break
        kept, lowest = found.chosen[best], found.loss[best]
    return Found(*map(np.concatenate, zip(*rounds, strict=True)))
