"""A source's forecasts, backtests and unusual months, for all its projects at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from models.forecast import Forecast, Review, review_many
from models.status import Status
from pipeline.assess.histories import Histories
from pipeline.assess.release_outlooks import RANGE, fields, release_outlooks
from pipeline.assess.releases import Release
from pipeline.assess.screening import ScreenedSource
from pipeline.assess.series import Series
from pipeline.config.sections import Fitting
from pipeline.discretise.months import first_days
from pipeline.tables.outlooks import (
    BACKTESTS,
    FORECASTS,
    OUTLOOKS,
    RELEASE_OUTLOOKS,
    UNUSUAL_MONTHS,
)

_NO_BUGS = Forecast(Status.TOO_LITTLE_DATA, "no complete month has a counted bug")


def outlook_tables(
    source: ScreenedSource,
    series: Sequence[Series],
    releases: Sequence[Sequence[Release]],
    fitting: Fitting,
) -> dict[str, pa.Table]:
    """`series` holds each whole project's, and `releases` its releases, in the source's order."""
    histories = Histories(source, series)
    reviews = review_many(
        histories.counts,
        fitting.horizon,
        level=fitting.level,
        missing=histories.missing,
        late_shares=np.nan_to_num(histories.late_shares).tolist(),
    )
    for place, one in enumerate(series):
        if reason := histories.withheld.get(place):
            withheld = Forecast(Status.ASSUMPTION_BROKEN, reason)
            reviews[place] = replace(reviews[place], forecast=withheld)
        elif not len(one.counts):
            reviews[place] = replace(reviews[place], forecast=_NO_BUGS)
    by_release, releases_medians = release_outlooks(histories, releases, fitting)
    return {
        OUTLOOKS.name: _outlooks(histories, reviews, releases_medians),
        FORECASTS.name: _forecasts(histories, reviews, fitting.horizon),
        BACKTESTS.name: _backtests(histories, reviews),
        UNUSUAL_MONTHS.name: _unusual_months(histories, reviews),
        RELEASE_OUTLOOKS.name: by_release,
    }


def _outlooks(histories: Histories, reviews: list[Review], of_releases: np.ndarray) -> pa.Table:
    ahead, records = [r.forecast for r in reviews], [r.backtest for r in reviews]
    return OUTLOOKS.from_columns(
        histories.keys(np.arange(len(reviews))),
        {
            **fields(ahead, "status", "reason", "naive"),
            **fields([one.total for one in ahead], *RANGE),
            **fields(records, "reason", "verdict", prefix="backtest_"),
            **fields(records, "error", "naive_error", "coverage", "interval_score"),
            **fields(records, "ratio", prefix="error_"),
            "first_month": first_days(histories.end_months),
            "backtest_cuts": [len(record.cuts) for record in records],
            "late_share": histories.late_shares,
            "releases_median": of_releases,
        },
    )


def _forecasts(histories: Histories, reviews: list[Review], horizon: int) -> pa.Table:
    places, periods = _flat([review.forecast.periods for review in reviews])
    months = histories.end_months[places] + np.arange(len(places)) % horizon
    columns = {"month": first_days(months), **fields(periods, *RANGE)}
    return FORECASTS.from_columns(histories.keys(places), columns)


def _backtests(histories: Histories, reviews: list[Review]) -> pa.Table:
    places, cuts = _flat([review.backtest.cuts for review in reviews])
    months = histories.first_months[places] + np.array([cut.history for cut in cuts], int)
    columns = {"month": first_days(months), **fields(cuts, "actual", "naive", *RANGE)}
    return BACKTESTS.from_columns(histories.keys(places), columns)


def _unusual_months(histories: Histories, reviews: list[Review]) -> pa.Table:
    places, found = _flat([review.unusual_months for review in reviews])
    months = histories.first_months[places] + np.array([one.index for one in found], int)
    columns = fields(found, "actual", "direction") | fields([f.expected for f in found], *RANGE)
    return UNUSUAL_MONTHS.from_columns(
        histories.keys(places), {"month": first_days(months), **columns}
    )


def _flat(by_project: Sequence[Sequence[Any]]) -> tuple[np.ndarray, list[Any]]:
    """The place of each result's project, and the results."""
    places = np.repeat(np.arange(len(by_project)), [len(own) for own in by_project])
    return places, [result for own in by_project for result in own]
