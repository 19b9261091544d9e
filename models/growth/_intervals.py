"""Adds profile-likelihood intervals to results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from models.growth._model import SIGNED, Model
from models.growth._newton import Minimum
from models.growth._periods import Periods
from models.growth._profile import REMAINING, Ends, find_ends
from models.growth._result import GrowthFit, Interval, Named
from models.growth._verdict import UNBOUNDED_TOTAL, allowed_drop, finite


def with_intervals(
    model: Model,
    fits: Mapping[int, GrowthFit],
    found: Mapping[Model, Minimum],
    periods: Periods,
    level_drop: float,
) -> dict[int, GrowthFit]:
    """The fits, keyed by their series' place in `periods`, with intervals."""
    names = (*model.parameter_names, REMAINING)
    wanted = [(row, *end) for row, fit in fits.items() for end in _wanted_ends(fit)]
    if not wanted:
        return dict(fits)
    rows = np.array([row for row, _, _ in wanted])
    drops = np.array([allowed_drop(level_drop, fits[row].dispersion) for row, _, _ in wanted])
    floor = np.min([found[curve].value[rows] for curve in model.with_limits()], axis=0)
    ends = Ends(
        model,
        periods.take(rows),
        quantity=np.array([names.index(name) for _, name, _ in wanted]),
        side=np.array([float(side) for _, _, side in wanted]),
        floor=floor,
        allowed=drops / periods.totals[rows],
    )
    values = find_ends(ends, found[model].point.take(rows, axis=1))
    by_row: dict[int, dict[tuple[str, int], float | None]] = {row: {} for row in fits}
    for (row, name, side), value in zip(wanted, values.tolist(), strict=True):
        by_row[row][name, side] = finite(value)
    return {row: _completed(fit, names, by_row[row]) for row, fit in fits.items()}


def _wanted_ends(fit: GrowthFit) -> list[tuple[str, int]]:
    estimates = {**fit.params, REMAINING: fit.remaining}
    ends = [(name, side) for name in estimates if estimates[name] is not None for side in (-1, 1)]
    # A total is withheld precisely when it has no upper end.
    return [end for end in ends if end != ("a", 1) or fit.total is not None]


def _completed(
    fit: GrowthFit, names: Sequence[str], ends: Mapping[tuple[str, int], float | None]
) -> GrowthFit:
    intervals: dict[str, Interval] = {}
    for name in names:
        if (name, -1) in ends:
            lower = ends[name, -1]
            intervals[name] = (
                0.0 if lower is None and name != SIGNED else lower,
                ends.get((name, 1)),
            )
    remaining = intervals.pop(REMAINING, None)
    named = Named(tuple(intervals), tuple(intervals.values()))
    if remaining is not None and remaining[1] is None:
        return replace(
            fit, intervals=named, total=None, remaining=None, remaining_reason=UNBOUNDED_TOTAL
        )
    return replace(fit, intervals=named, remaining_interval=remaining)
