"""A source's projects as the forecasters take them."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.forecast import late_shares
from pipeline.assess.days import date_of
from pipeline.assess.screening import Screened, ScreenedSource
from pipeline.assess.series import Series

_LONGEST_SILENCE = 12  # months
_LEAST_EXACT = 0.9  # of a project's closings, for their lags to stand for all
_LATE_REASONS = pa.array(["duplicate", "invalid"])


class Histories:
    """Lists and arrays by project. A lasting silence is missing months, up to the source's end."""

    def __init__(self, source: ScreenedSource, series: Sequence[Series]) -> None:
        """`series` holds each whole project's, in the source's order."""
        self.source = source
        self.first_months = np.array([one.first_month for one in series])
        self.end_months = np.array([one.project.end_month for one in source.projects])
        self.late_shares = _late_shares(source)
        self.counts: list[np.ndarray] = []
        self.missing: list[np.ndarray | None] = []
        for one, silent in zip(series, (self.end_months - source.end_months).tolist(), strict=True):
            counts, missing = one.counts, one.missing
            if silent:
                missing = np.zeros(len(counts), bool) if missing is None else missing
                counts, missing = np.pad(counts, (0, silent)), np.append(missing, [True] * silent)
            self.counts.append(counts)
            self.missing.append(missing)
        # Why a project's past is no guide to its future, by its place.
        self.withheld = {
            place: f"it has had no report since {date_of(one.until)}, after a sudden stop"
            for place, one in enumerate(source.projects)
            if _is_long_silent(one)
        }

    def keys(self, places: np.ndarray) -> pa.Table:
        names = pa.array(self.source.names, pa.string()).take(pa.array(places, pa.int64()))
        return pa.table({"source": pa.repeat(self.source.name, len(places)), "project": names})


def _is_long_silent(one: Screened) -> bool:
    return one.project.end_month - one.end_month > _LONGEST_SILENCE


def _late_shares(source: ScreenedSource) -> np.ndarray:
    bugs, count = source.bugs, len(source.projects)
    owners = np.full(len(bugs.counted), -1)
    for place, one in enumerate(source.projects):
        owners[one.project.span] = place
    struck_off = np.asarray(pc.is_in(bugs.bugs["excluded_reason"], _LATE_REASONS))
    reports = (bugs.counted | struck_off) & (owners >= 0)
    waiting = bugs.is_open & ~struck_off
    exact = ~waiting & ~bugs.estimated & ~np.isnan(bugs.closed_on)
    rows = np.flatnonzero(reports & (waiting | exact))
    shares = late_shares(
        owners[rows],
        source.until[owners[rows]] - bugs.opened_on[rows],
        np.where(waiting[rows], np.nan, bugs.closed_on[rows] - bugs.opened_on[rows]),
        struck_off[rows],
        count,
    )
    timed, closed = (np.bincount(owners[reports & f], minlength=count) for f in (exact, ~waiting))
    # To whole percents, which is all that is known, and lets a forecast stand from day to day.
    return np.where(timed >= _LEAST_EXACT * closed, np.minimum(shares.round(2), 0.99), np.nan)
