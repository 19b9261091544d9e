"""Fits and trends as named values, the same in the result tables and in `bugtide fit`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from models.growth import GrowthFit, best_fit
from models.status import Status
from models.trend import laplace_trend

Row = dict[str, Any]

RECENT_MONTHS = 36  # what `recent_trend` is judged on


def ranked(fits: Sequence[GrowthFit]) -> list[GrowthFit]:
    """The usable fits, best first."""
    best = best_fit(fits)
    others = [fit for fit in fits if fit.usable and fit is not best]
    return [best, *sorted(others, key=lambda fit: round(fit.aic or 0, 6))] if best else []


def trend_columns(counts: np.ndarray, lengths: np.ndarray | None) -> Row:
    """Null where there is too little to test, which is not the same as steady."""
    if not len(counts):
        return {}
    whole = laplace_trend(counts, lengths)
    recent = laplace_trend(
        counts[-RECENT_MONTHS:], None if lengths is None else lengths[-RECENT_MONTHS:]
    )
    return {
        "trend": whole.verdict if whole.status is Status.OK else None,
        "trend_statistic": whole.adjusted_statistic,
        "trend_p_value": whole.p_value,
        "recent_trend": recent.verdict if recent.status is Status.OK else None,
        "recent_trend_p_value": recent.p_value,
    }


def fit_columns(fits: Sequence[GrowthFit], target_intensity: float) -> list[Row]:
    """A row for each fit, in their order."""
    ranks = {fit.model: rank for rank, fit in enumerate(ranked(fits), 1)}
    scores = ("log_likelihood", "aic", "bic", "mse", "dispersion", "gof_p_value")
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
