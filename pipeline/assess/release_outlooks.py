"""The forecasts of a source's live releases."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from models.releases import Arrivals, ReleaseForecast, forecast_arrivals
from models.status import Status
from pipeline.assess.days import date_of, first_days_of
from pipeline.assess.histories import Histories
from pipeline.assess.releases import Release
from pipeline.assess.screening import ScreenedSource
from pipeline.config.sections import Fitting
from pipeline.discretise.months import first_day, first_days
from pipeline.tables.outlooks import RELEASE_OUTLOOKS

RANGE = ("median", "lower", "upper")
_LIVE_MONTHS = 24
_NOTES = {
    "branch": "This is a branch, not a release: its bugs depend on the work done in it.",
    "pre-release": "No final version of it is out, and its bugs depend on when one is.",
}


def release_outlooks(
    histories: Histories, by_project: Sequence[Sequence[Release]], fitting: Fitting
) -> tuple[pa.Table, np.ndarray]:
    """The table, and by project the sum of its medians, or NaN."""
    releases = [release for own in by_project for release in own]
    projects = np.repeat(np.arange(len(by_project)), [len(own) for own in by_project])
    found = forecast_arrivals(
        histories.counts,
        _arrivals(histories, releases, projects),
        fitting.horizon,
        level=fitting.level,
        missing=histories.missing,
        late_shares=np.nan_to_num(histories.late_shares).tolist(),
        quiet_rate=fitting.target_intensity,
        live_months=_LIVE_MONTHS,
    )
    begins = first_days_of(histories.end_months)[projects]
    live = [number for number in found if releases[number].end > begins[number]]
    places = projects[live]
    results = [
        ReleaseForecast(Status.ASSUMPTION_BROKEN, reason, last_year=found[number].last_year)
        if (reason := histories.withheld.get(place))
        else found[number]
        for number, place in zip(live, places.tolist(), strict=True)
    ]
    rated = _has_severities(histories.source)[places].tolist()
    critical = [one.critical if known else None for one, known in zip(results, rated, strict=True)]
    totals = fields([one.total for one in results], *RANGE)
    starts = histories.end_months[places]
    quiet = fields([one.quiet for one in results], *RANGE).values()
    table = RELEASE_OUTLOOKS.from_columns(
        histories.keys(places),
        {
            **fields(results, "status", "reason", "last_year", "naive"),
            **totals,
            **fields(critical, *RANGE, prefix="critical_"),
            **{
                f"quiet_{name}": _months_after(starts, months)
                for name, months in zip(("month", "earliest", "latest"), quiet, strict=True)
            },
            "release": [releases[number].name for number in live],
            "first_month": first_days(starts),
            "note": [_note(releases[number]) for number in live],
        },
    )
    medians, count = np.array(totals["median"], float), len(by_project)
    sums = np.bincount(places, np.nan_to_num(medians), count)
    return table, np.where(np.bincount(places, ~np.isnan(medians), count) > 0, sums, np.nan)


def fields(results: Sequence[object], *names: str, prefix: str = "") -> dict[str, list[Any]]:
    """Columns of the results' attributes, null where a result is None."""
    return {prefix + name: [one and getattr(one, name) for one in results] for name in names}


def _arrivals(histories: Histories, releases: list[Release], projects: np.ndarray) -> Arrivals:
    bugs = histories.source.bugs
    rows = np.concatenate([np.zeros(0, int), *(release.rows for release in releases)])
    owners = np.repeat(np.arange(len(releases)), [len(release.rows) for release in releases])
    firsts, ends = (m[projects[owners]] for m in (histories.first_months, histories.end_months))
    within = (firsts <= bugs.opened_in[rows]) & (bugs.opened_in[rows] < ends)
    rows = rows[within]
    return Arrivals(
        names=[release.name for release in releases],
        projects=projects,
        releases=owners[within],
        months=bugs.opened_in[rows] - firsts[within],
        bugs=np.ones(len(rows)),
        critical=bugs.critical[rows].astype(float),
    )


def _has_severities(source: ScreenedSource) -> np.ndarray:
    codes, names = source.bugs.severities
    rated = np.array([name != "unknown" for name in names], bool)[codes[source.rows]]
    return np.bincount(source.owners, rated, len(source.projects)) > 0


def _months_after(starts: np.ndarray, months: list[int | None]) -> list[Any]:
    pairs = zip(starts.tolist(), months, strict=True)
    return [None if later is None else first_day(start + later) for start, later in pairs]


def _note(release: Release) -> str | None:
    if np.isfinite(release.end):
        return f"The figures do not stop at its configured end, {date_of(release.end)}."
    return _NOTES.get(release.kind)
