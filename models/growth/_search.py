"""The maximum of the likelihood, for every model and series of a batch."""

from collections.abc import Sequence

import numpy as np

from models.growth._model import Floats, Indices, Model
from models.growth._newton import Minimum, minimise
from models.growth._periods import Periods

_LOG_LIKELIHOOD_TOLERANCE = 1e-8
# The first, long steps are taken on pooled periods.
_ROUGH_POOLS = 8
_ROUGH_TOLERANCE = 0.1


def search(models: Sequence[Model], periods: Periods) -> dict[Model, Minimum]:
    """The least misfit of each model and each of their limits, inside its own range."""
    curves = list(dict.fromkeys(curve for model in models for curve in model.with_limits()))
    count = periods.sizes.size
    found = {}
    for curve in curves:
        if not curve.axes:
            misfit = periods.misfit(curve, ())
            found[curve] = Minimum(np.empty((0, count)), misfit, np.ones(count, dtype=bool))
    rough = periods.thinned(_ROUGH_POOLS)
    for dimensions in (1, 2):
        if alike := [curve for curve in curves if len(curve.axes) == dimensions]:
            start = np.hstack([_best_start(curve, rough) for curve in alike])
            near = _search_together(alike, rough, start, _ROUGH_TOLERANCE)
            best = _search_together(alike, periods, near.point, _LOG_LIKELIHOOD_TOLERANCE)
            for place, curve in enumerate(alike):
                found[curve] = best.take(place * count + np.arange(count))
    return found


def _misfit(model: Model, periods: Periods, points: Floats) -> Floats:
    return periods.misfit(model, model.unpack(*points))


def _best_start(model: Model, periods: Periods) -> Floats:
    grid = model.grid
    misfits = _misfit(model, periods, grid[..., None].repeat(periods.sizes.size, axis=-1))
    return grid[:, misfits.argmin(axis=0)]


def _search_together(
    models: Sequence[Model], periods: Periods, start: Floats, tolerance: float
) -> Minimum:
    """One run of the optimiser for all the models, so that they share its overhead."""
    count = periods.sizes.size
    borders = np.arange(len(models) + 1) * count

    def objective(problems: Indices, points: Floats) -> Floats:
        values = np.empty(points.shape[1:])
        cuts = problems.searchsorted(borders).tolist()
        for model, first, end in zip(models, cuts, cuts[1:], strict=False):
            if first < end:
                left = (
                    periods if end - first == count else periods.take(problems[first:end] % count)
                )
                values[:, first:end] = _misfit(model, left, points[..., first:end].copy())
        return values

    low, high = np.concatenate([model.box for model in models], axis=-1).repeat(count, axis=-1)
    return minimise(objective, start, low, high, np.tile(tolerance / periods.totals, len(models)))
