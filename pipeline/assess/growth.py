"""Trend tests and growth fits of series, as rows of the result tables."""

import json
from collections.abc import Sequence

import numpy as np

from models.growth import MODELS, GrowthFit, best_fit, fit_growth_many
from models.status import Status
from pipeline.assess.growth_columns import Row, fit_columns, ranked
from pipeline.assess.series import Series
from pipeline.assess.trends import monthly_trend_columns
from pipeline.config.sections import Fitting
from pipeline.discretise.months import first_day
from pipeline.progress import log
from pipeline.tables.results import SERIES_KEY
from pipeline.workspace.storage import plain

_CURVE_POINTS = 48
_CURVES_KEPT = 3


def fit_all(series: Sequence[Series], fitting: Fitting) -> list[tuple[GrowthFit, ...] | str]:
    """Each series' fits, or the reason why fitting it failed."""
    try:
        return list(
            fit_growth_many(
                [one.counts for one in series],
                lengths=[one.lengths for one in series],
                models=fitting.models or MODELS,
                intervals="best",
                level=fitting.level,
            )
        )
    except (ArithmeticError, ValueError, LookupError) as error:
        # One bad series must not stop a run, nor take its batch with it.
        if len(series) > 1:
            return [outcome for one in series for outcome in fit_all([one], fitting)]
        log.debug("Fitting %s failed", series[0].key, exc_info=True)
        return [f"fitting failed unexpectedly ({error})"]


def series_row(series: Series, fits: tuple[GrowthFit, ...] | str | None, fitting: Fitting) -> Row:
    bugs = int(series.counts.sum())
    row = {
        **_key(series),
        "first_month": first_day(series.first_month) if len(series.counts) else None,
        "months": len(series.counts),
        "bugs": bugs,
        "note": series.note,
        **monthly_trend_columns(series),
    }
    if fits is None:
        reason = (
            f"growth models need {fitting.min_bugs} counted bugs in complete months, not {bugs}"
        )
        return {**row, "status": Status.TOO_LITTLE_DATA, "reason": reason}
    if isinstance(fits, str):
        return {**row, "status": Status.FAILED, "reason": fits}
    best = best_fit(fits)
    shown = best or fits[0]
    return {
        **row,
        "best_model": best and best.model,
        "status": shown.status,
        "reason": shown.reason,
    }


def fit_rows(series: Series, fits: Sequence[GrowthFit], fitting: Fitting) -> list[Row]:
    return [
        {
            **_key(series),
            **row,
            "params": json.dumps(plain(row["params"])),
            "intervals": row["intervals"] and json.dumps(plain(row["intervals"])),
        }
        for row in fit_columns(fits, fitting.target_intensity)
    ]


def curve_rows(series: Series, fits: Sequence[GrowthFit], horizon: int) -> list[Row]:
    size = len(series.counts)
    past = np.unique(np.linspace(0, size - 1, _CURVE_POINTS).round().astype(int))
    ends = np.cumsum(np.ones(size) if series.lengths is None else series.lengths)
    # A window that ends within a month has no calendar months after it.
    whole_end = series.lengths is None or series.lengths[-1] == 1
    ahead = (
        np.unique(np.ceil(np.linspace(0, horizon, 5)[1:]).astype(int)) if whole_end else past[:0]
    )
    times = np.append(ends[past], ends[-1] + ahead)
    observed = [*np.cumsum(series.counts)[past].tolist(), *[None] * len(ahead)]
    curves = {
        f"rank_{rank}": fit.cumulative(times).round(3).tolist()
        for rank, fit in enumerate(ranked(fits)[:_CURVES_KEPT], 1)
    }
    key = _key(series)
    return [
        {
            **key,
            "month": first_day(series.first_month + month),
            "observed": observed[point],
            **{name: values[point] for name, values in curves.items()},
        }
        for point, month in enumerate(np.append(past, size - 1 + ahead).tolist())
    ]


def _key(series: Series) -> Row:
    return dict(zip(SERIES_KEY, series.key, strict=True))
