"""Fits and trends as named values, the same in the result tables and in `bugtide fit`."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from models.growth import GrowthFit, best_fit
from models.growth._periods import checked_periods
from models.growth._result import times_to_intensity
from models.status import Status
from models.trend._course import Counts, Course, trend_courses

Row = dict[str, Any]
Fits = Sequence[GrowthFit]

RECENT_MONTHS = 36  # what `recent_trend` is judged on


def ranked(fits: Fits) -> list[GrowthFit]:
    """The usable fits, best first."""
    best = best_fit(fits)
    others = [fit for fit in fits if fit.usable and fit is not best]
    return [best, *sorted(others, key=lambda fit: round(fit.aic or 0, 6))] if best else []


def trend_columns(counts: np.ndarray, lengths: np.ndarray | None) -> Row:
    """Null where there is too little to test, which is not the same as steady."""
    if not len(counts):
        return {}
    return course_columns(*courses([checked_periods(counts, lengths)], [RECENT_MONTHS])[0])


def courses(series: Sequence[Counts], lasts: Sequence[int]) -> list[tuple[Course, Course]]:
    """For each series, the course of the whole and that of so many last periods."""
    wholes = trend_courses(series)
    tails = {
        place: (counts[-last:], lengths[-last:])
        for place, ((counts, lengths), last) in enumerate(zip(series, lasts, strict=True))
        if len(counts) > last and wholes[place].laplace.status is Status.OK
    }
    recent = dict(zip(tails, trend_courses(list(tails.values())), strict=True))
    return [(whole, recent.get(place, whole)) for place, whole in enumerate(wholes)]


def course_columns(whole: Course, recent: Course) -> Row:
    row: Row = {"trend_statistic": whole.laplace.adjusted_statistic}
    for name, course in (("trend", whole), ("recent_trend", recent)):
        row[name] = course.direction if course.laplace.status is Status.OK else None
        is_laplaces = course.direction == course.laplace.verdict
        row[f"{name}_p_value"] = course.laplace.p_value if is_laplaces else None
    return row | {"shape": row["trend"] and whole.shape}


def fit_columns(fits: Fits, target_intensity: float) -> list[Row]:
    """A row for each fit of one series, in their order."""
    columns = fit_figures([fits], [ranked(fits)], target_intensity)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def fit_figures(
    series: Sequence[Fits], rankings: Sequence[Fits], target_intensity: float
) -> dict[str, list[Any]]:
    """Columns with an entry for each fit of each series."""
    fits = [fit for of_series in series for fit in of_series]
    ranks = {id(fit): rank for ranking in rankings for rank, fit in enumerate(ranking, 1)}
    ends = [fit.remaining_interval or (None, None) for fit in fits]

    def fields(*names: str) -> dict[str, list[Any]]:
        return {name: list(map(attrgetter(name), fits)) for name in names}

    return {
        **fields("model"),
        "rank": [ranks.get(id(fit)) for fit in fits],
        **fields("status", "reason"),
        "params": [dict(fit.params.items()) for fit in fits],
        "intervals": [dict(fit.intervals.items()) if fit.intervals else None for fit in fits],
        **fields("log_likelihood", "aic", "bic", "mse", "dispersion", "noise", "gof_p_value"),
        **fields("remaining", "remaining_reason", "intensity", "mtbf"),
        "remaining_lower": [lower for lower, _ in ends],
        "remaining_upper": [upper for _, upper in ends],
        "chance_of_no_bug": [fit.chance_of_no_bug() for fit in fits],
        "months_to_target": times_to_intensity(fits, target_intensity),
    }
