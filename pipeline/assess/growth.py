"""Trend tests and growth fits of series, as the result tables."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from json import JSONEncoder

import numpy as np
import pyarrow as pa

from models.growth import MODELS, GrowthFit, fit_growth_many
from models.growth._result import cumulative_bugs
from models.status import Status
from pipeline.assess.growth_columns import Fits, Row, fit_figures, ranked
from pipeline.assess.series import Series
from pipeline.assess.trends import monthly_trend_columns
from pipeline.config.sections import Fitting
from pipeline.discretise.months import first_day, first_days
from pipeline.progress import log
from pipeline.tables.columns import spread
from pipeline.tables.results import CURVES, FITS, SERIES, SERIES_KEY

_CURVE_POINTS = 48
_CURVES_KEPT = 3


def growth_tables(series: Sequence[Series], fitting: Fitting, settings: str) -> dict[str, pa.Table]:
    large = [one for one in series if one.counts.sum() >= fitting.min_bugs]
    outcomes = dict(zip((one.key for one in large), fit_all(large, fitting), strict=True))
    fitted = [one for one in large if not isinstance(outcomes[one.key], str)]
    fits = [outcome for outcome in outcomes.values() if not isinstance(outcome, str)]
    rankings = [ranked(of_series) for of_series in fits]
    best = {one.key: ranking[:1] for one, ranking in zip(fitted, rankings, strict=True)}
    rows = (
        _facts(one, settings)
        | trend
        | _verdict(one, best.get(one.key) or outcomes.get(one.key), fitting)
        for one, trend in zip(series, monthly_trend_columns(series), strict=True)
    )
    tables = {SERIES.name: SERIES.from_rows(rows)}
    if not fitted:
        return tables | {table.name: table.from_rows([]) for table in (FITS, CURVES)}
    keys = pa.table(
        dict(zip(SERIES_KEY, zip(*(one.key for one in fitted), strict=True), strict=True))
    )
    return tables | {
        FITS.name: _fits_table(keys, fits, rankings, fitting.target_intensity),
        CURVES.name: _curves_table(keys, fitted, rankings, fitting.horizon),
    }


def fit_all(series: Sequence[Series], fitting: Fitting) -> list[Fits | str]:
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
        if half := len(series) // 2:
            return fit_all(series[:half], fitting) + fit_all(series[half:], fitting)
        log.debug("Fitting %s failed", series[0].key, exc_info=True)
        return [f"fitting failed unexpectedly ({error})"]


def _facts(series: Series, settings: str) -> Row:
    return {
        **dict(zip(SERIES_KEY, series.key, strict=True)),
        "first_month": first_day(series.first_month) if len(series.counts) else None,
        "months": len(series.counts),
        "bugs": int(series.counts.sum()),
        "note": series.note,
        "fingerprint": series.fingerprint(settings),
    }


def _verdict(series: Series, fits: Fits | str | None, fitting: Fitting) -> Row:
    """That of the first of `fits`."""
    if fits is None:
        bugs = int(series.counts.sum())
        reason = (
            f"growth models need {fitting.min_bugs} counted bugs in complete months, not {bugs}"
        )
        return {"status": Status.TOO_LITTLE_DATA, "reason": reason}
    if isinstance(fits, str):
        return {"status": Status.FAILED, "reason": fits}
    shown = fits[0]
    return {
        "best_model": shown.model if shown.usable else None,
        "status": shown.status,
        "reason": shown.reason,
    }


def _fits_table(
    keys: pa.Table, fits: Sequence[Fits], rankings: Sequence[Fits], target_intensity: float
) -> pa.Table:
    columns = fit_figures(fits, rankings, target_intensity)
    columns["params"] = _as_json(columns["params"])
    encode = JSONEncoder().encode
    columns["intervals"] = [ends and encode(ends) for ends in columns["intervals"]]
    sizes = [len(of_series) for of_series in fits]
    return FITS.from_columns(spread(keys, np.arange(len(fits)).repeat(sizes)), columns)


def _as_json(objects: Sequence[Mapping[str, float | None]]) -> list[str]:
    """Objects of plain names and numbers. Encoding all in one call takes a third of the time."""
    return JSONEncoder().encode(objects)[1:-1].replace("}, {", "}\n{").split("\n")


def _curves_table(
    keys: pa.Table, series: Sequence[Series], rankings: Sequence[Fits], horizon: int
) -> pa.Table:
    points = [_curve_points(one, horizon) for one in series]
    sizes = np.array([of_series.shape[1] for of_series in points])
    months, times, observed = np.hstack(points)
    columns = {"month": first_days(months.astype(int)), "observed": observed}
    for rank in range(_CURVES_KEPT):
        fits: list[GrowthFit] = [ranking[rank] for ranking in rankings if rank < len(ranking)]
        has_fit = np.array([rank < len(ranking) for ranking in rankings])
        values, drawn = np.full(times.size, np.nan), has_fit.repeat(sizes)
        values[drawn] = cumulative_bugs(fits, sizes[has_fit], times[drawn]).round(3)
        columns[f"rank_{rank + 1}"] = values
    return CURVES.from_columns(spread(keys, np.arange(len(series)).repeat(sizes)), columns)


def _curve_points(series: Series, horizon: int) -> np.ndarray:
    """Rows of the months to draw, the times at their ends, and the bugs seen by then or NaN."""
    size, lengths = len(series.counts), series.lengths
    # A window that ends within a month has no calendar months after it.
    past, ahead = _months_drawn(size, horizon if lengths is None or lengths[-1] == 1 else 0)
    ends = past + 1 if lengths is None else lengths.cumsum()[past]
    points = np.full((3, past.size + ahead.size), np.nan)
    points[:, : past.size] = past, ends, series.counts.cumsum()[past]
    points[:2, past.size :] = size - 1 + ahead, ends[-1] + ahead
    points[0] += series.first_month
    return points


@lru_cache(maxsize=1024)
def _months_drawn(size: int, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    past = np.unique(np.linspace(0, size - 1, _CURVE_POINTS).round().astype(int))
    return past, np.unique(np.ceil(np.linspace(0, horizon, 5)).astype(int))[1:]
