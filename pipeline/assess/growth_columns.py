"""Fits and trends as named values, the same in the result tables and in `bugtide fit`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from models.growth import GrowthFit, best_fit
from models.status import Status
from models.trend import Course, trend_course

Row = dict[str, Any]

RECENT_MONTHS = 36  # what `recent_trend` is judged on


def ranked(fits: Sequence[GrowthFit]) -> list[GrowthFit]:
    """The usable fits, best first."""
    best = best_fit(fits)
    others = [fit for fit in fits if fit.usable and fit is not best]
    return [best, *sorted(others, key=lambda fit: round(fit.aic or 0, 6))] if best else []


def trend_columns(counts: np.ndarray, lengths: np.ndarray | None) -> Row:
    """Null where there is too little to test, which is not the same as steady."""
    return course_columns(*courses(counts, lengths, RECENT_MONTHS)) if len(counts) else {}


def courses(counts: np.ndarray, lengths: np.ndarray | None, last: int) -> tuple[Course, Course]:
    """That of the whole series, and that of its `last` periods."""
    whole = trend_course(counts, lengths)
    if len(counts) <= last or whole.laplace.status is not Status.OK:
        return whole, whole
    return whole, trend_course(counts[-last:], None if lengths is None else lengths[-last:])


def course_columns(whole: Course, recent: Course) -> Row:
    row: Row = {"trend_statistic": whole.laplace.adjusted_statistic}
    for name, course in (("trend", whole), ("recent_trend", recent)):
        row[name] = course.direction if course.laplace.status is Status.OK else None
        is_laplaces = course.direction == course.laplace.verdict
        row[f"{name}_p_value"] = course.laplace.p_value if is_laplaces else None
    return row | {"shape": row["trend"] and whole.shape}


def fit_columns(fits: Sequence[GrowthFit], target_intensity: float) -> list[Row]:
    """A row for each fit, in their order."""
    ranks = {fit.model: rank for rank, fit in enumerate(ranked(fits), 1)}
    scores = ("log_likelihood", "aic", "bic", "mse", "dispersion", "noise", "gof_p_value")
    measures = ("remaining", "remaining_reason", "intensity", "mtbf")
    return [
        {
            "model": fit.model,
            "rank": ranks.get(fit.model),
            "status": fit.status,
            "reason": fit.reason,
            "params": dict(fit.params),
            "intervals": dict(fit.intervals) or None,
            **{name: getattr(fit, name) for name in (*scores, *measures)},
            "remaining_lower": (fit.remaining_interval or (None, None))[0],
            "remaining_upper": (fit.remaining_interval or (None, None))[1],
            "chance_of_no_bug": fit.chance_of_no_bug(),
            "months_to_target": fit.time_to_intensity(target_intensity),
        }
        for fit in fits
    ]
