"""Estimated starts, component forecasts and trends, held against what really happened."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import bugtide
from benchmarks.answers_verdicts import verdicts
from benchmarks.reference import reference
from models.forecast import forecast
from models.shares import share_out
from models.trend import trend_course
from pipeline.assess.versions import Maturity, maturity, release_line

_FILES = ("apache-jira-2018.csv", "zookeeper-jira-2018.json", "httpd-bugzilla-2016.csv")
_FEWEST_BUGS = 10


def main() -> None:
    files = [reference(f"data/{name}") for name in _FILES]
    with tempfile.TemporaryDirectory() as folder:
        workspace = bugtide.analyze(files, out=Path(folder) / "results")
        bugs, releases = workspace.table("bugs"), workspace.snapshot().table("releases")
        verdicts(Path(folder) / "results" / "config.yaml")
    bugs = bugs[bugs["excluded_reason"].isna()]
    _starts(bugs, releases)
    _components(bugs)
    _falls()


def _starts(bugs: pd.DataFrame, releases: pd.DataFrame) -> None:
    dates = pd.read_csv(reference("data/apache-jira-release-dates.csv"), parse_dates=[2])
    dates = dates[dates["version"].map(maturity) == Maturity.FINAL]
    truth = dates.groupby(["project", dates["version"].map(release_line)])["released_on"].min()
    lines = bugs["version"].fillna("").map(release_line)
    first_bugs = bugs.groupby([bugs["project"].str.upper(), lines])["opened_at"].min()
    guessed = releases[
        (releases["start_basis"] == "estimated") & (releases["bugs"] >= _FEWEST_BUGS)
    ]
    keys = pd.MultiIndex.from_arrays([guessed["project"].str.upper(), guessed["release"]])
    starts = {
        "the estimate": pd.to_datetime(guessed["start"].to_numpy()),
        "the first bug": first_bugs.reindex(keys).dt.tz_localize(None),
    }
    for name, start in starts.items():
        days = (start - truth.reindex(keys)).dropna().dt.days.abs()
        print(
            f"Starts of {len(days)} releases by {name}: median error {days.median():.0f} days, "
            f"{(days <= 92).mean():.0%} within 3 months"
        )


def _components(bugs: pd.DataFrame) -> None:
    """Each project is cut every 12 months, from its fourth year on."""
    cases = []
    for _, own in bugs.groupby("project"):
        month = own["opened_at"].dt.year * 12 + own["opened_at"].dt.month
        months = range(month.min(), month.max())
        table = pd.crosstab(own["component"].fillna(""), month).reindex(
            columns=months, fill_value=0
        )
        totals, counts = table.sum().to_numpy(), table.drop("", errors="ignore").to_numpy()
        for cut in range(len(months) - 12, 35, -12):
            total = forecast(totals[:cut], 12).total
            parts = counts[counts[:, cut - 12 : cut].sum(axis=1) >= 3]
            if total and len(parts):
                past, whole = np.s_[..., cut - 36 : cut], [[total.median, total.lower, total.upper]]
                _, *ahead = share_out(parts[past], totals[None][past], np.array(whole), 0.9)
                sums = (parts[:, start : start + 12].sum(axis=1) for start in (cut - 12, cut))
                cases.append(np.column_stack([*ahead, *sums]))
    median, lower, upper, naive, actual = np.log1p(np.concatenate(cases)).T
    print(
        f"Component forecasts, {len(actual)} cases: "
        f"{abs(median - actual).mean() / abs(naive - actual).mean():.2f} of the naive error; "
        f"90% ranges hold {((lower <= actual) & (actual <= upper)).mean():.0%}, with "
        f"{(actual < lower).mean():.0%} below and {(actual > upper).mean():.0%} above"
    )


def _falls() -> None:
    """Each release from its first bug, whole and cut at 36 months."""
    arrivals = pd.read_csv(reference("data/release-arrivals.csv"), dtype={"release": str})
    arrivals["month"] = pd.PeriodIndex(arrivals["month"], freq="M").asi8
    ends = arrivals.groupby("series")["month"].max()
    courses = []
    for (series, _), own in arrivals[arrivals["count"] > 0].groupby(["series", "release"]):
        months = own["month"] - own["month"].min()
        whole = np.bincount(months, own["count"], ends[series] - own["month"].min() + 1)
        for counts in (whole, whole[:36])[: 1 + (len(whole) > 36)]:
            halves = np.convolve(counts, np.ones(6), "valid")
            if halves.max() >= max(5 * halves[-1], 30):
                courses.append(trend_course(counts))
    falls = [(course.direction, course.laplace.verdict) for course in courses]
    found, by_laplace = (np.array(falls) == "falling").mean(axis=0)
    print(
        f"Of {len(courses)} series that fell fivefold from 5 bugs a month or more, {found:.0%} "
        f"are called falling; by the Laplace test alone, {by_laplace:.0%}"
    )
