"""Learning the life cycle that models.releases ships.

`python -m benchmarks.releases_learning` prints the constants for models/releases/_learnt.py.
"""

from collections.abc import Callable
from dataclasses import astuple, fields, replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import bisect, minimize

from benchmarks import releases_series as data
from benchmarks.forecasting_scores import Floats
from models.forecast._batch import Batch
from models.forecast._quantiles import count_interval, smooth_range
from models.releases import _life_cycle
from models.releases._learnt import LifeCycle
from models.releases._projects import Group, Projects
from models.releases._standing import standing

# Stretches of coming months (from, up to), and the weight of each in the loss.
_WINDOWS = {(0, 1): 0.3, (0, 3): 0.4, (0, 12): 1.0, (6, 12): 0.3, (12, 24): 0.4, (30, 36): 0.2}
_STARTS, _ENDS = np.array(list(_WINDOWS)).T
_MONTHS = _ENDS.max()
_NEXT_YEAR = list(_WINDOWS).index((0, 12))
# Young and tiny releases are many, and so are these families'; neither should decide alone.
_MINOR_WEIGHT = 0.3
_FAMILY_WEIGHTS = {"debian": 0.4, "hadoop": 0.6}
# Forecasts are rounded to whole bugs, so misses much smaller than this cost nothing.
_CORNER = 0.2
# Of 90% ranges for a year. One point is lost on families that were not learnt from.
_COVERAGE = 0.91
_BY_EVIDENCE = np.array([0, 0, 1, 0, 0])
_NAIVE = LifeCycle(odds=(0, 1, 0, 0), decay=(0,) * 5, below=(0,) * 5, above=(0,) * 5)


class Lessons:
    """Quantile regression of ln(1 + count) in each window, for releases alive at quarterly cuts."""

    def __init__(self) -> None:
        cases = data.Cases([*data.apache_projects(), *data.debian_packages()[0]], last=3, step=3)
        projects = Projects(Batch(cases.series), cases.arrivals)
        groups = list(projects.groups(np.flatnonzero(cases.last_two_years), _MONTHS, 12, 0.9))
        live = np.concatenate([group.releases for group in groups])
        self._group = _joined(groups)
        self._named = self._group.rates * self._group.naming[:, None]
        self._elapsed = _life_cycle.elapsed(_life_cycle.leads(self._group))
        self._established = cases.established[live]
        self._standing = standing(projects.arrivals, projects.ages)[live]
        self._families = cases.families[live]
        actual = np.stack([cases.future[live, a:b].sum(axis=1) for a, b in _WINDOWS], axis=1)
        self._truth = np.log1p(np.nan_to_num(actual))
        weights = np.where(cases.established[live], 1, _MINOR_WEIGHT)
        weights *= [_FAMILY_WEIGHTS.get(family, 1) for family in self._families]
        self._weights = np.outer(weights, list(_WINDOWS.values())) * ~np.isnan(actual)

    def learn(self, without: str | None = None, start: LifeCycle = _NAIVE) -> LifeCycle:
        weights = self._weights * (self._families != without)[:, None]
        weights /= weights.sum()
        centre = _minimum(lambda x: self._median_loss(x, weights), start.odds + start.decay)
        learnt = _with_centre(start, centre)
        ahead = _life_cycle.windows(self._group, self._standing, learnt, _STARTS, _ENDS)
        learnt = replace(
            learnt,
            below=_minimum(lambda x: self._bound_loss(x, ahead, 0, weights), start.below),
            above=_minimum(lambda x: self._bound_loss(x, ahead, 1, weights), start.above),
        )
        return self._calibrated(learnt, ahead, weights[:, _NEXT_YEAR] * self._established)

    def _calibrated(
        self, learnt: LifeCycle, ahead: _life_cycle.Windows, weights: Floats
    ) -> LifeCycle:
        """Whole-number bounds hold more than their level: narrow them to `_COVERAGE`.

        The narrowing grows with a release's evidence, so that the youngest keep their width.
        """

        def shifted(shift: float) -> LifeCycle:
            below, above = map(tuple, np.array([learnt.below, learnt.above]) + shift * _BY_EVIDENCE)
            return replace(learnt, below=below, above=above)

        def excess(shift: float) -> float:
            variances = ahead.log_variances(shifted(shift))[..., _NEXT_YEAR]
            figures = count_interval(ahead.rates[:, _NEXT_YEAR], variances, 0.9)
            _, lower, upper = np.log1p(np.minimum(figures, self._group.totals)).T
            truth = self._truth[:, _NEXT_YEAR]
            return np.average((lower <= truth) & (truth <= upper), weights=weights) - _COVERAGE

        return shifted(bisect(excess, -0.5, 0.5, xtol=0.001))

    def _median_loss(self, point: Floats, weights: Floats) -> tuple[float, Floats]:
        constants = _with_centre(_NAIVE, tuple(point))
        shares = _life_cycle.shares(self._standing, self._elapsed, constants)
        within = _life_cycle.membership(_MONTHS, _STARTS, _ENDS)
        totals = self._named * shares @ within
        loss, slope = _pinball(self._truth - np.log1p(totals), 0.5, weights)
        by_odds = (slope / (1 + totals)) @ within.T * self._named * shares * (1 - shares)
        paces = np.exp(_life_cycle.log_paces(self._standing, constants))
        by_pace = -paces * (by_odds * self._elapsed).sum(axis=1)
        terms = self._standing
        return loss, np.append(by_odds.sum(axis=1) @ terms.odds_terms, by_pace @ terms.decay_terms)

    def _bound_loss(
        self, point: Floats, ahead: _life_cycle.Windows, side: int, weights: Floats
    ) -> tuple[float, Floats]:
        step = 1e-5
        log_spreads = ahead.spread_terms @ point + np.array([0, step])[:, None, None]
        variances = np.exp(2 * log_spreads) + ahead.project_variances[side]
        bound, nudged = np.log1p(smooth_range(ahead.rates, variances, 0.9)[side])
        loss, slope = _pinball(self._truth - bound, (0.05, 0.95)[side], weights)
        return loss, np.einsum("rw,rwt->t", slope * (nudged - bound) / step, ahead.spread_terms)


def _with_centre(constants: LifeCycle, centre: tuple[float, ...]) -> LifeCycle:
    split = len(constants.odds)
    return replace(constants, odds=centre[:split], decay=centre[split:])


def _joined(groups: list[Group]) -> Group:
    offsets = np.cumsum([0, *(group.rows.max() + 1 for group in groups)])
    apart = [replace(group, rows=group.rows + offsets[n]) for n, group in enumerate(groups)]
    return Group(*(np.concatenate([getattr(g, f.name) for g in apart]) for f in fields(Group)))


def _pinball(misses: Floats, quantile: float, weights: Floats) -> tuple[float, Floats]:
    """The quantile's loss with its corner rounded, and its slope in each forecast."""
    size = np.sqrt(misses**2 + _CORNER**2)
    loss = size / 2 + (quantile - 0.5) * misses
    return (weights * loss).sum(), -weights * (misses / size / 2 + quantile - 0.5)


def _minimum(
    loss: Callable[[NDArray[np.float64]], tuple[float, Floats]], start: tuple[float, ...]
) -> tuple[float, ...]:
    found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=[(-5, 5)] * len(start))
    return tuple(found.x.tolist())


def rounded(constants: LifeCycle) -> LifeCycle:
    return LifeCycle(*(tuple(round(float(x), 2) for x in part) for part in astuple(constants)))


if __name__ == "__main__":
    print(rounded(Lessons().learn()))
