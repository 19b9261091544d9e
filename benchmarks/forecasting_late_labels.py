"""Forecasts from the labels as they stood on the day, scored against the final labels."""

from dataclasses import astuple

import numpy as np
import pandas as pd

from benchmarks.forecasting_scores import losses
from benchmarks.reference import reference
from models.forecast import forecast, late_shares

_STRUCK_OFF = (
    *("Duplicate", "Invalid", "Incomplete", "Not A Problem", "Not A Bug"),
    *("Cannot Reproduce", "Works for Me"),
)
# The last leaves the forecast year a year and a half in which to be labelled.
_DAYS = pd.date_range("2013-01-01", "2016-04-01", freq="QS")
_DAY = pd.Timedelta(days=1)
_YEAR = pd.DateOffset(years=1)


def main() -> None:
    bugs = pd.read_csv(reference("data/apache-jira-2018.csv"), parse_dates=["Created", "Resolved"])
    bugs["struck"] = bugs["Resolution"].isin(_STRUCK_OFF)
    cases = [_case(own, day) for _, own in bugs.groupby("Project key") for day in _DAYS]
    expected, found, actual, plain, allowed = map(np.array, zip(*cases, strict=True))
    print(
        f"\nLate labels, {len(cases)} cuts of 5 Jira projects: {np.nanmean(expected):.1%} of last "
        f"year's bugs were expected to be struck off, and {found.mean():.1%} were"
    )
    for label, totals in (("Ignoring them", plain), ("Allowing for them", allowed)):
        bias = np.mean(np.log1p(totals[:, 0]) - np.log1p(actual))
        print(f"{label:<42}error {losses(totals, actual)[0].mean():.3f}, bias {bias:+.3f}")


def _case(bugs: pd.DataFrame, day: pd.Timestamp) -> tuple[object, ...]:
    filed = bugs[bugs["Created"] < day]
    closed = filed["Resolved"].where(filed["Resolved"] < day)
    struck = filed["struck"] & closed.notna()
    (share,) = late_shares(
        np.zeros(len(filed), dtype=np.int64),
        ((day - filed["Created"]) / _DAY).to_numpy(),
        ((closed - filed["Created"]) / _DAY).to_numpy(),
        struck.to_numpy(),
        1,
    )
    standing = filed[~struck]
    opened = standing["Created"].dt
    months_ago = (day.year - opened.year) * 12 + day.month - opened.month
    counts = np.bincount(months_ago - 1)[::-1]
    to_come = bugs["Created"].between(day, day + _YEAR, inclusive="left") & ~bugs["struck"]
    totals = (forecast(counts, late_share=s).total for s in (0.0, np.nan_to_num(share)))
    found = standing.loc[months_ago <= 12, "struck"].mean()
    return share, found, to_come.sum(), *(astuple(total) for total in totals if total)
