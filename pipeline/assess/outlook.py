"""A project's forecast, its backtest and its unusual months, as rows of the result tables."""

from dataclasses import asdict
from typing import Any

from models.forecast import backtest, forecast, unusual_months
from models.status import Status
from pipeline.assess.series import Series
from pipeline.config.sections import Fitting
from pipeline.discretise.months import first_day
from pipeline.progress import log
from pipeline.tables.results import BACKTESTS, FORECASTS, OUTLOOKS, UNUSUAL_MONTHS

Rows = dict[str, list[dict[str, Any]]]


def outlook_rows(series: Series, fitting: Fitting) -> Rows:
    """Rows by table."""
    key = {"source": series.source, "project": series.project}
    try:
        rows = (
            _rows(series, fitting)
            if len(series.counts)
            else _without_forecast(Status.TOO_LITTLE_DATA, "no complete month has a counted bug")
        )
    except (ArithmeticError, ValueError, LookupError) as error:
        log.debug("Forecasting %s failed", series.key, exc_info=True)
        rows = _without_forecast(Status.FAILED, f"forecasting failed unexpectedly ({error})")
    return {table: [{**key, **row} for row in some] for table, some in rows.items()}


def _without_forecast(status: Status, reason: str) -> Rows:
    row = {"status": status, "reason": reason, "backtest_cuts": 0, "backtest_reason": reason}
    return {OUTLOOKS.name: [row]}


def _rows(series: Series, fitting: Fitting) -> Rows:
    counts, start = series.counts, series.first_month
    ahead = forecast(counts, fitting.horizon, level=fitting.level)
    record = backtest(counts, fitting.horizon, level=fitting.level)
    outlook = {
        "status": ahead.status,
        "reason": ahead.reason,
        "first_month": first_day(start + len(counts)),
        **(asdict(ahead.total) if ahead.total else {}),
        "naive": ahead.naive,
        "backtest_cuts": len(record.cuts),
        "backtest_reason": record.reason,
        "error": record.error,
        "naive_error": record.naive_error,
        "error_ratio": record.ratio,
        "coverage": record.coverage,
        "interval_score": record.interval_score,
    }
    return {
        OUTLOOKS.name: [outlook],
        FORECASTS.name: [
            {"month": first_day(month), **_fields(period, "median", "lower", "upper")}
            for month, period in enumerate(ahead.periods, start + len(counts))
        ],
        BACKTESTS.name: [
            {
                "month": first_day(start + cut.history),
                **_fields(cut, "actual", "median", "lower", "upper", "naive"),
            }
            for cut in record.cuts
        ],
        UNUSUAL_MONTHS.name: [
            {
                "month": first_day(start + month.index),
                **_fields(month, "actual", "direction"),
                **asdict(month.expected),
            }
            for month in unusual_months(counts)
        ],
    }


def _fields(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}
