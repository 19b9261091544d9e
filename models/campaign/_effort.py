"""A fit with covariates, what it expects at a planned effort, and how to spend a budget."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import optimize

from models._arguments import require_nonnegative, require_positive
from models.campaign._hazards import HAZARDS
from models.campaign._result import named, present_rate
from models.growth import GrowthFit
from models.growth._model import Floats

# The baseline is followed for this many times the periods seen, and held from there on.
_LOOKAHEAD = 50


class Covariate(NamedTuple):
    """`planned` is its value in every coming period. A `running` one never fell, as a total."""

    name: str
    beta: float
    planned: float
    highest: float
    running: bool


class HazardCourse(NamedTuple):
    """Expected bugs by a discrete hazard. Coming periods have the mean length of the past ones."""

    name: str
    coordinates: tuple[float, ...]
    covariates: tuple[Covariate, ...]
    bugs: float
    ends: tuple[float, ...]
    exposures: tuple[float, ...]

    @property
    def span(self) -> float:
        return self.ends[-1]

    def coming(self, periods: int, push: float) -> Floats:
        """The exposures of the next periods, where the covariates add `push`."""
        hazard, first = HAZARDS[self.name], len(self.ends) + 1.0
        with np.errstate(all="ignore"):
            eta = hazard.baseline(first + np.arange(periods), *self.coordinates) + push
            return np.clip(np.nan_to_num(hazard.link(eta)[0]), 0.0, 1e3)

    def cumulative(self, t: Floats) -> Floats:
        return -self.bugs * np.expm1(-self._exposure(t)[0])

    def intensity(self, t: Floats) -> Floats:
        exposure, slope = self._exposure(t)
        return self.bugs * slope * np.exp(-exposure)

    def between(self, start: Floats, end: Floats) -> Floats:
        before, after = self._exposure(start)[0], self._exposure(end)[0]
        return -self.bugs * np.exp(-before) * np.expm1(before - after)

    def _exposure(self, t: Floats) -> tuple[Floats, Floats]:
        size, length = len(self.ends), self.span / len(self.ends)
        ahead = int(np.clip((t.max(initial=0.0) - self.span) / length + 2, 1, _LOOKAHEAD * size))
        push = sum(one.beta * one.planned for one in self.covariates)
        exposures = np.append(self.exposures, self.coming(ahead, push))
        edges = np.concatenate([[0.0], self.ends, self.span + length * np.arange(1, ahead + 1)])
        period = np.minimum(edges.searchsorted(t, side="right"), exposures.size) - 1
        slope = (exposures / np.diff(edges))[period]
        return np.append(0.0, exposures.cumsum())[period] + slope * (t - edges[period]), slope


@dataclass(frozen=True, slots=True, kw_only=True)
class CovariateFit(GrowthFit):
    """A discrete hazard with one choice of `covariates`, whose coefficients are "beta_NAME".

    Beyond the data, the curve assumes `effort` in every period: each covariate's mean, or the
    last value of one that never fell.
    """

    covariates: tuple[str, ...] = ()
    _curve: HazardCourse | None = field(default=None, repr=False)

    @property
    def effort(self) -> Mapping[str, float]:
        return named(
            {one.name: one.planned for one in self._curve.covariates} if self._curve else {}
        )

    def at_effort(self, effort: Mapping[str, float]) -> "CovariateFit":
        """The same fit, with these values of some covariates in every coming period."""
        course = _course(self, effort)
        for name, value in effort.items():
            require_nonnegative(f"the effort of {name}", value)
        planned = (
            one._replace(planned=effort.get(one.name, one.planned)) for one in course.covariates
        )
        return replace(self, **present_rate(course._replace(covariates=tuple(planned))))


@dataclass(frozen=True, slots=True)
class Allocation:
    """The next period's `amounts` of each covariate, their `cost`, and the bugs `expected`."""

    amounts: Mapping[str, float]
    cost: float
    expected: float


def allocate_effort(
    fit: CovariateFit,
    budget: float,
    *,
    costs: Mapping[str, float] | None = None,
    capped: bool = True,
) -> Allocation:
    """Spend up to `budget` so that the next period finds most bugs.

    A unit of each covariate costs 1, unless `costs` says. If `capped`, none gets more than in
    any past period, beyond which the model is a guess. Running totals stay as they are.
    """
    require_nonnegative("budget", budget)
    costs = costs or {}
    course = _course(fit, costs)
    for name, cost in costs.items():
        require_positive(f"the cost of {name}", cost)
    push = sum(one.beta * one.planned for one in course.covariates if one.running)
    levers = [one for one in course.covariates if not one.running]
    amounts, spent = dict.fromkeys((one.name for one in levers), 0.0), 0.0
    for one in sorted(levers, key=lambda one: -one.beta / costs.get(one.name, 1.0)):
        if one.beta > 0:
            price, most = costs.get(one.name, 1.0), max(one.highest, 0.0) if capped else math.inf
            amounts[one.name] = min(max(budget - spent, 0.0) / price, most)
            spent += amounts[one.name] * price
            push += amounts[one.name] * one.beta
    left = course.bugs * math.exp(-sum(course.exposures))
    return Allocation(named(amounts), spent, -left * math.expm1(-course.coming(1, push)[0]))


def least_effort(
    fit: CovariateFit, bugs: float, *, costs: Mapping[str, float] | None = None, capped: bool = True
) -> Allocation | None:
    """The cheapest next period that expects to find `bugs`; None if no effort would."""
    require_positive("bugs", bugs)

    def spend(log_budget: float) -> Allocation:
        return allocate_effort(fit, math.exp(log_budget), costs=costs, capped=capped)

    if spend(-math.inf).expected >= bugs:
        return spend(-math.inf)
    if spend(200.0).expected <= bugs:
        return None
    return spend(optimize.brentq(lambda x: spend(x).expected - bugs, -200.0, 200.0, maxiter=500))


def _course(fit: CovariateFit, by_covariate: Mapping[str, float]) -> HazardCourse:
    if fit._curve is None:
        raise ValueError(f"{fit.model} has no fit: {fit.reason}")
    for name in by_covariate:
        if name not in fit.covariates:
            raise ValueError(
                f"{name!r} is not among the fit's covariates: {', '.join(fit.covariates)}"
            )
    return fit._curve
