"""Real projects' bugs by release and month, and the moments from which they are forecast."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.forecasting_scores import Floats
from benchmarks.reference import reference
from models.releases import Arrivals

_HADOOP = {"hadoop-common", "hdfs", "mapreduce", "yarn", "HADOOP", "HDFS", "MAPREDUCE", "YARN"}


@dataclass(frozen=True)
class Project:
    """Monthly counts by release; the name "" holds the bugs without one."""

    name: str
    counts: dict[str, Floats]
    critical: dict[str, Floats]

    @property
    def months(self) -> int:
        return len(next(iter(self.counts.values())))

    @property
    def family(self) -> str:
        """Related series share their releases, and so are left out together."""
        if self.name in _HADOOP:
            return "hadoop"
        return self.name if self.name.startswith("fixed-") else self.name.split("-")[0]


class Cases:
    """Every release that has had a bug, at cuts `step` months apart, from `last` before the end."""

    def __init__(self, projects: Iterable[Project], last: int = 12, step: int = 6) -> None:
        cuts = [(p, cut) for p in projects for cut in range(p.months - last, 2, -step)]
        self.series = [sum(own[:cut] for own in p.counts.values()) for p, cut in cuts]
        pasts = [
            {name: own[:cut] for name, own in p.counts.items() if name and own[:cut].any()}
            for p, cut in cuts
        ]
        critical = [{name: own[:cut] for name, own in p.critical.items()} for p, cut in cuts]
        self.arrivals = Arrivals.from_counts(pasts, critical)
        keys = [(*cuts[i], name) for i, past in enumerate(pasts) for name in past]
        self.families = np.array([p.family for p, _, _ in keys])
        self.future = _futures([p.counts[name][cut:] for p, cut, name in keys])
        self.future_critical = _futures([p.critical[name][cut:] for p, cut, name in keys])
        histories = [own for past in pasts for own in past.values()]
        self.age = np.array([len(own) - np.argmax(own > 0) for own in histories])
        self.bugs, self.last_two_years, self.last_year, self.last_half_year = np.array(
            [[own[-months:].sum() for months in (0, 24, 12, 6)] for own in histories]
        ).T
        self.siblings = np.array([len(past) - 1 for past in pasts for _ in past])
        self.established = (self.age >= 6) & (self.bugs >= 20) & (self.last_year >= 3)


def apache_projects() -> list[Project]:
    table = pd.read_csv(reference("data/release-arrivals.csv"), dtype=str, keep_default_na=False)
    months = _month_numbers(pd.to_datetime(table["month"]))
    return _projects(table.assign(month=months, count=table["count"].astype(int), critical=0))


def debian_packages() -> tuple[list[Project], list[Project]]:
    """Every other package in the alphabet is learnt from; the rest play no part in any choice."""
    bugs = pd.read_csv(reference("data/debian-core-2018.csv"), parse_dates=["arrival"])
    bugs = bugs[(bugs["arrival"].dt.year > 1970) & (bugs["severity"] != "wishlist")]
    months = _month_numbers(bugs["arrival"])
    table = pd.DataFrame(
        {
            "series": "debian-" + bugs["source"],
            "release": bugs["found_in"].fillna("").map(_oldest_release),
            "month": months,
            "count": 1,
            "critical": bugs["severity"].isin(["critical", "grave", "serious"]).astype(int),
        }
    )
    packages = _projects(table[months < months.max()], end=months.max())
    return packages[::2], packages[1::2]


def jira_projects() -> list[Project]:
    """Five of the Apache projects again, from an export that has priorities."""
    bugs = pd.read_csv(reference("data/apache-jira-2018.csv"), parse_dates=["Created"])
    bugs = bugs[bugs["Resolution"].isin(["Fixed", "Won't Fix"]) | bugs["Resolution"].isna()]
    table = pd.DataFrame(
        {
            "series": bugs["Project key"],
            "release": bugs["Affects Version/s"].fillna("").map(_oldest_release),
            "month": _month_numbers(bugs["Created"]),
            "count": 1,
            "critical": bugs["Priority"].isin(["Blocker", "Critical"]).astype(int),
        }
    )
    return _projects(table[table["month"] < table.groupby("series")["month"].transform("max")])


def _projects(table: pd.DataFrame, end: int | None = None) -> list[Project]:
    projects = []
    for name, own in table.groupby("series"):
        first = own["month"].min()
        months = (end or own["month"].max() + 1) - first
        counts, critical = (
            {
                release: np.bincount(rows["month"] - first, rows[column], months)
                for release, rows in own.groupby("release")
            }
            for column in ("count", "critical")
        )
        projects.append(Project(name, counts, critical))
    return projects


def _futures(counts: list[Floats], months: int = 66) -> Floats:
    """NaN past the end of the data."""
    futures = np.full((len(counts), months), np.nan)
    for row, own in zip(futures, counts, strict=True):
        row[: len(own)] = own[:months]
    return futures


def _month_numbers(times: pd.Series) -> pd.Series:
    return times.dt.year * 12 + times.dt.month


def _oldest_release(versions: str) -> str:
    lines = re.findall(r"(?:^|[\s/])(?:\d+:)?(\d{1,9})(\.\d{1,9})?", versions)
    return min(((int(a), int(b[1:] or 0), a + b) for a, b in lines), default=(0, 0, ""))[2]
