"""Discrete hazards with covariates, fitted to counts, with the choice of covariates."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models._arguments import require_open_fraction
from models.campaign._data import Campaign
from models.campaign._effort import Covariate, CovariateFit, HazardCourse
from models.campaign._hazard_search import Found, Likelihood, search, search_choices
from models.campaign._hazards import COVARIATE_MODELS, HAZARDS, Hazard
from models.campaign._result import remainder, scores, without_fit
from models.growth._model import Floats
from models.growth._result import Named
from models.growth._scores import Scorer
from models.growth._verdict import NOT_CONVERGED, finite
from models.status import Status

Choices = Literal["none", "best", "all"]

_MOST_COVARIATES = 30
_MOST_PERIODS = 5000
# With this little exposure in all, the search was on its way to an unlimited number of bugs.
_NO_DEPLETION = 1e-3


def fit_covariates(
    campaign: Campaign,
    covariates: Mapping[str, ArrayLike],
    *,
    models: Sequence[str] = COVARIATE_MODELS,
    choices: Choices = "best",
    level: float = 0.9,
) -> tuple[CovariateFit, ...]:
    """Fit each of `models` to counts, with a value of each covariate for each period.

    Each model is fitted with all the covariates, under its own name. `choices` adds the "best"
    choice of fewer by AIC if that beats all, or "all" that were tried, or "none". Those have
    names such as "logit(E,F)".
    """
    require_open_fraction("level", level)
    if choices not in get_args(Choices):
        raise ValueError(f"choices must be 'none', 'best' or 'all', not {choices!r}")
    for name in models:
        if name not in HAZARDS:
            raise ValueError(f"unknown model {name!r}: choose from {', '.join(HAZARDS)}")
    table = _Table(campaign, covariates, level)
    with np.errstate(all="ignore"):
        return tuple(fit for name in models for fit in table.fit(HAZARDS[name], choices))


def _checked(campaign: Campaign, covariates: Mapping[str, ArrayLike]) -> Floats:
    size = campaign.counts.size
    if campaign.timed:
        raise ValueError("covariates need counts for each period, and these are failure times")
    if len(covariates) > _MOST_COVARIATES or size > _MOST_PERIODS:
        raise ValueError(
            f"there are {len(covariates)} covariates and {size:,} periods; the limits are "
            f"{_MOST_COVARIATES} and {_MOST_PERIODS:,}"
        )
    table = np.empty((size, len(covariates)))
    for place, (name, values) in enumerate(covariates.items()):
        column = np.asarray(values, dtype=float)
        if column.shape != (size,) or not (np.abs(column) < 1e100).all():
            raise ValueError(
                f"the covariate {name} needs a finite number for each of {size} periods"
            )
        table[:, place] = column
    return table


class _Table:
    """Counts and covariates, with what every model's results share."""

    def __init__(
        self, campaign: Campaign, covariates: Mapping[str, ArrayLike], level: float
    ) -> None:
        values = _checked(campaign, covariates)
        self.counts, self.seen, self.names = campaign.counts, campaign.failures, tuple(covariates)
        self.ends = tuple(campaign.times.tolist())
        self.scales = np.sqrt(np.square(values).mean(axis=0))
        self.scales[self.scales == 0] = 1.0
        self.scaled = values / self.scales
        running = (values[1:] >= values[:-1]).all(axis=0) & (values[-1] > values[0])
        planned = np.where(running, values[-1], values.mean(axis=0))
        self.plans = list(
            zip(planned.tolist(), values.max(axis=0).tolist(), running.tolist(), strict=True)
        )
        self.scaled_plan = planned / self.scales
        self.constant = special.xlogy(self.seen, self.seen) - self.seen
        self.constant -= special.gammaln(self.counts + 1).sum()
        self.z = special.ndtri((1 + level) / 2)
        self.affordable = min(int(np.count_nonzero(self.counts)), self.counts.size - 1)

    def fit(self, hazard: Hazard, choices: Choices) -> list[CovariateFit]:
        likelihood = Likelihood(hazard, self.counts, self.scaled)
        everything = np.ones((1, len(self.names)), dtype=bool)
        if self.affordable <= likelihood.own:
            return [self._unfitted(hazard, self.names)]
        simple = choices == "none" or not self.names
        found = search(likelihood, everything) if simple else search_choices(likelihood)
        sizes = found.chosen.sum(axis=1) + likelihood.own + 1
        found.loss[sizes > self.affordable] = np.inf
        if choices == "best":
            rows = sorted({0, int((found.loss + sizes).argmin())})
            found = Found(*(column[rows] for column in found))
        return self._results(likelihood, found)

    def _identity(self, hazard: Hazard, names: tuple[str, ...]) -> dict:
        model = hazard.name if names == self.names else f"{hazard.name}({','.join(names)})"
        return {"model": model, "covariates": names}

    def _unfitted(self, hazard: Hazard, names: tuple[str, ...]) -> CovariateFit:
        keys = _keys(hazard, names)
        status, reason = Status.NOT_CONVERGED, NOT_CONVERGED
        if len(keys) > self.affordable:
            status, reason = Status.TOO_LITTLE_DATA, Scorer.lack(len(keys), self.counts)
        return CovariateFit(**self._identity(hazard, names), **without_fit(keys, status, reason))

    def _results(self, likelihood: Likelihood, found: Found) -> list[CovariateFit]:
        hazard, own, periods = likelihood.hazard, likelihood.own, self.counts.size
        eta, jacobian, _ = likelihood.predictor(found.point)
        exposures, slopes, _ = hazard.link(eta)
        sums = exposures.cumsum(axis=1)
        whole = sums[:, -1]
        bugs = -self.seen / np.expm1(-whole)
        means = -bugs[:, None] * np.exp(exposures - sums) * np.expm1(-exposures)
        pearson = (np.square(self.counts - means) / np.maximum(means, 0.5)).sum(axis=1)
        dispersion = pearson / (periods - own - 1 - found.chosen.sum(axis=1))
        mse = np.square((means - self.counts).cumsum(axis=1)).mean(axis=1)
        # A direction that the data leave free gets a vast variance, and so an open range.
        bends, axes = np.linalg.eigh(found.hessian)
        spread = self.z**2 * np.maximum(dispersion, 1.0)[:, None] / np.maximum(bends, 1e-12)
        reach = (slopes[:, None] @ jacobian)[:, 0] * np.hstack(
            [np.ones((len(eta), own)), found.chosen]
        )
        margin = np.sqrt((np.square((reach[:, None] @ axes)[:, 0]) * spread).sum(axis=1))
        margins = np.sqrt((np.square(axes[:, own:]) * spread[:, None]).sum(axis=2)) / self.scales
        left = self.seen / np.expm1(
            [
                np.where(whole < _NO_DEPLETION, 0.0, whole),
                whole + margin,
                np.maximum(whole - margin, 0.0),
            ]
        )
        coordinates = found.point.T[:own]
        upcoming = (
            hazard.baseline(periods + 1.0, *coordinates) + found.point[:, own:] @ self.scaled_plan
        )
        intensity = bugs * np.exp(-whole) * hazard.link(upcoming)[0] * periods / self.ends[-1]
        figures = np.array([self.constant - found.loss, bugs, mse, dispersion, intensity, *left])
        columns = (
            found.chosen,
            figures.T,
            coordinates.T,
            np.array([value(*coordinates) for value in hazard.parameters.values()]).T,
            found.point[:, own:] / self.scales,
            margins,
            exposures,
        )
        return [
            self._result(hazard, *row) for row in zip(*(c.tolist() for c in columns), strict=True)
        ]

    def _result(
        self,
        hazard: Hazard,
        chosen: list[bool],
        figures: list[float],
        coordinates: list[float],
        own: list[float],
        betas: list[float],
        margins: list[float],
        exposures: list[float],
    ) -> CovariateFit:
        log_likelihood, bugs, mse, dispersion, intensity, left, fewest, most = figures
        places = [place for place, used in enumerate(chosen) if used]
        names = tuple(self.names[place] for place in places)
        if not math.isfinite(log_likelihood):
            return self._unfitted(hazard, names)
        keys = _keys(hazard, names)
        values = [bugs if left < math.inf else None, *map(finite, own), *(betas[p] for p in places)]
        ranges = [
            (betas[place] - margins[place], betas[place] + margins[place]) for place in places
        ]
        used = tuple(Covariate(self.names[p], betas[p], *self.plans[p]) for p in places)
        return CovariateFit(
            **self._identity(hazard, names),
            **scores(log_likelihood, len(keys), len(exposures)),
            **remainder(self.seen, left, (fewest, most)),
            params=Named(keys, tuple(values)),
            intervals=Named(keys[1 + len(own) :], tuple(ranges)),
            mse=mse,
            dispersion=dispersion,
            intensity=finite(intensity),
            mtbf=finite(1 / intensity) if intensity > 0 else None,
            _curve=HazardCourse(
                hazard.name, tuple(coordinates), used, bugs, self.ends, tuple(exposures)
            ),
        )


def _keys(hazard: Hazard, names: tuple[str, ...]) -> tuple[str, ...]:
    return ("omega", *hazard.parameters, *(f"beta_{name}" for name in names))
