"""What `forecast` answers for each series of a counts file, as plain values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from models.forecast import Interval, Review, review_many
from models.releases import Arrivals, Quiet, ReleaseForecast, forecast_arrivals
from pipeline.formats.counts import CountSeries

Result = dict[str, Any]


def forecast_results(series: Sequence[CountSeries], horizon: int, level: float) -> list[Result]:
    counts = [one.counts for one in series]
    reviews = review_many(counts, horizon, level=level, last=0)
    results = [_project(one, review) for one, review in zip(series, reviews, strict=True)]
    arrivals = _arrivals(series)
    for number, ahead in forecast_arrivals(counts, arrivals, horizon, level=level).items():
        place = arrivals.projects[number]
        results[place]["releases"].append(_release(series[place], arrivals.names[number], ahead))
    return results


def _arrivals(series: Sequence[CountSeries]) -> Arrivals:
    releases = [
        (place, name, bugs)
        for place, one in enumerate(series)
        for name, bugs in (one.releases or {}).items()
    ]
    return Arrivals(
        names=[name for _, name, _ in releases],
        projects=np.array([place for place, _, _ in releases], np.int64),
        releases=np.repeat(np.arange(len(releases)), [len(bugs) for *_, bugs in releases]),
        months=np.array([month for *_, bugs in releases for month in bugs], np.int64),
        bugs=np.array([count for *_, bugs in releases for count in bugs.values()], np.float64),
    )


def _project(one: CountSeries, review: Review) -> Result:
    ahead, record = review.forecast, review.backtest
    periods = [_range(period) for period in ahead.periods]
    for step, period in enumerate(periods if one.months else []):
        period["month"] = _month(one, step)
    return {
        "status": ahead.status,
        "reason": ahead.reason,
        "total": _range(ahead.total),
        "periods": periods,
        "naive": ahead.naive,
        "backtest": {
            "cuts": len(record.cuts),
            "ratio": record.ratio,
            "coverage": record.coverage,
            "verdict": record.verdict,
        },
        **({} if one.releases is None else {"releases": []}),
    }


def _release(one: CountSeries, name: str, ahead: ReleaseForecast) -> Result:
    return {
        "release": name,
        "status": ahead.status,
        "reason": ahead.reason,
        "total": _range(ahead.total),
        "last_year": ahead.last_year,
        "naive": ahead.naive,
        "quiet": _range(ahead.quiet),
        "quiet_month": _month(one, ahead.quiet.median if ahead.quiet else None),
    }


def _range(figures: Interval | Quiet | None) -> Result:
    return {name: figures and getattr(figures, name) for name in ("median", "lower", "upper")}


def _month(one: CountSeries, step: int | None) -> str | None:
    """The month that is `step` after the first one forecast."""
    if step is None or not one.months:
        return None
    years, month = divmod(one.months[-1].month + step, 12)
    return f"{one.months[-1].year + years:04}-{month + 1:02}"
