"""Adds profile-likelihood intervals to results."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.growth._ends import REMAINING, Ends
from models.growth._model import SIGNED, Model
from models.growth._newton import Minimum
from models.growth._periods import Periods
from models.growth._profile import find_ends
from models.growth._result import GrowthFit, Interval, Named
from models.growth._verdict import (
    LARGEST_MULTIPLE,
    LOOSE_TOTAL,
    UNBOUNDED_TOTAL,
    allowed_drop,
    finite,
)


class _End(NamedTuple):
    row: int
    name: str
    side: int


def with_intervals(
    model: Model,
    fits: Mapping[int, GrowthFit],
    found: Mapping[Model, Minimum],
    periods: Periods,
    level_drop: float,
) -> dict[int, GrowthFit]:
    """The fits, keyed by their series' place in `periods`, with intervals."""
    curves = model.with_limits()
    floor = np.min([found[curve].value for curve in curves], axis=0)
    at_limits = np.min([found[curve].value for curve in curves[:-1]], axis=0, initial=np.inf)
    dispersion = np.ones_like(floor)
    dispersion[list(fits)] = [fit.dispersion or 1.0 for fit in fits.values()]
    allowed = allowed_drop(level_drop, dispersion) / periods.totals
    bounds = {row: _estimates_as_bounds(fit) for row, fit in fits.items()}
    # The model's own range stops just short of its limits, so a limit that won is searched too.
    for curve in curves:
        inside = found[curve].value - floor < 0.9 * allowed
        wanted = [
            _End(row, name, side)
            for row, fit in fits.items()
            if inside[row] and curve.name in (fit.model, fit.limit)
            for name, ends in bounds[row].items()
            for side in ends
            if math.isfinite(ends[side])
        ]
        if not wanted:
            continue
        names = (*curve.parameter_names, REMAINING)
        rows = np.array([end.row for end in wanted])
        quantity = np.array([names.index(end.name) for end in wanted])
        sides = np.array([float(end.side) for end in wanted])
        ends = Ends(curve, periods, rows, quantity, sides, (floor + allowed)[rows], allowed[rows])
        values = find_ends(ends, found[curve].take(rows), (at_limits < floor + allowed)[rows])
        for (row, name, side), value in zip(wanted, values.tolist(), strict=True):
            further = max if side > 0 else min
            bounds[row][name][side] = further(bounds[row][name][side], value)
    return {
        row: _completed(fit, bounds[row], periods.totals[row]) if fit.usable else fit
        for row, fit in fits.items()
    }


def _estimates_as_bounds(fit: GrowthFit) -> dict[str, dict[int, float]]:
    estimates = {**fit.params, REMAINING: fit.remaining}
    bounds = {name: {-1: value, 1: value} for name, value in estimates.items() if value is not None}
    if "a" in bounds and fit.total is None:
        # A total that was withheld has no upper end worth finding.
        bounds["a"][1] = math.inf
    return bounds


def _completed(fit: GrowthFit, bounds: Mapping[str, Mapping[int, float]], seen: float) -> GrowthFit:
    intervals: dict[str, Interval] = {
        name: (finite(ends[-1] if name == SIGNED else max(ends[-1], 0.0)), finite(ends[1]))
        for name, ends in bounds.items()
    }
    remaining = intervals.pop(REMAINING, None)
    named = Named(tuple(intervals), tuple(intervals.values()))
    if remaining is None:
        return replace(fit, intervals=named)
    most = remaining[1]
    if most is None or seen + most > LARGEST_MULTIPLE * seen:
        reason = UNBOUNDED_TOTAL if most is None else LOOSE_TOTAL
        return replace(fit, intervals=named, total=None, remaining=None, remaining_reason=reason)
    return replace(fit, intervals=named, remaining_interval=remaining)
